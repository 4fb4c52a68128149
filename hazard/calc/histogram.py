"""Sum exceedance over many scenarios by first binning their rates in ln(median) and sigma.

Each rate is shared between the four nodes around it, so the sum is exactly linear in the rates, and its
cost hardly depends on the number of levels.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazard.calc.compiled import kernel
from hazard.calc.exceedance import Predictions, tabulate
from hazard.gmm.nga import Equations
from hazard.settings import Settings
from hazard.sources.gmm_set import MAGNITUDE_STEPS, OUTER_WEIGHT, RJB_STEPS, SHIFTS, GmmSet

# Interpolation between nodes this close moves ground motion by under 0.1%.
LN_LOW, LN_STEP, LN_NODES = -16.0, 0.03, 672
SIGMA_LOW, SIGMA_STEP, SIGMA_NODES = 0.3, 0.0125, 64
SIGMA_HIGH = SIGMA_LOW + SIGMA_STEP * (SIGMA_NODES - 2)
MARGIN = 16  # nodes kept free at both ends for the added branches


class Histogram(NamedTuple):
    """Scratch space for one thread: rates by sigma, added branches' shift and ln(median)."""

    bins: np.ndarray
    used: np.ndarray  # which rows of `bins` hold rates
    extent: np.ndarray  # and between which nodes
    shifts: np.ndarray  # in nodes
    outer_weight: float  # of each shifted branch
    table: np.ndarray  # the chances of exceedance, as [sigma, ln(median), level]
    steps: np.ndarray  # the magnitudes, and then the distances, at which the shift changes

    @classmethod
    def empty(cls, settings: Settings, has_branches: bool) -> "Histogram":
        return cls(
            np.zeros((SIGMA_NODES, SHIFTS.size, LN_NODES)),
            np.zeros((SIGMA_NODES, SHIFTS.size), np.bool_),
            np.array([LN_NODES, 0]),
            SHIFTS.ravel() / LN_STEP * has_branches,
            OUTER_WEIGHT,
            _table(settings.levels, settings.truncation),
            np.array([MAGNITUDE_STEPS, RJB_STEPS], np.float32),
        )


@lru_cache(maxsize=4)
def _table(levels: tuple[float, ...], truncation: float | None) -> np.ndarray:
    settings = Settings(levels=levels, truncation=truncation)
    ln_medians = LN_LOW + LN_STEP * np.arange(LN_NODES)
    sigmas = SIGMA_LOW + SIGMA_STEP * np.arange(SIGMA_NODES)
    return tabulate([[(1.0, ln_medians, sigmas[:, None])]], (SIGMA_NODES, LN_NODES), settings)


def is_binned(gmm_set: GmmSet, settings: Settings) -> bool:
    """Binning costs a little accuracy, and saves time only beside models that are compiled."""
    return any(isinstance(model.equation, Equations) for model in gmm_set.models_used(settings))


def interpolated(predictions: Predictions, settings: Settings) -> np.ndarray:
    """Return chances of exceedance [scenario, level], read between the nodes as the binned rates are.

    For the many scenarios of a grid's table, this takes about half the time of `tabulate`.
    """
    predictions, table = list(predictions), _table(settings.levels, settings.truncation)
    if not all(sigma.min() > SIGMA_LOW and sigma.max() < SIGMA_HIGH for *_, sigma in predictions):
        return tabulate([predictions], predictions[0][1].shape, settings)
    out = np.zeros((predictions[0][1].size, len(settings.levels)))
    for weight, ln_median, sigma in predictions:
        _look_up(table, ln_median.flatten(), sigma.flatten(), weight, out)
    return out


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
def binned_curves(
    histogram: Histogram,
    stops: np.ndarray,
    magnitudes: np.ndarray,
    rjb: np.ndarray,
    rates: np.ndarray,
    weights: np.ndarray,
    predictions: np.ndarray,
) -> np.ndarray:
    """Return rates of exceedance [site, level], from predictions [model, ln median or sigma, scenario].

    Site k's scenarios end at `stops[k]`. Its curve is NaN if one of its sigmas lies outside the nodes.
    """
    shift_of = np.empty(len(rates), np.int32)
    (medium, large), (near, far) = histogram.steps
    for i in range(len(rates)):
        row = np.int32(rjb[i] >= near) + np.int32(rjb[i] >= far)
        shift_of[i] = 3 * row + np.int32(magnitudes[i] >= medium) + np.int32(magnitudes[i] >= large)
    out, start = np.zeros((len(stops), histogram.table.shape[2])), 0
    for site, stop in enumerate(stops):
        for model, weight in enumerate(weights):
            ln_medians, sigmas = predictions[model, 0, start:stop], predictions[model, 1, start:stop]
            if _add_rates(histogram, ln_medians, sigmas, shift_of[start:stop], rates[start:stop], weight):
                out[site] = np.nan
        _empty_into(histogram, out[site])
        start = stop
    return out


@kernel
def _place(ln_median: float, sigma: float) -> tuple[float, float]:
    """Written so that no value, not even NaN, lands outside the nodes."""
    x, y = (ln_median - LN_LOW) * (1 / LN_STEP), (sigma - SIGMA_LOW) * (1 / SIGMA_STEP)
    x, y = x if x > MARGIN else MARGIN, y if y > 0 else 0.0
    return min(x, LN_NODES - MARGIN - 2), min(y, SIGMA_NODES - 2)


@kernel
def _add_rates(
    histogram: Histogram,
    ln_medians: np.ndarray,
    sigmas: np.ndarray,
    shift_of: np.ndarray,
    rates: np.ndarray,
    weight: float,
) -> int:
    """Add scenarios, each with the number of its shift. Return how many sigmas lie outside the nodes."""
    outside = 0
    shifts, (low, high) = len(histogram.shifts), histogram.extent
    row, place = np.empty(len(rates), np.uint32), np.empty(len(rates), np.uint32)
    right, upper = np.empty(len(rates)), np.empty(len(rates))
    for i in range(len(rates)):
        x, y = _place(ln_medians[i], sigmas[i])
        outside += (y == 0) | (y == SIGMA_NODES - 2)
        low, high = min(low, np.int32(x)), max(high, np.int32(x) + 2)
        row[i] = np.int32(y) * shifts + shift_of[i]
        place[i] = row[i] * LN_NODES + np.int32(x)
        right[i], upper[i] = x - np.int32(x), (y - np.int32(y)) * weight * rates[i]
    histogram.extent[0], histogram.extent[1] = low, high
    bins, used = histogram.bins.ravel(), histogram.used.ravel()
    one, up = np.uint64(1), np.uint64(shifts * LN_NODES)
    for i in range(len(rates)):
        at, lower = np.uint64(place[i]), weight * rates[i] - upper[i]
        used[row[i]] = True
        bins[at] += lower * (1 - right[i])
        bins[at + one] += lower * right[i]
        bins[at + up] += upper[i] * (1 - right[i])
        bins[at + up + one] += upper[i] * right[i]
    return outside


@kernel
def _empty_into(histogram: Histogram, out: np.ndarray) -> None:
    """Add the rate of exceeding each level to `out`, and start afresh."""
    bins, used, extent, shifts, outer_weight, table, _ = histogram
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
                rate, merged[node] = merged[node], 0.0
                if rate:
                    for level in range(len(out)):
                        out[level] += rate * table[sigma, node, level]
    used[:] = False
    extent[0], extent[1] = LN_NODES, 0


@kernel
def _spread(onto: np.ndarray, values: np.ndarray, weight: float) -> None:
    for i in range(len(values)):
        onto[i] += weight * values[i]
