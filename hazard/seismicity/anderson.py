"""Seismicity from geology: the equations of Anderson (1979).

Lengths are km, slip and convergence rates mm/yr, strain rates per year, and moment rates N·m/yr.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hazard.errors import HazardError
from hazard.mfd.moment import slip_moment_rate
from hazard.settings import number

SEISMIC_DEPTH = 15.0
B_VALUE = 0.86  # his value for southern California, after Allen and others (1965)
TENSOR_SHARE = 0.75  # of the scalar moment that lies along the convergence; equation A10
LOG_MOMENT_AT_ZERO = 9.0  # equation 6, whose 16.0 is in dyne-cm
STRESS_DROP = 100.0  # bars
B_LIMIT = 1.5  # from here the small earthquakes hold unbounded moment, and equation 9a fails


def moment_rate_from_slip(length: float, slip_rate: float, depth: float = SEISMIC_DEPTH) -> float:
    """Equation 1. He takes every fault's area as its length times the seismic depth, whatever its dip."""
    area = number(length, "the length", 0) * number(depth, "the depth", 0)
    return slip_moment_rate(area, number(slip_rate, "the slip rate", 0, from_low=True))


def moment_rate_from_convergence(length: float, rate: float, depth: float = SEISMIC_DEPTH) -> float:
    """Equation 2, for a zone whose sides are `length` long and close or part at `rate`."""
    rate = abs(number(rate, "the rate of convergence", -math.inf))
    return 2 * moment_rate_from_slip(length, rate, depth) / TENSOR_SHARE


def moment_rate_from_strain(area: float, strain_rate: float, depth: float = SEISMIC_DEPTH) -> float:
    """Equation 2 with the convergence as strain rate × width, so that only the area in km² matters."""
    side = math.sqrt(number(area, "the area", 0))
    rate = number(strain_rate, "the strain rate", -1, 1) * side * 1e6
    return moment_rate_from_convergence(side, rate, depth)


def max_magnitude_from_length(length: float) -> float:
    """Half the fault ruptures, by Thatcher and Hanks (1973) as he corrects them. It is unrounded."""
    return 1.5 * (math.log10(number(length, "the length", 0) / 2) + 2.1) + math.log10(STRESS_DROP)


def a_value(moment_rate: float, b: float, max_magnitude: float) -> float:
    """Equations 8 and 9a: 10^(a − bM) earthquakes a year per unit of magnitude spend the moment rate."""
    if not 0 < b < B_LIMIT:
        raise HazardError(f"b is {b:g}; it must be above 0 and below {B_LIMIT:g}")
    d = b / 1.5
    log_max_moment = LOG_MOMENT_AT_ZERO + 1.5 * number(max_magnitude, "the maximum magnitude", 0, 10)
    moment_rate = number(moment_rate, "the moment rate", 0)
    c = math.log10(moment_rate * (1 - d) * math.log(10)) - (1 - d) * log_max_moment
    return c - LOG_MOMENT_AT_ZERO * d + math.log10(1.5)


def rates_between(moment_rate: float, b: float, max_magnitude: float, edges: ArrayLike) -> np.ndarray:
    """Equation 5: the annual rate between each two neighbouring magnitudes, with none above the maximum."""
    scale = 10 ** a_value(moment_rate, b, max_magnitude) / (b * math.log(10))
    above = 10 ** (-b * np.minimum(np.asarray(edges, dtype=float), max_magnitude))
    return scale * (above[:-1] - above[1:])


def binned_rates(moment_rate: float, b: float, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres and rates of bins 0.1 wide from `low`; the last is cut short at `high`."""
    edges = np.minimum(low + 0.1 * np.arange(math.ceil((high - low) * 10 - 1e-6) + 1), high)
    return np.round((edges[:-1] + edges[1:]) / 2, 6), rates_between(moment_rate, b, high, edges)


class SlipRate(NamedTuple):
    rate: float
    low: float
    high: float


def slip_rate_from_offset(
    offset: float, age: float, offset_error: float = 0.0, age_error: float = 0.0
) -> SlipRate:
    """Return mm/yr from metres and years, each with its ±.

    The bounds pair the least offset with the greatest age and the reverse, as his Table 1 does.
    """
    offset = number(offset, "the offset", 0, from_low=True)
    age = number(age, "the age", 0)
    offset_error = number(offset_error, "the offset's uncertainty", 0, from_low=True)
    if number(age_error, "the age's uncertainty", 0, from_low=True) >= age:
        raise HazardError(
            f"the age is {age:g} ± {age_error:g} years; it may be zero, so the slip rate has no upper bound"
        )
    return SlipRate(
        1000 * offset / age,
        1000 * max(offset - offset_error, 0) / (age + age_error),
        1000 * (offset + offset_error) / (age - age_error),
    )
