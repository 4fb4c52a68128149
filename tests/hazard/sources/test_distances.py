"""Distances against fine meshes laid out by pyproj."""

import numpy as np
import pytest
from pyproj import Geod

from hazard import Settings
from hazard.geo.surface import Panel, Surface
from hazard.geo.traces import unit_vectors
from hazard.sources.grid import mean_rjb

SPHERE = Geod(a=6371.0072, b=6371.0072)


def mesh(panel, step=0.1):
    """Rows of km along, longitude, latitude and depth."""
    rows, start = [], 0.0
    for a, b in zip(panel.trace, panel.trace[1:], strict=False):
        strike, _, length = SPHERE.inv(*a, *b)
        grids = np.meshgrid(np.linspace(0, length, int(length / step)), np.linspace(0, panel.width, 150))
        along, down = (grid.ravel() for grid in grids)
        lons, lats, back = SPHERE.fwd(*np.broadcast_arrays(*a, strike, along))
        lons, lats, _ = SPHERE.fwd(lons, lats, back - 90, down * np.cos(np.radians(panel.dip)))
        rows.append(
            np.column_stack([start + along, lons, lats, panel.top + down * np.sin(np.radians(panel.dip))])
        )
        start += length
    return np.concatenate(rows)


def across(points, lon, lat):
    return SPHERE.inv(*np.broadcast_arrays(points[:, 0], points[:, 1], lon, lat))[2]


@pytest.mark.parametrize("dip", [30, 90, 130])
def test_distances_to_part_of_a_bent_fault(thrust, nearby_sites, dip):
    panel = Panel(thrust.trace, dip, 1.0, 15.0)
    points = mesh(panel)
    points = points[(points[:, 0] >= 20) & (points[:, 0] <= 40), 1:]
    for lon, lat in [*nearby_sites.T[:6], (-118.3, 34.08), (-116.5, 35.0)]:
        found = Surface([panel]).distances(
            unit_vectors(lon, lat), np.array([[20.0, 40.0]]), np.array([[0.0, 1.0]])
        )
        rjb = across(points, lon, lat)
        rrup = np.hypot(rjb, points[:, 2])
        expected = rjb.min(), rrup.min(), rrup[points[:, 2] >= 3].min()
        assert np.ravel(found[:3]) == pytest.approx(expected, abs=0.12)


def test_the_hanging_wall_lies_down_dip_between_the_rupture_s_ends(thrust):
    def flags(dip):
        surface, sites = (
            Surface([Panel(thrust.trace, dip, 1.0, 15.0)]),
            ((-118.1, 34.2), (-118.1, 33.9), (-118.5, 34.2)),
        )
        first_half = np.array([[0.0, 28.0]]), np.array([[0.0, 1.0]])
        return [surface.distances(unit_vectors(*site), *first_half).hanging_wall[0] for site in sites]

    assert (flags(40), flags(140)) == ([1, 0, 0], [0, 1, 0])


@pytest.mark.parametrize("distance", [0.0, 3.0, 10.0, 10.5, 40.0])
def test_mean_rjb_is_the_mean_over_strikes(distance):
    angles = (np.arange(20000) + 0.5) * np.pi / 40000
    expected = np.hypot(np.maximum(distance * np.cos(angles) - 10, 0), distance * np.sin(angles)).mean()
    assert mean_rjb(distance, 20.0) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("site", [(-124.16, 40.8), (-122.4, 40.6), (-125.5, 42.0), (-118.2, 34.0)])
def test_distances_to_cascadia(v1996, site):
    source = v1996.source("cascadia-whole")
    along = np.linspace(0, 15, 1500)
    upper, lower = (
        np.column_stack([np.interp(along, range(16), values) for values in edge.T])
        for edge in (source.upper, source.lower)
    )
    points = np.concatenate([upper + share * (lower - upper) for share in np.linspace(0, 1, 150)])
    (batch,) = source.ruptures(*site, Settings())
    rjb = across(points, *site)
    found = batch.scenario.rjb[0], batch.scenario.rrup[0]
    assert found == pytest.approx((rjb.min(), np.hypot(rjb, points[:, 2]).min()), abs=0.4)


def test_cascadia_s_smaller_rupture_floats_with_its_whole_rate(v1996):
    (batch,) = v1996.source("cascadia-california").ruptures(-124.16, 39.0, Settings())
    assert batch.rates.sum() == pytest.approx(2 / 3 / 150, rel=1e-3)
    # The surface runs about 520 km from its southern end to 45° N, and the rupture is 257 km long.
    assert np.ptp(batch.scenario.rjb) == pytest.approx(520 - 257, abs=12)
