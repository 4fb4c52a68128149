"""Spudich and others (1999), for extensional regimes: the geometric mean on rock or soil."""

import numpy as np

from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, read_coefficients

COEFFICIENTS = read_coefficients("sea99.csv")


def equation(s: Scenario, period: float) -> Prediction:
    c, dm = COEFFICIENTS[period], s.magnitude - 6
    log10_z = c["b1"] + c["b2"] * dm + c["b3"] * dm**2 + c["b5"] * np.log10(np.hypot(s.rjb, c["h"]))
    log10_z = log10_z + c["b6"] * (s.vs30 <= 360)
    # At a period, Z is pseudo-velocity in cm/s.
    to_g = 1.0 if period == PGA else 2 * np.pi / (980 * period)
    return np.log(10) * log10_z + np.log(to_g), np.log(10) * np.hypot(c["sigma1"], c["sigma2"])


MODEL = GroundMotionModel(
    name="SEA99",
    citation="Spudich and others (1999), Bulletin of the Seismological Society of America 89, 1156-1170",
    equation=equation,
    periods=tuple(COEFFICIENTS),
    vs30_ranges=((180, 360), (760, 760)),
    tabulated_by="rjb",
)
