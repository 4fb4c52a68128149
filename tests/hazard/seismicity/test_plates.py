"""Plate motion, and slip summed across transects."""

import numpy as np
import pytest

from hazard.records import Section
from hazard.seismicity.plates import Transect, cross, plate_velocity, preset_transects

WEST_EAST = Transect("A", (-121, 36), (-119, 36))
NORTHWARD = ((-120, 35), (-120, 37))


def total(*sections, transect=WEST_EAST):
    return cross(transect, [(1, section) for section in sections]).total


def test_nuvel_1_in_central_california():
    east, north = plate_velocity(-120, 36)
    assert np.hypot(east, north) == pytest.approx(48, abs=0.5)  # as the 1996 paper quotes it
    assert -40 < np.degrees(np.arctan2(east, north)) < -30


@pytest.mark.parametrize("trace", [NORTHWARD, NORTHWARD[::-1]])
@pytest.mark.parametrize("transect", [WEST_EAST, Transect("B", WEST_EAST.end, WEST_EAST.start)])
@pytest.mark.parametrize(("rake", "west_side"), [(180, (0, 10)), (0, (0, -10)), (90, (5, 0)), (-90, (-5, 0))])
def test_the_pacific_side_moves_by_the_sense_of_slip(trace, transect, rake, west_side):
    fault = Section("a", trace=trace, dip=60, rake=rake, slip_rate=10)
    assert total(fault, transect=transect) == pytest.approx(west_side, abs=0.01)


def test_sections_end_to_end_count_once_and_side_by_side_twice():
    def fault(slug, *trace):
        return Section(slug, trace=trace, rake=180, slip_rate=10)

    south, north = fault("s", (-120, 35), (-120, 36.02)), fault("n", (-120, 36.02), (-120, 37))
    assert total(south, north) == pytest.approx((0, 10), abs=0.01)
    assert total(south, north, fault("w", (-120.1, 35), (-120.1, 37)))[1] == pytest.approx(20, abs=0.01)
    assert cross(WEST_EAST, [(1, Section("u", trace=NORTHWARD))]).unknown == ["u"]


def test_every_preset_holds_a_fault_along_the_whole_boundary():
    fault = Section("a", trace=((-114.2, 31.5), (-119.6, 35.9), (-125.3, 40.2)), rake=180, slip_rate=40)
    assert [cross(t, [(1, fault)]).rate for t in preset_transects()] == pytest.approx([40] * 13, abs=0.1)
