import pytest
from django.core.management import CommandError

from faultdb.faults.models import Section, Version
from faultdb.runs.services import keep_map_current, sweep
from hazard.seismicity import anderson


def garlock(faultdb, version="anderson-1979"):
    rows = faultdb.csv("rates", version, "--section", "garlock")
    return {float(row["magnitude"]): float(row["cumulative_annual_rate"]) for row in rows}


def test_rates_of_the_garlock(faultdb):
    rates = garlock(faultdb)
    for magnitude in (5.0, 6.5, 7.9):
        (expected,) = anderson.rates_between(9.2e17, 0.86, 8, [magnitude, 9])
        assert rates[magnitude] == pytest.approx(expected, rel=0.005)
    assert rates[8.0] == 0


def test_table_1_is_cited(faultdb):
    shown = faultdb("show", "anderson-1979", "Garlock", "--format", "json")
    assert "michael1966" in shown
    assert "offset 74 km, age 8-17 Myr, 4-9 mm/yr" in shown


def test_it_has_no_hazard_and_says_why(faultdb, tmp_path, client):
    for command in (["curve", "--site=-118,34"], ["map", "--out", tmp_path / "map.csv"]):
        with pytest.raises(CommandError, match="no traces"):
            faultdb(command[0], "anderson-1979", *command[1:])
    assert b"no traces" in client.get("/versions/anderson-1979/").content


def test_a_draft_follows_edits_and_queues_no_map(faultdb):
    faultdb("fork", "anderson-1979", "mine")
    faultdb("edit", "mine", "garlock", "slip_rate=16", "stated_length=510", "dip=80", "--reason", "A test")
    assert "does not read dip" in faultdb.said
    assert garlock(faultdb, "mine")[6.0] == pytest.approx(4 * garlock(faultdb)[6.0])
    faultdb("edit", "mine", "garlock", "magnitude=7.5", "--reason", "A test")
    assert max(garlock(faultdb, "mine")) == 7.5
    draft = Version.objects.get(slug="mine")
    keep_map_current(draft)
    sweep()
    assert not draft.runs.exists()


def test_later_sections_keep_their_names(faultdb):
    for name in ("raymond", "Rose Canyon", "Pinto Mountain", "big-pine"):
        assert faultdb.json("history", name)[0]["version"] == "1996"
    assert [row["version"] for row in faultdb.json("history", "rose-canyon-1979")] == ["anderson-1979"]
    assert faultdb.json("show", "anderson-1979", "rose-canyon")["slip_rate"] == 1.5


def test_lineage_leads_to_later_sections(faultdb):
    assert not Section.objects.filter(revisions=None).exists()

    def links(*versions):
        lineage = faultdb.json("diff", *versions)["lineage"]
        return {(link["kind"], link["from"], link["to"]) for link in lineage}

    assert ("split", "garlock-1979", "garlock-west") in links("anderson-1979", "1996")
    assert ("merged", "garlock-west", "garlock-1979") in links("1996", "anderson-1979")
    assert "ozena" not in {successor for *_, successor in links("anderson-1979", "1996")}
