"""Atkinson and Boore (2003), global, for subduction earthquakes at the boundary of site classes B and C."""

import numpy as np

from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, Values, read_coefficients

INTERFACE = read_coefficients("ab03_interface.csv")
SLAB = read_coefficients("ab03_slab.csv")


def _log10_rock(s: Scenario, period: float) -> Values:
    """In cm/s², on class B."""
    c = (SLAB if s.slab else INTERFACE)[period]
    m = np.minimum(s.magnitude, 8.0 if s.slab else 8.5)
    spreading = 10 ** (0.301 - 0.01 * m) if s.slab else 10 ** (1.2 - 0.18 * m)
    r = np.hypot(s.rrup, 0.00724 * 10 ** (0.507 * m))
    return c["c1"] + c["c2"] * m + c["c3"] * np.minimum(s.zhyp, 100) + c["c4"] * r - spreading * np.log10(r)


def equation(s: Scenario, period: float) -> Prediction:
    c = (SLAB if s.slab else INTERFACE)[period]
    frequency = 100.0 if period == PGA else 1 / period
    linearity = 1 - np.clip(frequency - 1, 0, 1) * np.clip((10 ** _log10_rock(s, PGA) - 100) / 400, 0, 1)
    log10_y = _log10_rock(s, period) + linearity * c["c5"] / 2
    return np.log(10) * log10_y - np.log(980), np.log(10) * c["sigma"]


MODEL = GroundMotionModel(
    name="AB03",
    citation="Atkinson and Boore (2003), doi:10.1785/0120020156",
    equation=equation,
    periods=tuple(SLAB),
    vs30_ranges=((760, 760),),
    tabulated_by="rrup",
    needs=frozenset({"zhyp"}),
)
