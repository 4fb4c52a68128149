"""Abrahamson and Silva (1997), on rock. The hanging-wall term holds for any style with a dip up to 70."""

import numpy as np

from hazard.gmm.base import GroundMotionModel, Prediction, Scenario, is_reverse, read_coefficients

COEFFICIENTS = read_coefficients("as97.csv")
A2, A4, A13, C1 = 0.512, -0.144, 0.17, 6.4


def equation(s: Scenario, period: float) -> Prediction:
    c, m = COEFFICIENTS[period], s.magnitude
    f1 = c["a1"] + np.where(m <= C1, A2, A4) * (m - C1) + c["a12"] * (8.5 - m) ** 2
    f1 = f1 + (c["a3"] + A13 * (m - C1)) * np.log(np.hypot(s.rrup, c["c4"]))
    f3 = np.interp(m, (5.8, C1), (c["a5"], c["a6"]))
    f4 = c["a9"] * np.clip(m - 5.5, 0, 1) * np.interp(s.rrup, (4, 8, 18, 25), (0, 1, 1, 0))
    ln_median = f1 + f3 * is_reverse(s.rake) + f4 * s.hanging_wall * (s.dip <= 70)
    return ln_median, c["b5"] - c["b6"] * np.clip(m - 5, 0, 2)


MODEL = GroundMotionModel(
    name="AS97",
    citation="Abrahamson and Silva (1997), doi:10.1785/gssrl.68.1.94",
    equation=equation,
    periods=tuple(COEFFICIENTS),
    vs30_ranges=((760, 760),),
    tabulated_by="rrup",
    needs=frozenset({"hanging_wall", "dip"}),
)
