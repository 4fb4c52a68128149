"""Boore, Joyner and Fumal (1997), for the average horizontal component."""

import numpy as np

from hazard.gmm.base import GroundMotionModel, Prediction, Scenario, is_normal, is_reverse, read_coefficients

COEFFICIENTS = read_coefficients("bjf97.csv")


def equation(s: Scenario, period: float) -> Prediction:
    c, dm = COEFFICIENTS[period], s.magnitude - 6
    b1 = np.where(is_reverse(s.rake), c["b1rv"], np.where(is_normal(s.rake), c["b1all"], c["b1ss"]))
    source = b1 + c["b2"] * dm + c["b3"] * dm**2
    path = c["b5"] * np.log(np.hypot(s.rjb, c["h"]))
    return source + path + c["bv"] * np.log(s.vs30 / c["va"]), np.hypot(c["sigma1"], c["sigma_e"])


MODEL = GroundMotionModel(
    name="BJF97",
    citation="Boore, Joyner and Fumal (1997), doi:10.1785/gssrl.68.1.128",
    equation=equation,
    periods=tuple(COEFFICIENTS),
    vs30_ranges=((180, 1500),),
    tabulated_by="rjb",
)
