import numpy as np
import pytest
from scipy.spatial import cKDTree

from hazard.geo.subsections import Stretches, Subsections
from hazard.geo.traces import EARTH_RADIUS, unit_vectors

DEGREE = np.radians(EARTH_RADIUS)


def plane(trace_km, dip, azimuth, upper=2.0, lower=12.0, aseismicity=0.2):
    """One subsection at the equator, where degrees are as good as a flat map."""
    values = (np.array([value], float) for value in (upper, lower, dip, azimuth, aseismicity))
    return Subsections.of(
        1, Stretches(np.array([0]), np.array(trace_km) / DEGREE, np.array([len(trace_km)]), *values)
    )


@pytest.mark.parametrize(("dip", "azimuth"), [(90, 90), (45, 90), (20, 140), (60, 45)])
def test_distances_are_those_to_a_fine_mesh(dip, azimuth):
    trace = np.array([(0, 0), (1, 6), (-1, 10)])
    along = np.concatenate([np.linspace(trace[0], trace[1], 200), np.linspace(trace[1], trace[2], 200)])
    depths = np.linspace(4, 12, 400)
    toward = np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]) / np.tan(np.radians(dip))
    flat = (along[:, None] + (depths[:, None] - 2) * toward).reshape(-1, 2)
    above, mesh = cKDTree(flat), cKDTree(np.column_stack([flat, np.tile(depths, len(along))]))
    subsections = plane(trace, dip, azimuth)
    for site in np.random.default_rng(0).uniform(-25, 35, (40, 2)):
        rjb, rrup, _ = subsections.distances(*site / DEGREE)
        assert (rjb[0], rrup[0]) == pytest.approx((above.query(site)[0], mesh.query([*site, 0])[0]), abs=0.04)


@pytest.mark.parametrize(("azimuth", "east", "expected"), [(90, 10, 8), (90, -10, -12), (270, -10, 8)])
def test_rx_starts_at_the_seismic_top_and_is_positive_down_dip(azimuth, east, expected):
    assert plane([(0, 0), (0, 10)], 45, azimuth).distances(east / DEGREE, 0.3)[2] == pytest.approx(
        expected, abs=0.01
    )


def test_far_sites_are_measured_along_the_great_circle():
    subsections = plane([(0, 0), (0, 10)], 90, 90)
    assert subsections.distances(1500 / DEGREE, 0)[0] == pytest.approx(1500, rel=1e-4)
    assert subsections.distances(180, 0)[0] > 10_000
    places = unit_vectors(np.array([299, 500, 20_000]) / DEGREE, np.zeros(3))
    assert subsections.reach(places, 300).tolist() == [True, False, False]
