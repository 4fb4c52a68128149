"""Where a model is known to be low, every result at such a site says so."""

import csv
import html
import io
import json

import numpy as np
import pytest
import rasterio

from faultdb.faults.models import Changeset
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.drafts import PendingChange, fork
from faultdb.products.areas import california
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import caveats, site_warnings
from faultdb.published.selectors import known_limits

SITES = {
    "Los Angeles": (-118.25, 34.05),
    "San Francisco": (-122.42, 37.77),
    "Crescent City": (-124.2, 41.76),
    "Yreka": (-122.63, 41.73),
    "Tahoe": (-119.98, 38.94),
    "Needles": (-114.61, 34.85),
    "Calexico": (-115.5, 32.68),
    "Reno": (-119.8, 39.55),
}
WORDS = {
    "grid": "lack the eastern background",
    "faults": "lacks the faults of the neighbouring states",
    "deep": "lacks the deep earthquakes",
    "cascadia": "lacks the Cascadia",
    "neighbours": "lacks sources beyond the state line",
    "east": "12 to 25% below",
    "outside": "outside the region",
}


def said(name, site):
    warnings = site_warnings(HazardModel.find(name), np.array([SITES[site]]))
    return {next(key for key, words in WORDS.items() if words in warning) for warning in warnings}


def uncorrected():
    return f"fm3.1@{Changeset.objects.filter(is_erratum=True).first().number - 1}"


def test_each_model_is_warned_of_where_it_is_low_and_nowhere_else(db):
    expected = {
        "Los Angeles": ["", "", "", ""],
        "San Francisco": ["", "", "", ""],
        "Crescent City": ["deep", "", "deep cascadia neighbours", "deep"],
        "Yreka": ["deep grid faults", "faults", "deep cascadia neighbours", "deep"],
        "Tahoe": ["grid faults", "faults", "neighbours east", "east"],
        "Needles": ["grid faults", "faults", "neighbours east", "east"],
        "Calexico": ["", "", "neighbours", ""],
    }
    for site, keys in expected.items():
        found = [said(name, site) for name in ("1996", "2002", uncorrected(), "ucerf3")]
        assert found == [set(each.split()) for each in keys], site
    assert said("ucerf3", "Reno") == {"east", "outside"}


def test_the_warnings_follow_the_sources_that_a_draft_holds(db, author):
    draft = fork(find_state("fm3.1"), "draft", author=author)
    assert said("draft", "Calexico") == set()
    pending = PendingChange(draft, author, "A test")
    pending.retired_sources.append("neighbours-grid")
    pending.commit()
    assert said("draft", "Calexico") == {"neighbours"}
    fork(None, "empty", author=author)
    assert caveats(HazardModel.find("empty")) == []


def test_every_command_says_so(faultdb, tmp_path):
    site, words = "--site=-119.98,38.94", WORDS["faults"]
    for command in (["curve"], ["spectrum", "--imt", "PGA"], ["deaggregate"], ["change", "2002"]):
        faultdb(command[0], "2002", *command[1:], site)
        assert words in faultdb.said, command
    box = "--box=-120,38.9,-119.95,38.95"
    faultdb("map", "2002", box, "--out", tmp_path / "map.tif")
    assert faultdb.said.count(words) == 1
    with rasterio.open(tmp_path / "map.tif") as file:
        assert words in file.tags()["notes"]
    faultdb("map", "2002", "--box=-118.3,34,-118.25,34.05", "--out", tmp_path / "map.geojson")
    assert json.loads((tmp_path / "map.geojson").read_text())["notes"] == []


@pytest.mark.parametrize("part", ["curves", "spectra", "deaggregation"])
def test_each_part_of_the_site_page_and_its_file_say_so(db, client, part):
    query = "site=-119.98,38.94&version=2002"
    assert WORDS["faults"] in html.unescape(client.get(f"/hazard/{part}/?{query}").text)
    first, *_ = csv.DictReader(io.StringIO(client.get(f"/hazard/{part}.csv?{query}").text))
    assert WORDS["faults"] in first["notes"]


def test_the_api_says_so(db, client):
    for route in ("curves", "deaggregation"):
        notes = client.get(f"/api/v1/versions/2002/{route}/?site=-119.98,38.94").json()["notes"]
        assert any(WORDS["faults"] in note for note in notes)


def test_rates_leave_out_the_neighbours_unless_asked_and_say_so(faultdb):
    def total(*options):
        return faultdb.json("rates", "fm3.1", *options)[0]["cumulative_annual_rate"]

    own = total()
    assert "leave out the neighbours" in faultdb.said
    assert own == pytest.approx(total("--sources", "faults,background,cascadia"))
    assert total("--sources", "neighbours") == pytest.approx(4.594 + 0.0574, rel=1e-3)
    assert "include the neighbours" in faultdb.said
    assert total("--section", "genoa") > 0


def test_no_two_requests_share_a_prepared_geometry(db):
    """GEOS builds its index at the first query, and crashes if two threads do that at once."""
    state = find_state("1996")
    first, second = ([california(), *(limit.zone for limit in known_limits(state))] for _ in range(2))
    assert len(first) > 2
    assert first == second
    assert not {*map(id, first)} & {*map(id, second)}
