"""Chances of exceedance read from a fine table of the survival function, ten times faster than erfc."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

SIGMAS = 8
STEPS_PER_SIGMA = 200


@lru_cache(maxsize=16)
def survival_curve(truncation: float | None) -> np.ndarray:
    """Return `motion.survival` from -8 to 8 sigmas; beyond 8 it is taken as 0."""
    epsilons = np.linspace(-SIGMAS, SIGMAS, 2 * SIGMAS * STEPS_PER_SIGMA + 1)
    tails = np.array([math.erfc(epsilon / math.sqrt(2)) / 2 for epsilon in epsilons])
    cut = math.erfc(min(truncation or SIGMAS, SIGMAS) / math.sqrt(2)) / 2
    return np.append(np.maximum(tails - cut, 0) / (1 - cut), 0.0)


@njit(cache=True, nogil=True, error_model="numpy")
def add_lognormals(
    out: np.ndarray,
    imt: int,
    owners: np.ndarray,
    rates: np.ndarray,
    ln_medians: np.ndarray,
    sigmas: np.ndarray,
    ln_levels: np.ndarray,
    curve: np.ndarray,
) -> None:
    """Add ruptures one by one to out[owner, imt, level]. Levels rise."""
    for i, owner in enumerate(owners):
        slope = STEPS_PER_SIGMA / sigmas[i]
        for level in range(len(ln_levels)):
            place = max((ln_levels[level] - ln_medians[i]) * slope + SIGMAS * STEPS_PER_SIGMA, 0.0)
            if not place < len(curve) - 1:
                break
            below = int(place)
            if curve[below] == 0:
                break
            out[owner, imt, level] += rates[i] * (
                curve[below] + (place - below) * (curve[below + 1] - curve[below])
            )
