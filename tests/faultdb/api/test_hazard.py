import csv

import pytest
import rasterio

from faultdb.faults.models import Changeset
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.formats.sites import find_town
from faultdb.runs.models import Run
from faultdb.runs.services import finish_run

SITE = "site=-118.15,34.15"


def finish(document):
    finish_run(Run.objects.get(pk=document["id"]))


def test_site_products_are_those_of_the_commands(api, faultdb):
    curves = api.get(
        f"versions/1996/curves/?{SITE}&site=-122,37&imt=pga&imt=SA1.0&levels=0.1,0.4&sources=faults"
    )
    options = ["--site=-122,37", "--imt", "PGA", "SA1.0", "--levels=0.1,0.4", "--sources=faults"]
    assert curves["results"] == faultdb.json("curve", "1996", f"--{SITE}", *options)
    assert len(curves["results"]) == 8
    split = api.get(f"versions/1996/deaggregation/?{SITE}&poe=2&imt=SA0.3")
    assert split == faultdb.json("deaggregate", "1996", f"--{SITE}", "--poe=2", "--imt=SA0.3")
    assert "outside" in api.get("versions/1996/curves/?site=-100,40")["notes"][0]


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("curves/", "site"),
        ("curves/?site=34.15,-118.15", "site"),
        ("curves/?site=-118", "site"),
        (f"curves/?{'&'.join([SITE] * 13)}&imt=PGA&imt=SA1.0", "site"),
        (f"curves/?{SITE}&imt=SA77&vs30=760", "imt"),
        (f"curves/?{SITE}&gmm=nobody&imt=PGA", "gmm"),
        (f"curves/?{SITE}&levels={','.join(['0.1'] * 101)}", "levels"),
        (f"curves/?{SITE}&max_distance=-1", "max_distance"),
        (f"deaggregation/?{SITE}&poe=100", "poe"),
        ("deaggregation/?site=0,0", "poe"),
        ("map/?format=gif", "format"),
    ],
)
def test_bad_options_are_named(api, path, field):
    assert list(api.get(f"versions/1996/{path}", 400)["fields"]) == [field]


def test_a_run_takes_towns(curator):
    run = curator("POST", "runs/", {"version": "1996", "sites": ["pasadena", [-118, 34], "-117,33"]}, 202)
    assert Run.objects.get(pk=run["id"]).spec["area"]["sites"] == [
        list(find_town("Pasadena")[1:]),
        [-118, 34],
        [-117, 33],
    ]
    assert (
        "no town"
        in curator("POST", "runs/", {"version": "1996", "sites": ["Atlantis"]}, 400)["fields"]["sites"][0]
    )


def test_computation_is_throttled_by_its_cost_and_reading_is_not(api, settings):
    settings.FAULTDB_COMPUTATIONS_PER_MINUTE = 3
    api.get(f"versions/1996/curves/?{SITE}&{SITE}")
    api.get(f"versions/1996/curves/?{SITE}")
    assert "3 computations" in api.get(f"versions/1996/curves/?{SITE}", 429)["detail"]
    assert 30 < int(api.response["Retry-After"]) <= 60
    api.get("diff/?from=1996&to=2002", 429)
    api.get(f"versions/1996/deaggregation/?{SITE}", 429)
    api.get("versions/1996/")


def test_a_run_stored_before_an_erratum_says_that_it_lacks_it(api, done_run):
    erratum = Changeset.objects.filter(is_erratum=True).earliest("number")
    last_before = erratum.version.changesets.filter(is_erratum=False).latest("number")
    Run.objects.filter(pk=done_run.pk).update(changesets=[last_before.number])
    for run in (api.get(f"runs/{done_run.pk}/"), *api.get("runs/")["results"]):
        assert any("lacks the erratum" in note for note in run["notes"])


