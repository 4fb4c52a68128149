"""What the science refuses reaches a form as a Refusal, with its message."""

import pytest

from faultdb.checks import background
from faultdb.checks.structure import fault_zones
from faultdb.errors import Refusal
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state


def test_a_buffer_out_of_range(db):
    with pytest.raises(Refusal, match=r"^The buffer is 0; it must be above 0 and at most 100 km\.$"):
        fault_zones([find_revision(find_state("1996"), "raymond")], buffer=0)


def test_earthquakes_that_cannot_be_smoothed(draft, author, monkeypatch):
    monkeypatch.setattr("hazard.seismicity.smoothing.MAX_LATITUDE", 10.0)
    with pytest.raises(Refusal, match=r"^Earthquakes beyond 10° of latitude cannot be smoothed\.$"):
        background.add_background(draft, author=author, reason="A test")
