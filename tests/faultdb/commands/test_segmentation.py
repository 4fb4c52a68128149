"""The commands that change which sections a draft has: add, retire, split and join."""

import pytest
from django.core.management import CommandError

import hazard
from faultdb.faults.models import Changeset
from faultdb.products.hazard_models import HazardModel
from hazard.recipes.ucerf3.report import ESTIMATE_ERROR

WHY = ("--reason", "A test")
ON_RAYMOND = "--at=-118.1,34.125"
TRACES = [
    "LINESTRING (-118.2 34, -118 34.3)",
    '{"type": "LineString", "coordinates": [[-118.2, 34], [-118, 34.3]]}',
]


def digest(version):
    return HazardModel.find(version).source_model().digest


def papers(shown, field):
    return {reference["key"] for reference in shown["references"] if field in reference["fields"]}


@pytest.mark.parametrize("trace", TRACES)
def test_a_new_section_gets_its_slug_and_a_source(faultdb, draft, trace):
    values = (f"trace={trace}", "rake=180", "slip_rate=2")
    saved = faultdb.json("add", "draft", "test-ridge", *values, *WHY, "--cite", "marin2000")
    shown = faultdb.json("show", "draft", "test-ridge")
    assert saved["added"] == [{"slug": "test-ridge", "name": "Test Ridge", "revision": shown["revision"]}]
    assert shown["trace"]["coordinates"] == [[-118.2, 34], [-118, 34.3]]
    assert [source["slug"] for source in shown["sources"]] == ["test-ridge"]
    assert papers(shown, "slip_rate") == {"marin2000"}


def test_a_section_of_another_version_comes_with_its_provenance(faultdb, draft):
    faultdb("add", "draft", "puente-hills", "slip_rate=1", *WHY, "--cite", "marin2000")
    assert "brought in from fm3.1" in faultdb.said
    assert "linked by lineage to elysian-park" in faultdb.said
    ours, theirs = (faultdb.json("show", version, "puente-hills") for version in ("draft", "fm3.1"))
    assert (ours["slip_rate"], papers(ours, "slip_rate")) == (1, {"marin2000"})
    for field in ("trace", "dip", "slip_rate_max"):
        assert (ours[field], papers(ours, field)) == (theirs[field], papers(theirs, field))
    assert ours["origins"]["slip_rate_max"] == theirs["origins"]["slip_rate_max"]


def test_it_leaves_the_magnitude_and_recurrence_of_its_source_there(faultdb, draft):
    faultdb("add", "draft", "puente-hills", "--from", "2002", *WHY)
    ours, theirs = (faultdb.json("show", version, "puente-hills") for version in ("draft", "2002"))
    assert ours["slip_rate"] == theirs["slip_rate"]
    for field in ("magnitude", "recurrence"):
        assert ours[field] != theirs[field] is not None
        assert (ours["origins"][field]["status"], papers(ours, field)) == ("follows", set())
    faultdb("add", "draft", "san-joaquin-hills", "--from", "2002", "magnitude=6.4", *WHY)
    assert faultdb.json("show", "draft", "san-joaquin-hills")["magnitude"] == 6.4


def test_sections_are_retired_in_one_changeset_and_come_back(faultdb, draft):
    assert faultdb.json("retire", "draft", "RAYMOND", "verdugo", *WHY)["retired"] == ["raymond", "verdugo"]
    assert faultdb.json("diff", "1996", "draft")["sources"]["removed"] == ["raymond", "verdugo"]
    for slug in ("raymond", "verdugo"):
        assert f"Added {slug}" in faultdb("add", "draft", slug, *WHY)
    assert digest("draft") == digest("1996")
    assert (
        faultdb.json("show", "draft", "raymond")["revision"]
        == faultdb.json("show", "1996", "raymond")["revision"]
    )


@pytest.mark.parametrize("parent", ["1996", "2002", "fm3.1"])
def test_a_split_and_a_join_with_no_change_of_value_change_nothing(faultdb, parent):
    faultdb("fork", parent, "parts")
    split = faultdb.json("split", "parts", "san-andreas-mojave", "--at=-117.9,34.46", *WHY)
    parts = [part["slug"] for part in split["added"]]
    assert digest("parts") == digest(parent)
    joined = faultdb.json("join", "parts", *parts[::-1], "--name", "Whole again", *WHY)
    assert digest("parts") == digest(parent)
    assert (sorted(joined["retired"]), joined["differences"]) == (sorted(parts), [])
    assert "hazard does not change" in joined["hazard_change"]["summary"]


