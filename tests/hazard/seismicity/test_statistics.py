"""Weichert's method, Poisson bounds, smoothing and declustering, on made-up catalogs."""

import numpy as np
import pytest

from hazard.errors import HazardError
from hazard.seismicity.earthquakes import COMPLETENESS_1996, Earthquakes, find_mainshocks
from hazard.seismicity.recurrence import MagnitudeCounts, complete_since, poisson_bounds, weichert
from hazard.seismicity.smoothing import KM_PER_DEGREE, build_background, smooth


def synthetic(seed, a, b):
    """From M 4 and 1850 to 2000, less those that the 1996 paper's periods would have missed."""
    random = np.random.default_rng(seed)
    count = random.poisson(150 * 10 ** (a - 4 * b))
    years, sizes = (
        np.sort(random.uniform(1850, 2000, count)),
        4 + random.exponential(1 / (b * np.log(10)), count),
    )
    lons, lats = random.uniform((-120, 34), (-118, 36), (count, 2)).T
    every = Earthquakes(years, lons, lats, np.zeros(count), sizes, np.ones(count, bool))
    return every[years >= complete_since(COMPLETENESS_1996, sizes)]


@pytest.mark.parametrize(("a", "b"), [(4.6, 0.8), (5.0, 0.9), (6.2, 1.2)])
def test_weichert_recovers_a_and_b(a, b):
    catalogs = [MagnitudeCounts.of(synthetic(seed, a, b), COMPLETENESS_1996, 2000, 4.0) for seed in range(60)]
    fits = [weichert(counts) for counts in catalogs]
    slopes = np.array([fit.b for fit in fits])
    assert slopes.mean() == pytest.approx(b, abs=0.01)
    assert np.mean([fit.a for fit in fits]) == pytest.approx(a, abs=0.04)
    assert slopes.std() == pytest.approx(np.mean([fit.b_error for fit in fits]), rel=0.25)
    assert np.mean([weichert(counts, b).a for counts in catalogs]) == pytest.approx(a, abs=0.005)


def test_too_few_earthquakes_are_refused():
    with pytest.raises(HazardError, match="too few"):
        weichert(MagnitudeCounts.of(synthetic(0, 5, 0.9), COMPLETENESS_1996, 2000, 8.9))


def test_poisson_bounds_are_the_tabled_ones():
    assert poisson_bounds(0) == pytest.approx((0, 3.689), abs=1e-3)
    assert poisson_bounds(10) == pytest.approx((4.795, 18.390), abs=1e-3)


def test_the_bounds_hold_the_true_rate_over_unequal_periods():
    seen = [
        MagnitudeCounts.of(synthetic(s, 4.5, 0.9), COMPLETENESS_1996, 2000, 5.0).rate(5.5) for s in range(300)
    ]
    assert 0.93 <= np.mean([o.low <= 10 ** (4.5 - 0.9 * 5.5) <= o.high for o in seen]) < 1


@pytest.mark.parametrize("zones", [(), (((-119, 34), (-119.5, 36)),)])
def test_smoothing_conserves_the_total_rate(zones):
    built = build_background(synthetic(1, 5, 0.9), COMPLETENESS_1996, 2000, zones=zones)
    in_bins = built.bin_rates(0.1).sum() * 10 ** (-0.9 * np.arange(4.05, 14, 0.1))
    assert in_bins.sum() == pytest.approx(10 ** (built.fit.a - 0.9 * 4), rel=1e-6)


@pytest.mark.parametrize(("zones", "across"), [((), 50), ((((-118, 30), (-118, 40)),), 10)])
def test_the_kernel_has_its_correlation_distances(zones, across):
    cells = smooth(np.array([-118.0]), np.array([35.0]), zones=zones)
    east, north = (cells.lons + 118) * np.cos(np.radians(35)), cells.lats - 35
    widths = [np.sqrt(2 * cells.values @ offsets**2) * KM_PER_DEGREE for offsets in (east, north)]
    assert widths == pytest.approx([across, 50], rel=0.01)


def test_gardner_knopoff_windows():
    # An M 6 reaches 53 km and 499 days, and an M 4 30 km and 41 days.
    days, km, sizes = np.array(
        [(-60, 0, 4), (-5, 10, 4), (0, 0, 6), (30, 50, 4), (31, -60, 4), (520, 0, 4)]
    ).T
    found = find_mainshocks(2000 + days / 365.25, np.zeros(6), km / KM_PER_DEGREE, sizes)
    assert found.tolist() == [True, False, True, False, True, True]
