"""What the three subduction models of the USGS's 2018 national model share, as the USGS applies them."""

import math
from collections.abc import Callable, Collection

from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, read_coefficients

PERIODS: tuple[float, ...] = (PGA, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75)
PERIODS += (1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.5, 10.0)
BASIN = read_coefficients("cb14.csv") | read_coefficients("cb14_basin.csv")
BASIN_DEPTH = 3.0  # km of Z2.5, from which a basin amplifies
BASIN_PERIOD = 0.5  # s, above which it does so
BASIN_TAPER = {0.75: 0.585}  # the term comes in between 0.5 and 1 s

Equation = Callable[[Scenario, float], Prediction]


def _basin(z2p5: float | None, period: float) -> float:
    """The deep part of f_sed in Campbell and Bozorgnia (2014)."""
    if z2p5 is None or z2p5 <= BASIN_DEPTH or period <= BASIN_PERIOD:
        return 0.0
    size = BASIN[period]["c16"] * BASIN[period]["k3"] * math.exp(-0.75) * BASIN_TAPER.get(period, 1.0)
    return size * (1 - math.exp(-0.25 * (z2p5 - BASIN_DEPTH)))


def between_rows(tabulated: Equation, rows: Collection[float]) -> Equation:
    """Add the basin term, and give a period that has no row by a straight line between its neighbours."""

    def equation(s: Scenario, period: float) -> Prediction:
        if period in rows:
            ln_median, sigma = tabulated(s, period)
            return ln_median + _basin(s.z2p5, period), sigma
        below, above = max(row for row in rows if row < period), min(row for row in rows if row > period)
        share, low, high = (period - below) / (above - below), equation(s, below), equation(s, above)
        return low[0] + share * (high[0] - low[0]), low[1] + share * (high[1] - low[1])

    return equation


def interface_model(name: str, citation: str, equation: Equation) -> GroundMotionModel:
    return GroundMotionModel(
        name, citation, equation, PERIODS, ((150, 1500),), tabulated_by="rrup", interface_only=True
    )
