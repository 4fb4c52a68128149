"""`import`, `export` and `validate FILE`. tests/inputs holds invented faults; the samples are real."""

import hashlib
import json
import math
import re
import zipfile
from pathlib import Path

import pytest
from django.core.management.base import CommandError

from faultdb.faults.models import Changeset, ColumnMapping, Revision, Section, Version
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import find_state
from faultdb.products.hazard_models import HazardModel
from verification.base import SHARED

INPUTS = Path(__file__).parents[2] / "inputs"


def imported(faultdb, path, *options, into="new"):
    return faultdb.json("import", path, "--into", into, *options)


def by_name(faultdb, version="new"):
    return {section["name"]: section for section in faultdb.json("sections", version)}


def pick(section, fields):
    return [section[field] for field in fields.split()]


def notes(report, slug):
    return " ".join(note["message"] for note in report["notes"] if note["section"] == slug)


def stored():
    return [model.objects.count() for model in (Version, Changeset, Section, Revision, ColumnMapping)]


def test_an_import_is_one_changeset_that_records_its_file_and_can_be_undone(faultdb):
    report = imported(faultdb, INPUTS / "clean.csv", "--reason", "New mapping", "--cite", "sieh1990")
    assert report["added"] == ["test-ridge", "test-thrust", "test-canon"]
    canyon = by_name(faultdb)["Test Cañon"]
    assert pick(canyon, "slip_rate dip dip_azimuth rake upper_depth lower_depth") == [
        0.35,
        60,
        90,
        -90,
        0,
        13,
    ]
    assert pick(canyon, "magnitude recurrence coupling") == [None] * 3
    assert faultdb.json("show", "new", "test-canon")["references"][0]["key"] == "sieh1990"
    changeset = Changeset.objects.get(number=report["changeset"])
    assert (changeset.reason, changeset.imported_file.name) == ("New mapping", "clean.csv")
    assert changeset.imported_file.sha256 == hashlib.sha256((INPUTS / "clean.csv").read_bytes()).hexdigest()
    assert float(faultdb.csv("curve", "new", "--site=-117.1,35.1", "--levels", "0.1")[0]["annual_rate"]) > 0

    faultdb("undo", "new", changeset.number, "--reason", "Wrong file")
    assert by_name(faultdb) == {}


def test_a_fault_keeps_its_slug_in_every_draft_that_imports_it(faultdb, tmp_path):
    first = imported(faultdb, INPUTS / "clean.csv")["added"]
    assert imported(faultdb, INPUTS / "clean.csv", into="other")["added"] == first
    (tmp_path / "moved.csv").write_text((INPUTS / "clean.csv").read_text().replace("-117.", "-116."))
    assert imported(faultdb, tmp_path / "moved.csv", into="third")["added"] == ["test-ridge-2", *first[1:]]


def test_a_source_with_a_magnitude_and_a_rate_keeps_them(faultdb):
    imported(faultdb, INPUTS / "nrml.xml")
    rates = faultdb.csv("rates", "new", "--section", "Whole", "--format", "csv")
    assert pick(by_name(faultdb)["Whole"], "magnitude recurrence slip_rate") == [7, 500, None]
    assert float(rates[0]["cumulative_annual_rate"]) >= 0.002 * 0.9


def test_rakes_come_within_one_turn(faultdb):
    imported(faultdb, INPUTS / "rakes.csv")
    assert {name: each["rake"] for name, each in by_name(faultdb).items()} == {
        "Minus 180": 180,
        "Plus 270": -90,
        "Plus 360": 0,
    }


def test_swapped_axes_are_refused_with_the_option_that_settles_them(faultdb):
    with pytest.raises(CommandError, match=r"latitude and longitude look swapped.*--latitude-first"):
        imported(faultdb, INPUTS / "latitude-first.csv")
    imported(faultdb, INPUTS / "latitude-first.csv", "--latitude-first")
    assert by_name(faultdb)["Test Ridge"]["trace"]["coordinates"] == [[-117, 35], [-117.2, 35.3]]


def test_bad_rows_refuse_the_whole_file_unless_they_are_skipped(faultdb):
    before = stored()
    with pytest.raises(CommandError, match=r"(?s)Upside Down\): lower_depth.*Lost Minus.*116.4 looks lost"):
        imported(faultdb, INPUTS / "one-bad-row.csv")
    assert stored() == before
    report = imported(faultdb, INPUTS / "one-bad-row.csv", "--skip-invalid")
    assert report["added"] == ["good"]
    assert [pick(each, "place field") for each in report["skipped"]] == [
        ["line 3", "lower_depth"],
        ["line 4", "trace"],
    ]


