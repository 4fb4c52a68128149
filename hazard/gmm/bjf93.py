"""Boore, Joyner and Fumal (1993, revised 1995), PGA: equation 5 of Petersen and others (1996)."""

import numpy as np

from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, is_normal, is_reverse


def equation(s: Scenario, period: float) -> Prediction:
    b1 = np.where(is_reverse(s.rake), -0.051, np.where(is_normal(s.rake), -0.105, -0.136))
    # Firm rock is half class B and half class C, as printed; alluvium is class C.
    gb, gc = (0.5, 0.5) if s.vs30 > 360 else (0.0, 1.0)
    log10_pga = b1 + 0.229 * (s.magnitude - 6) - 0.778 * np.log10(np.hypot(s.rjb, 5.57))
    return np.log(10) * (log10_pga + 0.162 * gb + 0.251 * gc), 0.520


MODEL = GroundMotionModel(
    name="BJF93",
    citation="Boore, Joyner and Fumal (1993), as revised in Petersen and others (1996)",
    equation=equation,
    periods=(PGA,),
    vs30_ranges=((180, 360), (760, 760)),
    tabulated_by="rjb",
)
