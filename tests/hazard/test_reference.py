"""Every published version against the curves and rates of independent programs."""

import pytest

from verification import reference


@pytest.mark.parametrize("group", reference.groups(), ids=" ".join)
def test_curves(group):
    assert reference.compare_curves(*group).passed


@pytest.mark.parametrize("version", ["1996", "2002"])
def test_rates(version):
    assert reference.compare_rates(version).passed
