"""Sadigh and others (1997), rock and deep soil. Its rock PGA is equation 6 of Petersen and others (1996)."""

import numpy as np

from hazard.gmm.base import GroundMotionModel, Prediction, Scenario, is_reverse, read_coefficients

COEFFICIENTS = read_coefficients("sadigh97.csv")
ROCK_ABOVE = 750.0


def equation(s: Scenario, period: float) -> Prediction:
    c, m = COEFFICIENTS[period], np.minimum(s.magnitude, 8.5)
    small, reverse, shortfall = m <= 6.5, is_reverse(s.rake), (8.5 - m) ** 2.5
    if s.vs30 > ROCK_ABOVE:
        source = c["c1"] + np.where(small, m, 1.1 * m - 0.65) + c["c3"] * shortfall + np.log(1.2) * reverse
        near = np.exp(np.where(small, 1.29649 + 0.25 * m, -0.48451 + 0.524 * m))
        path = c["c4"] * np.log(s.rrup + near) + c["c7"] * np.log(s.rrup + 2)
        return source + path, np.maximum(c["sigma0"] - 0.14 * m, c["sigma_floor"])
    style = np.where(reverse, -1.92 + c["soil_c6_reverse"], -2.17 + c["soil_c6_strike_slip"])
    near = np.where(small, 2.1863 * np.exp(0.32 * m), 0.3825 * np.exp(0.5882 * m))
    ln_median = style + m + c["soil_c7"] * shortfall - 1.7 * np.log(s.rrup + near)
    return ln_median, c["soil_sigma0"] - 0.16 * np.minimum(m, 7)


MODEL = GroundMotionModel(
    name="Sadigh97",
    citation="Sadigh and others (1997), doi:10.1785/gssrl.68.1.180",
    equation=equation,
    periods=tuple(COEFFICIENTS),
    vs30_ranges=((150, 1500),),
    tabulated_by="rrup",
)
