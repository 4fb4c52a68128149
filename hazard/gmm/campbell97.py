"""Campbell (1997) on soft rock with basement at 1 km, and its sigma by magnitude. Its PGA is CB94's."""

import numpy as np

from hazard.gmm import cb94
from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, read_coefficients

COEFFICIENTS = read_coefficients("campbell97.csv")
BASEMENT_DEPTH = 1.0


def equation(s: Scenario, period: float) -> Prediction:
    ln_pga, sigma = cb94.equation(s, PGA)
    if period == PGA:
        return ln_pga, sigma
    c, m = COEFFICIENTS[period], s.magnitude
    shape = c["c1"] + c["c2"] * np.tanh(c["c3"] * (m - 4.7)) + (c["c4"] + c["c5"] * m) * s.rseis
    site = 0.5 * c["c6"] + c["c7"] * np.tanh(c["c8"] * BASEMENT_DEPTH)
    return ln_pga + shape + site, np.hypot(sigma, 0.27)


MODEL = GroundMotionModel(
    name="Campbell97",
    citation="Campbell (1997), doi:10.1785/gssrl.68.1.154",
    equation=equation,
    periods=(PGA, *COEFFICIENTS),
    vs30_ranges=((760, 760),),
    tabulated_by="rseis",
)
