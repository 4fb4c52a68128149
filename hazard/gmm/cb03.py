"""Campbell and Bozorgnia (2003), at the boundary of site classes B and C."""

import numpy as np

from hazard.gmm import bjf97
from hazard.gmm.base import (
    GroundMotionModel,
    Prediction,
    Scenario,
    Values,
    is_reverse,
    read_coefficients,
)

COEFFICIENTS = read_coefficients("cb03.csv")


def terms(
    m: Values, rseis: Values, reverse: Values, thrust: Values, wall: Values, period: float
) -> Prediction:
    """The relation, given its mechanism flags and its hanging-wall factor from 0 to 1."""
    c = COEFFICIENTS[period]
    # Half soft rock and half firm rock is 620 m/s; BJF97's site term carries that to 760.
    g = c["c5"] + 0.5 * (c["c6"] + c["c7"])
    site = 0.5 * (c["c13"] + c["c14"]) + bjf97.COEFFICIENTS[period]["bv"] * np.log(760 / 620)
    source = c["c1"] + c["c2"] * m + c["c3"] * (8.5 - m) ** 2 + c["c10"] * reverse + c["c11"] * thrust
    path = c["c4"] * np.log(np.hypot(rseis, g * np.exp(c["c8"] * m + c["c9"] * (8.5 - m) ** 2)))
    f5 = c["c15"] * wall * np.clip(m - 5.5, 0, 1) * np.minimum(rseis / 8, 1)
    return source + path + site + f5, c["c16"] - 0.07 * np.minimum(m, 7.4)


def equation(s: Scenario, period: float) -> Prediction:
    reverse = is_reverse(s.rake)
    wall = np.where(s.rjb < 1, 1.0, np.maximum(1 - s.rjb / 5, 0)) * (reverse & (s.dip <= 70))
    return terms(s.magnitude, s.rseis, reverse & (s.dip >= 45), reverse & (s.dip < 45), wall, period)


MODEL = GroundMotionModel(
    name="CB03",
    citation="Campbell and Bozorgnia (2003), doi:10.1785/0120020029",
    equation=equation,
    periods=tuple(COEFFICIENTS),
    vs30_ranges=((760, 760),),
    tabulated_by="rseis",
    needs=frozenset({"rjb", "dip"}),
)
