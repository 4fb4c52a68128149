"""Sum exceedance over many scenarios by reading a table of it by ln(median) and sigma.

A row of the table holds `LANES` levels and all three added branches, so a prediction costs three rows.
"""

import math
from collections.abc import Sequence

import numpy as np

from hazard.calc import lanes
from hazard.calc.cache import lock, shared
from hazard.calc.compiled import Array, fast_kernel, part
from hazard.calc.exceedance import survival_at
from hazard.calc.lanes import LANES
from hazard.errors import HazardError
from hazard.settings import Settings
from hazard.sources.gmm_set import MAGNITUDE_STEPS, OUTER_WEIGHT, RJB_STEPS, SHIFTS

# Interpolation between nodes this close moves ground motion by under 0.1%.
LN_LOW, LN_STEP, LN_NODES = -16.0, 0.04, 512
# For levels over `USUAL_TOP`, as PGV's are, the nodes rise with them, at most until they end at 1,100 cm/s.
USUAL_TOP, MOST_RISE = 10.0, 2.52
# The nodes of sigma are the float32 numbers with five bits of mantissa, 32 to an octave.
SIGMA_LOW, SIGMA_HIGH, FRACTION_BITS = 0.125, 4.0, 18
FRACTION = (1 << FRACTION_BITS) - 1
FIRST_SIGMA, LAST_SIGMA = (
    int(np.float32(end).view(np.int32)) >> FRACTION_BITS for end in (SIGMA_LOW, SIGMA_HIGH)
)
SIGMAS = (np.arange(FIRST_SIGMA, LAST_SIGMA + 2, dtype=np.int32) << FRACTION_BITS).view(np.float32)
DISTINCT_SHIFTS, SHIFT_NUMBERS = np.unique(SHIFTS.ravel(), return_inverse=True)
MANY = 16  # scenarios for each owner, beyond which they are summed apart at first
RUN = 256  # scenarios whose places in the table are worked out together


def level_blocks(settings: Settings) -> list[slice]:
    return [slice(first, first + LANES) for first in range(0, len(settings.levels), LANES)]


