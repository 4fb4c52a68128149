import math

import pytest
from pyproj import Geod

from hazard import HazardError, Section
from hazard.geo.traces import cut_trace, distance, locate, mean_strike, points_at, trace_length

SPHERE = Geod(a=6371007.2, b=6371007.2)
TRACE = ((-118.0, 34.0), (-118.3, 34.2), (-118.3, 34.2), (-118.9, 34.3))


def test_length_is_that_of_pyproj_on_the_same_sphere():
    assert trace_length(TRACE) == pytest.approx(SPHERE.line_length(*zip(*TRACE, strict=True)) / 1000)


def test_mean_strike_does_not_average_across_north():
    assert mean_strike(((0, 0), (0.1, 1), (0, 2), (0.001, 3))) == pytest.approx(0, abs=0.1)
    assert mean_strike(((1, 0), (0, 0))) == pytest.approx(270)


@pytest.mark.parametrize("fraction", [0.01, 0.3, trace_length(TRACE[:2]) / trace_length(TRACE), 0.99])
def test_the_parts_of_a_cut_meet_and_add_up(fraction):
    first, second = cut_trace(TRACE, 0, fraction), cut_trace(TRACE, fraction, 1)
    assert first[-1] == second[0]
    assert distance(first[-1], points_at(TRACE, [fraction])[0]) < 1e-6
    assert trace_length(first) == pytest.approx(fraction * trace_length(TRACE))
    assert trace_length(second) == pytest.approx((1 - fraction) * trace_length(TRACE))
    assert locate(TRACE, first[-1]) == pytest.approx((trace_length(first), 0), abs=1e-6)


@pytest.mark.parametrize("ends", [(0.5, 0.5), (-0.1, 1), (0, math.nan)])
def test_a_cut_outside_the_trace_is_refused(ends):
    with pytest.raises(HazardError, match="rising fractions"):
        cut_trace(TRACE, *ends)


def test_a_section_derives_its_size_and_moment_rate():
    values = {
        "dip": 30,
        "upper_depth": 1,
        "lower_depth": 7,
        "slip_rate": 2,
        "aseismicity": 0.1,
        "coupling": 0.5,
    }
    section = Section("a", trace=((0, 0), (0, math.degrees(25 / 6371.0072))), **values)
    assert (section.length, section.width, section.area) == pytest.approx((25, 12, 300))
    assert section.moment_rate == pytest.approx(3e10 * 300e6 * 2e-3 * 0.9 * 0.5)
    assert (Section("b", dip=30).width, Section("b", **values).moment_rate) == (None, None)