def test_every_correction_to_a_trace_is_listed(faultdb):
    report = imported(faultdb, INPUTS / "traces.geojson")
    backwards, parts, repeated, other = by_name(faultdb).values()
    assert backwards["trace"]["coordinates"] == [[-118, 37.3], [-118, 37]]
    assert pick(backwards, "dip_azimuth slip_rate slip_rate_min slip_rate_max") == [270, 0.5, 0.2, 1]
    assert len(repeated["trace"]["coordinates"]) == 3
    assert pick(repeated, "slip_rate slip_rate_min slip_rate_max") == [2, None, None]
    assert pick(parts, "length slip_rate_min slip_rate_max") == pytest.approx([36.4, 0.5, 3], abs=0.1)
    for section, words in (
        (backwards, "reversed"),
        (repeated, "repeated"),
        (parts, "joined"),
        (other, "no slip rate, and adds no hazard"),
    ):
        assert words in notes(report, section["slug"])


def test_a_dry_run_tells_the_same_and_stores_nothing(faultdb):
    before = stored()
    preview = imported(faultdb, INPUTS / "traces.geojson", "--dry-run", "--save-mapping", "kept")
    assert stored() == before
    assert preview == imported(faultdb, INPUTS / "traces.geojson") | {"changeset": None}
    before = stored()
    assert len(imported(faultdb, INPUTS / "traces.geojson")["unchanged"]) == 4
    assert stored() == before


def test_a_file_changes_only_the_columns_that_it_has(faultdb, draft, tmp_path):
    old = by_name(faultdb, "draft")["Raymond"]
    (path := tmp_path / "rates.csv").write_text("Fault,Slip rate (cm/yr),Who\nRAYMOND,0.06,us\n")
    (change,) = imported(faultdb, path, into="draft")["changed"]
    assert change["fields"]["slip_rate"] == [0.5, 0.6]
    new = faultdb.json("show", "draft", "raymond")
    assert {field for field in old if old[field] != new[field]} == {"slip_rate", "recurrence", "moment_rate"}
    assert (new["extra"]["Who"], new["extra"]["group"] != "") == ("us", True)
    path.write_text("Fault,Slip rate\nRaymonnd,1\n")
    with pytest.raises(CommandError, match="no such section"):
        imported(faultdb, path, into="draft")


def test_an_edited_export_imports_once_though_its_recurrence_is_then_stale(faultdb, draft, tmp_path):
    faultdb("export", "draft", "--out", path := tmp_path / "one.geojson", "--section", "Raymond")
    document = json.loads(path.read_text())
    document["features"][0]["properties"]["slip_rate"] = 0.25
    path.write_text(json.dumps(document))
    old, new = imported(faultdb, path, into="draft")["changed"][0]["fields"]["recurrence"]
    assert new == pytest.approx(2 * old, rel=1e-3)
    assert imported(faultdb, path, into="draft")["changeset"] is None


def test_namesakes_and_nameless_sections_stay_distinct(faultdb, tmp_path):
    def write(*rows):
        lines = (f'{name},{dip},"LINESTRING ({lon} 35, {lon} 35.2)"' for name, dip, lon in rows)
        (tmp_path / "a.csv").write_text("\n".join(["name,dip,trace", *lines]))
        return tmp_path / "a.csv"

    rows = [
        ("Twin", 50, -117),
        ("Twin", 60, -117),
        ("Twin", 50, -116),
        ("", 50, -115),
        ("", 50, -114),
        ("Lone", 50, -113),
    ]
    assert len(set(imported(faultdb, write(*rows))["added"])) == 6
    assert len(imported(faultdb, write(*reversed(rows)))["unchanged"]) == 6
    report = imported(faultdb, write(("Twin", 70, -116), ("", 70, -114), ("Lone", 50, -100)))
    assert [each["slug"] for each in report["changed"]] == ["twin-3", "unnamed-fault-at-3500n-11400w"]
    assert report["added"] == ["lone-2"]


def test_a_mapping_is_saved_for_the_next_file(faultdb, tmp_path):
    (path := tmp_path / "fr.csv").write_text(
        'Nom;Vitesse (cm/a);Ligne\nDurance;0,01;"LINESTRING (5.7 43.7, 5.9 44)"\n'
    )
    with pytest.raises(CommandError, match="--column"):
        imported(faultdb, path)
    columns = ["--column=name=Nom", "--column=slip_rate=Vitesse (cm/a)", "--column=trace=ligne"]
    imported(faultdb, path, *columns, "--save-mapping", "french")
    imported(faultdb, path, "--mapping", "french", "--assume", "style=sinistral", into="other")
    assert pick(by_name(faultdb, "other")["Durance"], "slip_rate style") == [0.1, "sinistral"]

    faultdb("map", "other", "--out", tmp_path / "map.csv", "--spacing", "0.2", "--poe", "0.5")
    rows = [line.split(",") for line in (tmp_path / "map.csv").read_text().split()[1:]]
    lon, lat, _ = max(rows, key=lambda row: float(row[2] or 0))
    assert (float(lon), float(lat)) == pytest.approx((5.8, 43.85), abs=0.2)


def test_a_published_version_takes_no_import(faultdb):
    with pytest.raises(CommandError, match="published and never changes"):
        imported(faultdb, INPUTS / "clean.csv", into="1996")