def packed_blocks(settings: Settings) -> int:
    """Return how many rows hold every measure's levels, one after another with no lanes between."""
    return -(-len(settings.imts) * len(settings.levels) // LANES)


def pack(packed: np.ndarray, values: np.ndarray, column: int) -> None:
    """Write values[..., level] to packed[block, ..., lane], from one of its columns on."""
    while values.shape[-1]:
        block, lane = divmod(column, LANES)
        own, values = values[..., : LANES - lane], values[..., LANES - lane :]
        packed[block, ..., lane : lane + own.shape[-1]] = own
        column += own.shape[-1]


def unpacked(curves: np.ndarray, settings: Settings) -> np.ndarray:
    """Turn packed [block, site, lane] into [site, imt, level]."""
    shape = curves.shape[1], len(settings.imts), len(settings.levels)
    return curves.swapaxes(0, 1).reshape(shape[0], -1)[:, : shape[1] * shape[2]].reshape(shape)


def shift_numbers(magnitudes: np.ndarray, rjb: np.ndarray) -> np.ndarray:
    """Return the place in `DISTINCT_SHIFTS` of each scenario's added branches."""
    row, column = (
        (values >= low).view(np.uint8) + (values >= high)
        for values, (low, high) in ((rjb, RJB_STEPS), (magnitudes, MAGNITUDE_STEPS))
    )
    return SHIFT_NUMBERS.astype(np.uint8).take(3 * row + column)


class ChanceTable:
    """`values[sigma, shift, ln(median), level]`, filled as sigmas are asked for."""

    def __init__(self, levels: Sequence[float], truncation: float | None, has_branches: bool) -> None:
        self._ln_levels, self._truncation = np.log(levels), truncation
        rise = float(np.clip(math.log(max(levels) / USUAL_TOP), 0, MOST_RISE))
        self._ln_low = LN_LOW + LN_STEP * math.ceil(rise / LN_STEP)  # so that no level moves another's nodes
        self._shifts = DISTINCT_SHIFTS if has_branches else np.zeros(1)
        self.values = lanes.aligned((len(SIGMAS), len(self._shifts), LN_NODES, LANES))
        self._filled = np.zeros(len(SIGMAS), bool)

    @property
    def nbytes(self) -> int:
        """A mix fills about a quarter of the sigmas."""
        return self.values.nbytes // 4

    def add(
        self, out: Array, owners: Array, shifts: Array, rates: Array, weights: Array, predictions: Array
    ) -> None:
        """Add scenarios to out[their owner, lane], from predictions [model, ln median or sigma, scenario].

        `weights` are the models'.
        """
        if len(rates):
            self._fill(predictions[:, 1].min(), predictions[:, 1].max())
            sums = lanes.aligned((len(out) if len(rates) > MANY * len(out) else 0, LANES))
            _add(out, sums, self.values, self._ln_low, owners, shifts, rates, weights, predictions)

    def _fill(self, least: float, most: float) -> None:
        if not SIGMA_LOW <= least <= most <= SIGMA_HIGH:
            raise HazardError(
                f"a ground-motion model gives sigmas from {least:.3g} to {most:.3g}; "
                f"they must be from {SIGMA_LOW:g} to {SIGMA_HIGH:g}"
            )
        first, stop = np.searchsorted(SIGMAS, (least, most), "right") + np.array([-1, 1])
        if self._filled[first:stop].all():
            return
        # The shifts are whole hundredths, so one finer curve for each level serves all of them.
        margin, fine = math.ceil(100 * DISTINCT_SHIFTS.max()), round(100 * LN_STEP)
        ln_medians = self._ln_low + np.arange(-margin, fine * LN_NODES + margin)[:, None] / 100
        with lock:
            for node in first + np.flatnonzero(~self._filled[first:stop]):
                # Reading between nodes adds this much variance, on average.
                sigma = math.sqrt(SIGMAS[node] ** 2 - LN_STEP**2 / 6)
                chances = survival_at((self._ln_levels - ln_medians) / sigma, self._truncation)
                for row, shift in zip(
                    self.values[node], np.rint(100 * self._shifts).astype(int), strict=True
                ):
                    down, middle, up = (chances[margin + by :: fine][:LN_NODES] for by in (-shift, 0, shift))
                    row[:, : chances.shape[1]] = OUTER_WEIGHT * (down + up) + (1 - 2 * OUTER_WEIGHT) * middle
                self._filled[node] = True


def chance_table(settings: Settings, block: slice, has_branches: bool) -> ChanceTable:
    key = settings.levels[block], settings.truncation, has_branches
    return shared(("chances", *key), lambda: ChanceTable(*key))


@part
def empty_into(out: Array, sums: Array) -> None:
    """Add sums[owner, lane] to `out`, and clear them. Short sums lose little in rounding."""
    for owner in range(len(sums)):
        for lane in range(LANES):
            out[owner, lane] += sums[owner, lane]
        lanes.store(sums, owner * LANES, lanes.zeros())


@fast_kernel
def _add(
    out: Array,
    sums: Array,
    table: Array,
    ln_low: float,
    owners: Array,
    shifts: Array,
    rates: Array,
    weights: Array,
    predictions: Array,
) -> None:
    """A cell of the table is read as two triangles, whose diagonals alternate so that errors cancel."""
    one, models = np.float32(1), len(weights)
    offsets, corners = np.empty((models, 3, RUN), np.int32), np.empty((models, 3, RUN), np.float32)
    per_shift, per_sigma = np.int32(LN_NODES * (table.shape[1] > 1)), np.int32(LN_NODES * table.shape[1])
    bits, into, summed = predictions.view(np.int32), sums if len(sums) else out, 0
    for start in range(0, len(rates), RUN):
        first, count = np.uintp(start), np.uintp(min(RUN, len(rates) - start))
        for model in range(models):
            for i in range(count):
                x = (predictions[model, 0, first + i] - np.float32(ln_low)) * np.float32(1 / LN_STEP)
                x = min(max(x, np.float32(0)), np.float32(LN_NODES - 2))
                even, sigma = np.int32(np.int32(x + one) & -2), bits[model, 1, first + i]
                odd = np.int32(np.int32(x) | 1)
                across, rate = abs(x - np.float32(even)), weights[model] * rates[first + i]
                up = np.float32(np.int32(sigma & FRACTION)) * np.float32(1 / (FRACTION + 1))
                row = np.int32((sigma >> FRACTION_BITS) - FIRST_SIGMA) * per_sigma
                row = np.int32(row + np.int32(shifts[first + i]) * per_shift)
                third = np.int32(odd if across > up else np.int32(per_sigma + even))
                offsets[model, 0, i], corners[model, 0, i] = row + even, rate * (one - max(across, up))
                offsets[model, 1, i], corners[model, 1, i] = row + third, rate * abs(across - up)
                offsets[model, 2, i], corners[model, 2, i] = row + per_sigma + odd, rate * min(across, up)
        for i in range(count):
            a, b, c = lanes.zeros(), lanes.zeros(), lanes.zeros()
            for model in range(models):
                a = lanes.add(a, corners[model, 0, i], lanes.load(table, offsets[model, 0, i] * LANES))
                b = lanes.add(b, corners[model, 1, i], lanes.load(table, offsets[model, 1, i] * LANES))
                c = lanes.add(c, corners[model, 2, i], lanes.load(table, offsets[model, 2, i] * LANES))
            at = owners[first + i] * LANES
            lanes.store(
                into, at, lanes.add(lanes.load(into, at), one, lanes.add(lanes.add(a, one, b), one, c))
            )
        summed += RUN
        if summed >= MANY * len(out) or start + RUN >= len(rates):
            empty_into(out, sums)
            summed = 0