def test_a_run_from_start_to_stale(api_as, draft, author, faultdb, tmp_path):
    api = api_as("Researchers")
    asked = {"version": "draft", "bbox": [-118.2, 34, -118, 34.1], "spacing": 0.1, "imt": ["PGA", "SA1.0"]}
    run = api("POST", "runs/", asked, 202)
    url = api.response["Location"]
    assert (run["url"], run["status"], run["requested_by"]) == (url, "queued", "researchers")
    assert "queued" in api.get(f"{url}results/", 409)["detail"]
    api("POST", f"{url}retry/", status=409)
    assert api("POST", f"{url}cancel/")["status"] == "cancelled"
    assert api("POST", f"{url}retry/", status=202)["status"] == "queued"
    finish(run)
    assert api.get("runs/?version=draft")["results"] == [api.get(url)]
    assert api.get(url)["is_current"]
    api("POST", f"{url}cancel/", status=409)

    first = api.get(f"{url}results/?limit=32&offset=96")
    direct = api.get("versions/draft/curves/?site=-118.1,34&imt=SA1.0")["results"]
    assert first["count"] == 6 * 2 * 32
    assert first["results"] == [
        row | {"site": "2", "annual_rate": pytest.approx(row["annual_rate"], rel=1e-6)} for row in direct
    ]

    options = ["--box=-118.2,34,-118,34.1", "--spacing=0.1", "--imt=SA1.0", "--poe=2"]
    faultdb("map", "draft", "--out", tmp_path / "map.csv", *options)
    expected = [
        float(row["value_g"]) for row in csv.DictReader((tmp_path / "map.csv").read_text().splitlines())
    ]
    address = f"{url}map/?imt=sa1.0&poe=2"
    assert [row["value_g"] for row in api.get(address)["results"]] == pytest.approx(expected, rel=1e-6)
    # Digit for digit only from the same inputs: float32 sums round otherwise beside a second measure.
    alone = api("POST", "runs/", asked | {"imt": ["SA1.0"]}, 202)
    finish(alone)
    assert api.send("GET", f"{alone['url']}map/?poe=2&format=csv").text == (tmp_path / "map.csv").read_text()
    with (
        rasterio.MemoryFile(api.send("GET", f"{address}&format=tif").content) as memory,
        memory.open() as tif,
    ):
        assert tif.read(1)[::-1].ravel() == pytest.approx(expected, rel=1e-6)
    assert api.send("GET", f"{address}&format=png").content.startswith(b"\x89PNG")
    assert "imt" in api.get(f"{url}map/?imt=SA0.3", 400)["fields"]

    edit_sections(draft, [Edit("raymond", {"slip_rate": 2.0})], author=author, reason="Faster.")
    assert not api.get(url)["is_current"]
    assert not api.get(address)["is_current"]


def test_links_do_not_inherit_the_format_that_was_asked_for(api, done_run):
    assert api.get(api.get(f"runs/{done_run.pk}/map/?format=json")["run"])["id"] == done_run.pk
    pending = api.get("versions/1996/map/?format=csv", 202)
    assert api.get(api.response["Location"])["id"] == pending["id"]
    api.get(api.get("?format=json")["versions"])


def test_a_run_of_another_product(curator):
    run = curator(
        "POST", "runs/", {"version": "1996", "sites": [[-118.15, 34.15]], "product": "deaggregation"}, 202
    )
    finish(run)
    (result,) = curator.get(f"{run['url']}results/")["results"]
    assert result["sources"] == curator.get(f"versions/1996/deaggregation/?{SITE}")["sources"]
    curator.get(f"{run['url']}map/", 409)


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"version": "fm2.1"}, "version"),
        ({"spacing": 0.001}, "spacing"),
        ({"sites": [[-118, 34]], "spacing": 1}, "sites"),
        ({"sites": [[-118, 34]] * 101, "product": "deaggregation"}, "sites"),
        ({"product": "change"}, "against"),
        ({"imt": ["SA77"]}, "imt"),
    ],
)
def test_a_bad_run_is_refused_before_it_is_queued(curator, asked, field):
    assert list(curator("POST", "runs/", {"version": "1996"} | asked, 400)["fields"]) == [field]
    assert not Run.objects.exists()


def test_a_versions_map_is_current_or_pending(curator):
    curator("POST", "versions/", {"slug": "own", "parent": None}, 201)
    trace = {"type": "LineString", "coordinates": [[-118.1, 35.1], [-118.3, 35.3]]}
    values = {"name": "Own", "trace": trace, "dip": 90, "rake": 0, "upper_depth": 0, "lower_depth": 12}
    curator("POST", "versions/own/sections/", values | {"slip_rate": 5, "reason": "New."}, 201)
    section, highest = curator.response["Location"], []
    for _ in range(2):
        finish(curator.get("versions/own/map/", 202))
        grid = curator.get("versions/own/map/")
        assert grid["is_current"]
        highest.append(max(point["value_g"] or 0 for point in grid["results"]))
        faster = {"slip_rate": 10 * len(highest), "reason": "Faster."}
        curator("PATCH", section, faster, If_Match=curator.etag(section))
    assert 0 < highest[0] < highest[1]
    assert "parameters only" in curator.get("versions/fm2.1/map/", 409)["detail"]
    assert "Start a run" in curator.get("versions/ucerf3/map/", 409)["detail"]
