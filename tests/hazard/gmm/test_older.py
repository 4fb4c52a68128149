"""The ground-motion models from before 2005."""

import math

import numpy as np
import pytest

from hazard import HazardError
from hazard.gmm import NAMES, Scenario, ground_motion_model
from verification import older_tables


def predict(name, period=0.0, magnitude=6.5, distance=10.0, **values):
    distances = {"rjb": distance, "rrup": distance, "rseis": distance, "zhyp": 20.0}
    ln_median, sigma = ground_motion_model(name).predict(Scenario(magnitude, **distances | values), period)
    return math.exp(ln_median), float(sigma)


@pytest.mark.skipif(not older_tables.TABLES.exists(), reason="the USGS tables are not at hand")
@pytest.mark.parametrize("name", older_tables.MODELS)
def test_usgs_tables(name):
    assert older_tables.compare(name).passed


@pytest.mark.parametrize(("rake", "b1"), [(0, -0.136), (90, -0.051), (-90, -0.105)])
@pytest.mark.parametrize(("vs30", "site"), [(760, 0.2065), (270, 0.251)])
def test_equation_5_of_the_1996_paper(rake, b1, vs30, site):
    expected = 10 ** (b1 + 0.229 - 0.778 * math.log10(math.sqrt(100 + 5.57**2)) + site)
    assert predict("BJF93", magnitude=7, rake=rake, vs30=vs30) == pytest.approx((expected, 0.52))


def test_equation_6_of_the_1996_paper():
    small = math.exp(-0.624 + 6 - 2.1 * math.log(10 + math.exp(1.29649 + 0.25 * 6)))
    assert predict("Sadigh97", magnitude=6) == pytest.approx((small, 0.55))
    assert predict("Sadigh97", magnitude=6, rake=90)[0] == pytest.approx(1.2 * small)
    # nshmp-haz gives 0.595 g here, from the coefficients for small earthquakes.
    assert predict("Sadigh97", magnitude=7.5) == pytest.approx((0.431, 0.38), abs=5e-4)


def test_equation_7_of_the_1996_paper():
    ln_soil = -3.512 + 0.904 * 7 - 1.328 * math.log(math.hypot(10, 0.149 * math.exp(0.647 * 7)))
    ln_rock = ln_soil + 0.440 - 0.171 * math.log(10) + 1.125 - 0.112 * math.log(10) - 0.0957 * 7
    assert predict("CB94", magnitude=7, vs30=270) == pytest.approx((math.exp(ln_soil), 0.4053))
    assert predict("CB94", magnitude=7, rake=90)[0] == pytest.approx(math.exp(ln_rock))
    assert predict("CB94", magnitude=7.4)[1] == 0.38


def test_equation_8_of_the_1996_paper():
    expected = math.exp(0.3633 + 1.414 * 9 - 2.556 * math.log(50 + 1.782 * math.exp(0.554 * 9)))
    assert predict("Youngs97", magnitude=9, distance=50) == pytest.approx((expected, 0.65), rel=5e-4)


def test_bjf93_is_28_percent_above_bjf97():
    assert predict("BJF93")[0] / predict("BJF97")[0] == pytest.approx(1.28, abs=0.01)


def test_bjf97_has_the_sigma_of_the_average_component():
    assert [predict("BJF97", t)[1] for t in (0.0, 0.3, 1.0)] == pytest.approx([0.469, 0.443, 0.520], abs=5e-4)


def test_sea99_gives_a_worked_example_and_turns_velocity_into_acceleration():
    assert predict("SEA99")[0] == pytest.approx(0.1839, abs=5e-5)
    assert predict("SEA99", 1.0)[0] == pytest.approx(predict("BJF97", 1.0)[0], rel=0.25)


def test_as97_hanging_wall_needs_a_dip_of_at_most_70():
    on, off, steep = (predict("AS97", hanging_wall=w, dip=d)[0] for w, d in ((1, 70), (0, 70), (1, 71)))
    assert (on / off, steep) == pytest.approx((math.exp(0.37), off))


def test_soil_forms_shake_harder_at_long_periods():
    for name in ("Sadigh97", "Youngs97", "BJF97"):
        rock, soil = (predict(name, 1.0, 8.0, 60.0, vs30=vs30)[0] for vs30 in (760, 270))
        assert 1.3 < soil / rock < 2.5


def test_youngs97_is_interpolated_between_its_periods():
    assert predict("Youngs97", 0.1)[0] < predict("Youngs97", 0.15)[0] < predict("Youngs97", 0.2)[0]


@pytest.mark.parametrize("name", [name for name in NAMES if ground_motion_model(name).tabulated_by])
def test_motion_falls_with_distance_at_every_period(name):
    model, far = ground_motion_model(name), np.geomspace(10, 150, 20)
    for period in model.periods:
        ln_median, sigma = model.predict(Scenario(6.5, far, far, far, zhyp=20.0), period)
        assert (np.diff(ln_median) < 0).all()
        assert ((sigma > 0.35) & (sigma < 1.1)).all()


def test_a_period_or_site_out_of_range_is_refused():
    with pytest.raises(HazardError, match=r"BJF97 has no SA3.0; it has PGA, SA0.1"):
        predict("BJF97", 3.0)
    with pytest.raises(HazardError, match="Vs30 of 180 to 360 or 760 m/s, not 500"):
        predict("BJF93", vs30=500)