def test_parts_are_named_by_the_compass_unless_names_are_given(faultdb, draft):
    faultdb("split", "draft", "raymond", ON_RAYMOND, *WHY)
    east, west = (faultdb.json("show", "draft", f"Raymond ({side})")["trace"] for side in ("east", "west"))
    assert east["coordinates"][0][0] > west["coordinates"][-1][0]
    assert east["coordinates"][-1] == west["coordinates"][0] == pytest.approx([-118.1, 34.125], abs=0.01)
    saved = faultdb.json("split", "draft", "hollywood", "--at=-118.3,34.11", "--names", "A", "B", *WHY)
    assert [part["name"] for part in saved["added"]] == ["A", "B"]


def test_a_join_that_averages_says_which_values_and_what_that_does(faultdb, large_towns_only):
    faultdb("fork", "fm3.1", "coast")
    parts = ("rose-canyon", "newport-inglewood-offshore")
    joined = faultdb.json("join", "coast", *parts, "--name", "Coast", *WHY)
    lengths = [faultdb.json("show", "fm3.1", part)["length"] for part in parts]
    (slip,) = (each for each in joined["differences"] if each["field"] == "slip_rate")
    assert slip["parts"] == {"rose-canyon": 2, "newport-inglewood-offshore": 1}
    assert slip["joined"] == pytest.approx((2 * lengths[0] + lengths[1]) / sum(lengths))
    assert "slip_rate (mm/yr): 2 in Rose Canyon, 1 in Newport-Inglewood (Offshore)" in joined["notices"][1]

    site = next(site for site in joined["hazard_change"]["sites"] if site["name"] == "San Diego")
    for version, motion in (("fm3.1", site["before_g"]), ("coast", site["after_g"])):
        rates = hazard.hazard_curves(HazardModel.find(version).source_model(), [site["lon"]], [site["lat"]])[
            0, 0
        ]
        assert motion == pytest.approx(
            hazard.ground_motion(hazard.DEFAULT_LEVELS, rates, site["poe"]), rel=2e-3
        )
    assert site["change"] < -0.05
    assert joined["hazard_change"]["notes"] == [ESTIMATE_ERROR]


def test_the_effect_of_a_join_is_a_table_and_a_version_without_hazard_has_none(faultdb, draft):
    shown = faultdb("join", "draft", "raymond", "hollywood", "--name", "Both", *WHY)
    (row,) = (line for line in shown.splitlines() if line.startswith("Middle of Hollywood"))
    assert "(−" in row  # its 1 mm/yr is averaged with Raymond's 0.5
    faultdb("fork", "fm2.1", "records")
    assert (
        faultdb.json("join", "records", "raymond", "hollywood", "--name", "Both", *WHY)["hazard_change"]
        is None
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("add", "draft", "raymond"), "has the section raymond already"),
        (("add", "draft", "Test Ridge", "dip=50"), "is not 1 to 80 letters"),
        (("add", "draft", "background", "name=B"), "is taken"),
        (("add", "draft", "puente-hils", "dip=30"), "needs a name or a trace. Nearest: puente-hills"),
        (("add", "draft", "puente-hills", "dip=95"), "dip is 95"),
        (("add", "draft", "puente-hills", "--from", "anderson-1979"), "anderson-1979 has no section"),
        (("add", "draft", "new", "trace=POINT (1 2)"), "one point"),
        (("add", "1996", "puente-hills"), "published and never changes"),
        (("retire", "draft", "raymond", "hollywod"), "Nearest: hollywood"),
        (("retire", "draft", "raymond", "--based-on", "0"), "has changed since you read it"),
        (("retire", "draft", "raymond", "verdugo", "--based-on", "1"), "once for each section"),
        (("split", "draft", "raymond", "--at=-117,34"), "km from the trace of Raymond"),
        (("split", "draft", "hollywood", "--at=-118.22,34.12"), "beyond an end of Hollywood"),
        (("split", "draft", "raymond", "--at=34.125,-118.1"), "look swapped"),
        (("split", "draft", "raymond", "--at=Pasadena"), "must be LON,LAT"),
        (("split", "draft", "raymond", ON_RAYMOND, "--names", "A", "a"), "a name of its own"),
        (("split", "draft", "raymond", ON_RAYMOND, "--cite", "nobody1900"), "nobody1900"),
        (("join", "draft", "raymond", "Raymond", "--name", "One"), "two different sections"),
        (("join", "draft", "rose-canyon", "hosgri", "--name", "Far"), "must meet within 15 km"),
        (("join", "draft", "raymond", "hollywood", "--name", " "), "name is empty"),
    ],
)
def test_bad_input_is_refused_by_its_cause_and_nothing_is_written(faultdb, draft, arguments, cause):
    stored = Changeset.objects.count()
    with pytest.raises(CommandError, match=cause):
        faultdb(*arguments, *WHY)
    assert Changeset.objects.count() == stored