def test_validate_reads_a_file(faultdb):
    assert faultdb.json("validate", INPUTS / "clean.csv") == []
    with pytest.raises(CommandError, match="errors: 2"):
        faultdb.json("validate", INPUTS / "one-bad-row.csv")
    found = [pick(each, "section field severity") for each in json.loads(faultdb.output)]
    assert found == [["Upside Down", "lower_depth", "error"], ["Lost Minus", "trace", "error"]]


def test_a_past_state_is_exported_as_it_was_and_a_shapefile_comes_loose(faultdb, draft, tmp_path):
    past = str(find_state("draft"))
    faultdb("edit", "draft", "raymond", "dip=50", "--reason", "Test")
    faultdb("export", past, "--out", tmp_path / "past.shp")
    assert {path.suffix for path in tmp_path.iterdir()} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    (change,) = imported(faultdb, tmp_path / "past.shp", into="draft")["changed"]
    assert change["fields"]["dip"] == [50, 75]
    with pytest.raises(CommandError, match="must end in one of"):
        faultdb("export", "draft", "--out", tmp_path / "a.doc")


def test_a_mix_is_exported_as_earthquakes_and_not_as_sections(faultdb, db, tmp_path):
    faultdb("export", "UCERF3", "--out", path := tmp_path / "a.oq.zip", "--section", "Raymond")
    with zipfile.ZipFile(path) as job:
        chances = re.findall(rb'probs_occur="(\S+)', job.read("source_model.xml"))
    sources = HazardModel.find("ucerf3").source_model().chosen(["faults"])
    rate = sum(weight * source.magnitude_rates("raymond")[1].sum() for weight, source in sources)
    assert -sum(math.log(float(chance)) for chance in chances) == pytest.approx(rate, rel=1e-6)
    with pytest.raises(CommandError, match=r"ucerf3 is a mix.*Export fm3.1 and fm3.2 each"):
        faultdb("export", "ucerf3", "--out", tmp_path / "a.gpkg")


def published(name):
    if not (path := SHARED / "samples" / name).exists():
        pytest.skip("the published samples are not here")
    return path


def sample(faultdb, name, heading, *options):
    """The sample's sections by the file's own id, once a second import has changed nothing."""
    imported(faultdb, published(name), *options)
    assert imported(faultdb, published(name), *options)["changeset"] is None
    return [(str(r.extra.get(heading)), r.values()) for r in revisions(find_state("new"))]


def test_the_nshm23_sample(faultdb):
    sections = dict(sample(faultdb, "NSHM23_FSD_v3.geojson", "FaultID"))
    assert len(sections) == 1016
    assert pick(sections["2503"], "name dip dip_azimuth rake lower_depth slip_rate") == [
        "Abert Rim",
        50,
        315,
        -90,
        15,
        None,
    ]
    assert pick(sections["704"], "name dip_azimuth lower_depth") == [
        "San Andreas (Mojave,  south)",
        None,
        13.1,
    ]
    assert (len(sections["704"]["trace"]), sections["704"]["trace"][0]) == (9, (-118.50895, 34.6985))


def test_the_caribbean_sample(faultdb):
    name = "central_am_caribbean_faults.geojson"
    with pytest.raises(CommandError, match=r"(?s)4 malformed.*fid 69 .*fid 71 .*fid 200 .*fid 255 "):
        imported(faultdb, published(name))
    sections = sample(faultdb, name, "ogc_fid", "--skip-invalid")
    assert len(sections) == 255
    tuxtla, san_juan = (dict(sections)[number] for number in ("1", "52"))
    assert pick(tuxtla, "dip style rake slip_rate slip_rate_min slip_rate_max") == [
        75,
        "Sinistral",
        0,
        6,
        4,
        8,
    ]
    # Extension of 0.1 (0 to 0.5) mm/yr over cos 50°.
    assert pick(san_juan, "slip_rate slip_rate_min slip_rate_max") == pytest.approx([0.1556, 0, 0.7779])


def test_the_new_zealand_sample(faultdb):
    sections = dict(sample(faultdb, "cfm_lower_n_island.shp", "Number"))
    unknown = [
        sum(each[field] is None for each in sections.values()) for field in ("lower_depth", "dip", "rake")
    ]
    assert (len(sections), unknown) == (104, [37, 7, 7])
    assert pick(sections["405"], "dip rake lower_depth slip_rate") == [40, 90, 10, 1.5]
    assert pick(sections["304"], "rake lower_depth slip_rate slip_rate_min") == [160, None, 11.3, 8.3]
    ends = sections["405"]["trace"][0], sections["405"]["trace"][-1]
    assert pytest.approx((175.117, -41.8), abs=1e-5) in ends


def test_the_malawi_sample(faultdb):
    sections = dict(sample(faultdb, "MSSM_faults.gpkg", "MSSM_id", "--assume", "style=normal"))
    assert len(sections) == 108
    assert pick(sections["301"], "dip slip_rate stated_length magnitude recurrence") == [
        42,
        0.033,
        135.8,
        7.7,
        83000,
    ]
    assert pick(sections["408"], "dip dip_azimuth slip_rate_min lower_depth") == [53, 270, 0, None]
