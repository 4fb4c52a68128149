"""Sum exceedance over many scenarios by first binning their rates in ln(median) and sigma.

Each rate is shared between the four nodes around it, so the sum is exactly linear in the rates, and its
cost hardly depends on the number of levels.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazard.calc.compiled import kernel
from hazard.settings import Settings
from hazard.sources.gmm_set import survival

# Interpolation between nodes this close moves ground motion by under 0.1%.
LN_LOW, LN_STEP, LN_NODES = -16.0, 0.03, 672
SIGMA_LOW, SIGMA_STEP, SIGMA_NODES = 0.3, 0.0125, 64
MARGIN = 16  # nodes kept free at both ends for the added branches


@lru_cache(maxsize=4)
def _table(levels: tuple[float, ...], truncation: float | None) -> np.ndarray:
    ln_medians = LN_LOW + LN_STEP * np.arange(LN_NODES)
    sigmas = SIGMA_LOW + SIGMA_STEP * np.arange(SIGMA_NODES)
    return survival((np.log(levels) - ln_medians[:, None]) / sigmas[:, None, None], truncation)


class Histogram(NamedTuple):
    """Scratch space for one thread: rates by sigma, added branches' shift and ln(median)."""

    bins: np.ndarray
    used: np.ndarray  # which rows of `bins` hold rates
    extent: np.ndarray  # and between which nodes
    shifts: np.ndarray  # in nodes
    outer_weight: float  # of each shifted branch
    table: np.ndarray


def new_histogram(settings: Settings, shifts: np.ndarray, outer_weight: float) -> Histogram:
    return Histogram(
        np.zeros((SIGMA_NODES, len(shifts), LN_NODES)),
        np.zeros((SIGMA_NODES, len(shifts)), np.bool_),
        np.array([LN_NODES, 0]),
        shifts / LN_STEP,
        outer_weight,
        _table(settings.levels, settings.truncation),
    )


def exceedance(
    predictions: Iterable[tuple[float, np.ndarray, np.ndarray]], count: int, settings: Settings
) -> np.ndarray:
    """Return [scenario, level] as `GmmSet.exceedance` does for `count` scenarios, but from the table."""
    out, table = np.zeros((count, len(settings.levels))), _table(settings.levels, settings.truncation)
    for weight, ln_median, sigma in predictions:
        _look_up(table, ln_median.flatten(), sigma.flatten(), weight, out)
    return out


@kernel
def _place(ln_median: float, sigma: float) -> tuple[float, float]:
    """Written so that no value, not even NaN, lands outside the nodes."""
    x, y = (ln_median - LN_LOW) * (1 / LN_STEP), (sigma - SIGMA_LOW) * (1 / SIGMA_STEP)
    x, y = x if x > MARGIN else MARGIN, y if y > 0 else 0.0
    return min(x, LN_NODES - MARGIN - 2), min(y, SIGMA_NODES - 2)


@kernel
def _look_up(
    table: np.ndarray, ln_median: np.ndarray, sigma: np.ndarray, weight: float, out: np.ndarray
) -> None:
    for i in range(len(out)):
        x, y = _place(ln_median[i], sigma[i])
        node, row = int(x), int(y)
        right, upper = x - node, y - row
        for level in range(out.shape[1]):
            below = (1 - right) * table[row, node, level] + right * table[row, node + 1, level]
            above = (1 - right) * table[row + 1, node, level] + right * table[row + 1, node + 1, level]
            out[i, level] += weight * ((1 - upper) * below + upper * above)


@kernel
def add_rates(histogram: Histogram, predictions: np.ndarray, shift_of: np.ndarray, rates: np.ndarray) -> None:
    """Add scenarios, given as rows of ln(median) and sigma, and the number of each one's shift."""
    shifts, (low, high) = len(histogram.shifts), histogram.extent
    row, place = np.empty(len(rates), np.uint32), np.empty(len(rates), np.uint32)
    right, upper = np.empty(len(rates)), np.empty(len(rates))
    for i in range(len(rates)):
        x, y = _place(predictions[0, i], predictions[1, i])
        low, high = min(low, np.int32(x)), max(high, np.int32(x) + 2)
        row[i] = np.int32(y) * shifts + shift_of[i]
        place[i] = row[i] * LN_NODES + np.int32(x)
        right[i], upper[i] = x - np.int32(x), (y - np.int32(y)) * rates[i]
    histogram.extent[0], histogram.extent[1] = low, high
    bins, used = histogram.bins.ravel(), histogram.used.ravel()
    one, up = np.uint64(1), np.uint64(shifts * LN_NODES)
    for i in range(len(rates)):
        at, lower = np.uint64(place[i]), rates[i] - upper[i]
        used[row[i]] = True
        bins[at] += lower * (1 - right[i])
        bins[at + one] += lower * right[i]
        bins[at + up] += upper[i] * (1 - right[i])
        bins[at + up + one] += upper[i] * right[i]


@kernel
def empty_into(histogram: Histogram, out: np.ndarray, weight: float) -> None:
    """Add weight × the rate of exceeding each level to `out`, and start afresh."""
    bins, used, extent, shifts, outer_weight, table = histogram
    low, high = extent
    merged = np.zeros(LN_NODES)
    for sigma in range(SIGMA_NODES):
        any_used = False
        for shift in range(len(shifts)):
            if used[sigma, shift] or (sigma and used[sigma - 1, shift]):
                any_used = True
                rates, whole = bins[sigma, shift, low:high], int(shifts[shift])
                farther = outer_weight * (shifts[shift] - whole)
                _spread(merged[low:], rates, 1 - 2 * outer_weight)
                for side in (-1, 1):
                    _spread(merged[low + side * whole :], rates, outer_weight - farther)
                    _spread(merged[low + side * (whole + 1) :], rates, farther)
                rates[:] = 0.0
        if any_used:
            for node in range(low - MARGIN, high + MARGIN):
                rate, merged[node] = weight * merged[node], 0.0
                if rate:
                    for level in range(len(out)):
                        out[level] += rate * table[sigma, node, level]
    used[:] = False
    extent[0], extent[1] = LN_NODES, 0


@kernel
def _spread(onto: np.ndarray, values: np.ndarray, weight: float) -> None:
    for i in range(len(values)):
        onto[i] += weight * values[i]
