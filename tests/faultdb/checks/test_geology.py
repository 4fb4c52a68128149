"""Strain zones and offsets in a draft."""

import pytest
from django.core.management import CommandError

from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state

WHY = ("--reason", "A test")
ZONE = ("Death Valley", "--border=-117.5,36,-116.5,37", "--max-magnitude", 7.3, *WHY)


def test_a_strain_zone_adds_hazard(faultdb, draft):
    def rate():
        (row,) = faultdb.csv("curve", "draft", "--site=-117,36.5", "--levels", "0.2")
        return float(row["annual_rate"])

    before = rate()
    faultdb("add_zone", "draft", *ZONE, "--strain-rate", "3e-8", "--cite", "anderson1979")
    # Equation 2: 2 × 3e10 Pa × 9,939 km² × 15 km × 3e-8 / 0.75.
    assert "3.58e+17 N·m/yr" in faultdb.said
    assert rate() > 1.5 * before
    assert len(faultdb.json("diff", "1996", "draft")["sources"]["added"]) == 1


@pytest.mark.parametrize(
    ("version", "strain_rate", "cause"), [("1996", "1e-15", "per year"), ("fm2.1", "3e-8", "parameters only")]
)
def test_a_zone_is_refused(faultdb, version, strain_rate, cause):
    faultdb("fork", version, "draft")
    with pytest.raises(CommandError, match=cause):
        faultdb("add_zone", "draft", *ZONE, "--strain-rate", strain_rate)


def test_a_slip_rate_from_an_offset_and_an_age(faultdb, draft):
    measured = ("--offset", 20, "--offset-error", 2, "--age", 10_000)
    faultdb("slip_rate", "draft", "raymond", *measured, "--age-error", 2000, *WHY)
    revision, published = (find_revision(find_state(name), "raymond") for name in ("draft", "1996"))
    assert (revision.slip_rate, revision.slip_rate_min, revision.slip_rate_max) == (2, 1.5, 2.75)
    assert revision.origins["slip_rate"]["note"] == "From an offset of 20 ± 2 m in 10,000 ± 2,000 years."
    assert revision.recurrence == pytest.approx(published.recurrence / 4, rel=0.01)
    with pytest.raises(CommandError, match="no upper bound"):
        faultdb("slip_rate", "draft", "raymond", *measured, "--age-error", 10_000, *WHY)
    faultdb("slip_rate", "draft", "raymond", "--offset", 10, "--age", 10_000, *WHY)
    assert find_revision(find_state("draft"), "raymond").slip_rate_max is None
