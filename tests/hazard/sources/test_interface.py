"""The Cascadia interface of 2018, and the form `interface-tree` that holds it."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

import hazard
from faultdb.published import cascadia
from faultdb.published.tables import read_table
from hazard import HazardError, Settings
from hazard.gmm import Scenario, ground_motion_model
from hazard.sources.gmm_set import survival
from verification.base import MAP_RATES, motions_at

SPHERE = Geod(a=6371.0072, b=6371.0072)
# Over the interface, beyond its southern end, inland and offshore.
SITES = np.array([(-124.2, 41.76), (-123.81, 39.45), (-122.39, 40.59), (-125.6, 41.0)])
LEVELS = tuple(np.geomspace(0.002, 6, 40))


def built(*records):
    return hazard.build_model("ucerf3", [], list(records))


@pytest.fixture(scope="module")
def model():
    return built(*cascadia.sources_2018())


def test_the_rates_and_moments_add_up_as_the_usgs_s_do(model):
    magnitudes, rates = np.hstack([source.magnitude_rates() for source in model.sources])
    assert len(rates) == 141
    assert rates.sum() == pytest.approx(0.0033068, abs=5e-8)
    assert rates @ 10 ** (1.5 * magnitudes + 9.05) == pytest.approx(7.588e19, abs=5e15)


def test_each_lower_edge_carries_the_whole_rate_before_its_weight():
    records = cascadia.sources_2018()
    assert [record.weight for record in records] == [0.2, 0.5, 0.3]
    for record in records:
        whole = sum(row["rate"] for row in record.parameters["ruptures"])
        assert whole == pytest.approx(0.0033068, rel=2e-4)


def _usgs_mesh(upper, lower):
    """Columns 5 km apart between equal cuts of the two edges, as [column, node, (lon, lat, depth)]."""
    marks = [np.append(0, np.cumsum(SPHERE.line_lengths(*edge.T[:2]))) for edge in (upper, lower)]
    shares = np.linspace(0, 1, round((marks[0][-1] + marks[1][-1]) / 2 / 5) + 1)
    top, bottom = (
        np.column_stack([np.interp(shares * along[-1], along, axis) for axis in edge.T])[:, None]
        for edge, along in zip((upper, lower), marks, strict=True)
    )
    return top + np.linspace(0, 1, 40)[:, None] * (bottom - top)


def _ruptures_on_the_usgs_mesh(lon, lat):
    """Magnitudes, rates and distances straight from the tables, with none of the engine's geometry."""
    to_columns, found = {}, []
    for row in read_table("cascadia_2018_ruptures"):
        key = edge, first, last = row["lower_edge"], int(row["first_point"]), int(row["last_point"])
        if key not in to_columns:
            edges = cascadia.edges(edge, "cascadia_2018_edges").values()
            nodes = _usgs_mesh(*(np.array(points)[first : last + 1] for points in edges))
            across = SPHERE.inv(*np.broadcast_arrays(nodes[..., 0], nodes[..., 1], lon, lat))[2]
            to_columns[key] = np.hypot(across, nodes[..., 2]).min(axis=1)
        magnitude, distances = float(row["magnitude"]), to_columns[key]
        columns = (
            len(distances) if row["kind"] == "fixed" else round(10 ** ((magnitude - 4.94) / 1.39) / 5) + 1
        )
        rrup = np.lib.stride_tricks.sliding_window_view(distances, columns).min(axis=1)
        found.append(
            np.broadcast_arrays(magnitude, float(row["rate"]) * float(row["weight"]) / len(rrup), rrup)
        )
    return np.hstack(found)


@pytest.mark.parametrize("site", SITES[:3], ids=str)
def test_hazard_is_that_of_a_mesh_laid_out_as_the_usgs_s(model, site):
    magnitudes, rates, rrup = _ruptures_on_the_usgs_mesh(*site)
    expected = np.zeros(len(LEVELS))
    for name in ("AM09", "BCHydro12", "Zhao06"):
        ln_median, sigma = ground_motion_model(name).predict(Scenario(magnitudes, rrup=rrup), 0.0)
        expected += survival((np.log(LEVELS)[:, None] - ln_median) / sigma, 3.0) @ rates / 3
    ours = hazard.hazard_curves(model, *site, Settings(levels=LEVELS))[0, 0]
    assert motions_at(MAP_RATES, LEVELS, ours) == pytest.approx(motions_at(MAP_RATES, LEVELS, expected), 0.01)


@pytest.mark.parametrize(
    "values",
    [
        {"imts": ("PGA", "SA0.75", "SA10")},
        {"imts": ("SA0.2", "SA3"), "vs30": 200, "z2p5": 6},
        {"truncation": None, "max_distance": 130},
        {"gmm": "CB14"},
    ],
    ids=str,
)
def test_tuned_agrees_with_plain(model, values):
    settings = Settings(levels=tuple(np.geomspace(1e-4, 6, 60)), **values)
    tuned, plain = (hazard.hazard_curves(model, *SITES.T, settings, plain=flag) for flag in (False, True))
    for poe in (10, 2, 0.2):
        ours, theirs = (hazard.ground_motion(settings.levels, curves, poe) for curves in (tuned, plain))
        assert np.isfinite(theirs).sum() >= 3
        np.testing.assert_allclose(ours, theirs, rtol=0.005)


def test_a_site_does_not_depend_on_the_others(model):
    lons, lats = np.random.default_rng(0).uniform((-125, 31), (-114, 43), (150, 2)).T
    together = hazard.hazard_curves(model, lons, lats)
    assert 64 < together.any(axis=(1, 2)).sum() < 150  # more than one batch, and some out of reach
    np.testing.assert_array_equal(hazard.hazard_curves(model, lons[::-1], lats[::-1])[::-1], together)


def with_rupture(**values):
    record = cascadia.sources_2018()[0]
    rupture = {"first_point": 2, "last_point": 4, "floats": False, "magnitude": 8.5, "rate": 0.001} | values
    return replace(record, parameters={**record.parameters, "ruptures": [rupture]})


def test_a_floating_rupture_longer_than_its_extent_breaks_all_of_it():
    fixed, floating = (hazard.hazard_curves(built(with_rupture(floats=f)), *SITES.T) for f in (False, True))
    assert fixed.any()
    np.testing.assert_array_equal(floating, fixed)


def test_a_rupture_with_no_rate_gives_no_hazard():
    assert not hazard.hazard_curves(built(with_rupture(rate=0)), *SITES.T).any()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"first_point": 18}, "first_point is 18; it must be a whole number from 0 to 17"),
        ({"first_point": 2.0}, "first_point is 2.0"),
        ({"last_point": True, "first_point": 0}, "last_point is True"),
        ({"last_point": 2}, "last_point is 2; it must be a whole number from 3 to 18"),
        ({"floats": "yes"}, "floats is 'yes'"),
        ({"rate": -1}, "rate is -1"),
        ({"magnitude": None}, "magnitude is missing"),
        ({"length": 100}, "a rupture has no 'length'"),
    ],
)
def test_an_impossible_rupture_is_refused_by_name(values, cause):
    with pytest.raises(HazardError, match=cause):
        built(with_rupture(**values))
