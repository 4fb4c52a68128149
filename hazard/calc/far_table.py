"""Chances of exceedance for a rupture set's far ruptures, by magnitude, mechanism, dip, depth and distance.

Off the hanging wall, each NGA-West2 model sees one distance and at most one depth. Models that see the same
two share a layer of the table. A rupture's rate is shared between the nodes around it with weights that are
never negative: a quadratic in magnitude, a line in depth and a quadratic B-spline in distance.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from hazard.calc import lanes, scenarios
from hazard.calc.cache import lock, shared
from hazard.calc.chances import chance_table, level_blocks, pack, packed_blocks, shift_numbers
from hazard.calc.class_kernels import BAND_COSINES, BOX_KEYS, DEPTH_STEP, PANEL, RAKES, box_keys, dip_band
from hazard.calc.far_kernels import (
    FAR_KM,
    FIRST_ROOT,
    ROOT_STEP,
    SAMPLES,
    fit_nodes,
    tabled_bands,
)
from hazard.calc.lanes import LANES
from hazard.calc.rupture_classes import ModelSteps
from hazard.calc.sorting import distinct
from hazard.gmm.base import GroundMotionModel, Values
from hazard.settings import Settings
from hazard.sources.gmm_set import GmmSet
from hazard.sources.solution import mid_depth

BAND_DIPS = np.degrees(np.arccos(np.sqrt((BAND_COSINES[:-1] ** 2 + BAND_COSINES[1:] ** 2) / 2)))
LEAST_TRUNCATION = 2.5  # a sharper cut is too sharp for the nodes
MISFIT = 0.04  # the most by which a layer may miss a model's ln(median) for any trial rupture
# Bounds what is left of the hanging-wall terms in a table; see `tabled_bands`. This is for a model alone.
FADED = 0.003
DIPPING_BELOW = 7.0  # off the hanging wall, the models do not see the dip of a larger earthquake
USUAL_DEPTH = 50.0  # sets of ruptures that go no deeper need the same nodes of distance
ROWS, ROWS_AT_ONCE = 2048, 64

Mix = list[tuple[float, GroundMotionModel]]


class Layer(NamedTuple):
    distance: int  # 0 for Rjb, 1 for Rrup
    depth: int  # 0 for none, 1 for the top, 2 for the hypocentre


LAYERS = [Layer(*each) for each in product(range(2), range(3))]
ROW_KEYS = len(LAYERS), *BOX_KEYS[:-1]


def _rows(*columns: Values) -> np.ndarray:
    """Return scenarios on the footwall, from magnitude, rake, band of dip, depth and distance."""
    magnitude, rake, band, depth, distance = columns
    values = (
        magnitude,
        rake,
        BAND_DIPS[np.where(magnitude < DIPPING_BELOW, band, 2)],
        15.0,
        depth,
        depth,
        distance,
        distance,
        -distance,
    )
    rows = np.empty((len(values), *np.broadcast_shapes(*map(np.shape, values))), np.float32)
    for row, value in zip(rows, values, strict=True):
        row[:] = value
    return rows.reshape(len(values), -1)


def _layer_of(model: GroundMotionModel, period: float, settings: Settings) -> Layer | None:
    """Find the layer that can stand for a model, by trying it on ruptures that a table would take."""
    if not scenarios.is_compiled(model):
        return None
    exact, *others = (
        scenarios.predict([model], period, settings, _trials()).reshape(2, len(LAYERS) + 1, -1).swapaxes(0, 1)
    )
    misfits = np.abs(others - exact).max(axis=(1, 2))
    return LAYERS[misfits.argmin()] if misfits.min() < MISFIT else None


@cache
def _trials() -> np.ndarray:
    """Return random scenarios, and then the same as each of the `LAYERS` would have them."""
    low, high = (6, -180, 20, 5, 0, 0, FAR_KM**0.5, -1), (8.3, 180, 90, 25, 10, 1, 17, 1)
    magnitude, rake, dip, width, top, down, root, side = (
        np.random.default_rng(0).uniform(low, high, (400, 8)).T
    )
    rjb, bands, depths = root**2, dip_band.py_func(dip), (np.zeros_like(top), top, mid_depth(dip, width, top))
    rrup = np.hypot(rjb, top + 2 * down * (depths[2] - top))
    true = np.array([magnitude, rake, dip, width, top, depths[2], rjb, rrup, side * rjb], np.float32)
    tabled = bands < [tabled_bands.py_func(*each, FADED) for each in true[scenarios.RJB :].T]
    trials = (_rows(magnitude, rake, bands, depths[depth], (rjb, rrup)[to]) for to, depth in LAYERS)
    return np.hstack([each[:, tabled] for each in (true, *trials)]).copy()


@dataclass(frozen=True, eq=False)
class Boxes:
    """Rupture r lies in box `box[r]`, at `places[r]` of the way through its magnitudes, tops and hypocentres.

    A column of `corners` is a box's band of dip, place in `RAKES`, panel of magnitude and nodes of depth.
    """

    box: np.ndarray
    places: np.ndarray
    corners: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray, ruptures: np.ndarray, steps: ModelSteps) -> "Boxes":
        keys, places = box_keys(table, ruptures, steps.standing_for())
        found, box = distinct(keys)
        return cls(box, places, np.array(np.unravel_index(found, BOX_KEYS)))


class BoxTable(NamedTuple):
    """`FarTable.values`, with `rows[box, layer]`: the rows of the nodes of depth above and below each box."""

    values: np.ndarray
    rows: np.ndarray
    layers: np.ndarray
    bands: np.ndarray  # of each box


class FarTable:
    """`values[packed block, row, distance node, magnitude node, lane]`, which all rupture sets share.

    A row is of one layer, band of dip, rake, panel of magnitude and node of depth. It is filled on first use.
    """

    def __init__(
        self, gmm_set: GmmSet, settings: Settings, nodes: int, mixes: list[dict[Layer, Mix]]
    ) -> None:
        self._gmm_set, self._settings, self._mixes = gmm_set, settings, mixes
        self._layers = sorted({layer for mix in mixes for layer in mix})
        self._distances = (FIRST_ROOT + ROOT_STEP * np.arange(-1, nodes + 1)) ** 2
        self._row_of: dict[int, int] = {}
        self.values = lanes.aligned((packed_blocks(settings), ROWS, nodes, 3, LANES))
        self.faded = np.float32(FADED * min(sum(map(len, mix.values())) for mix in mixes))

    @property
    def nbytes(self) -> int:
        return self.values[:, : max(len(self._row_of), ROWS // 2)].nbytes

    def for_boxes(self, corners: np.ndarray) -> BoxTable:
        rows = np.empty((corners.shape[1], len(self._layers), 2), np.int32)
        band, rake, panel = corners[:3, :, None]
        shape = np.where(panel * PANEL < DIPPING_BELOW, band, 0), rake, panel
        with lock:
            for index, layer in enumerate(self._layers):
                depths = corners[2 + layer.depth, :, None] + (0, 1) if layer.depth else np.zeros(2, int)
                keys, places = distinct(np.ravel_multi_index((index, *shape, depths), ROW_KEYS).ravel())
                missing = [key for key in keys.tolist() if key not in self._row_of]
                for start in range(0, len(missing), ROWS_AT_ONCE):
                    self._fill(layer, missing[start : start + ROWS_AT_ONCE])
                rows[:, index] = np.array([self._row_of[key] for key in keys.tolist()])[places].reshape(-1, 2)
            return BoxTable(self.values, rows, np.array(self._layers), corners[0].astype(np.uint8))

    def _fill(self, layer: Layer, keys: list[int]) -> None:
        settings, first, stop = self._settings, len(self._row_of), len(self._row_of) + len(keys)
        if stop > self.values.shape[1]:
            blocks, _, *rest = self.values.shape
            before, self.values = self.values, lanes.aligned((blocks, 2 * stop, *rest))
            self.values[:, :first] = before[:, :first]
        _, band, rake, panel, depth = np.array(np.unravel_index(keys, ROW_KEYS))[..., None, None]
        rows = _rows(
            PANEL * (panel + SAMPLES), RAKES[rake], band, DEPTH_STEP * depth, self._distances[:, None]
        )
        count, blocks = rows.shape[1], level_blocks(settings)
        shifts = shift_numbers(rows[scenarios.MAGNITUDE], np.full(count, FAR_KM))
        each, samples = (
            (np.arange(count, dtype=np.uint32), shifts, np.ones(count, np.float32)),
            lanes.aligned((count, LANES)),
        )
        fitted = lanes.aligned((len(keys), *self.values.shape[2:]))
        for imt, (period, mix) in enumerate(zip(settings.periods, self._mixes, strict=True)):
            if layer in mix:
                weights, models = zip(*mix[layer], strict=True)
                predictions = scenarios.predict(models, period, settings, rows)
                for block in blocks:
                    samples[:] = 0
                    chances = chance_table(settings, block, self._gmm_set.has_branches(settings))
                    chances.add(samples, *each, np.array(weights, np.float32), predictions)
                    fit_nodes(samples, fitted)
                    column = imt * len(settings.levels) + block.start
                    pack(self.values[:, first:stop], fitted[..., : len(settings.levels[block])], column)
        self._row_of.update(zip(keys, range(first, stop), strict=True))


def far_table(gmm_set: GmmSet, settings: Settings, deepest: float) -> FarTable | None:
    """Return the table for ruptures down to a depth, or None if the mix cannot be put in one."""
    reach = gmm_set.max_distance(settings)
    if reach < FAR_KM or (settings.truncation or np.inf) < LEAST_TRUNCATION:
        return None
    nodes = int(((np.hypot(reach, max(deepest, USUAL_DEPTH)) + 1) ** 0.5 - FIRST_ROOT) / ROOT_STEP + 2.5)

    def make() -> FarTable | None:
        mixes: list[dict[Layer, Mix]] = [{} for _ in settings.periods]
        for mix, period in zip(mixes, settings.periods, strict=True):
            for weight, model in gmm_set.mix(period, settings):
                if (layer := _layer_of(model, period, settings)) is None:
                    return None
                mix.setdefault(layer, []).append((weight, model))
        return FarTable(gmm_set, settings, nodes, mixes)

    return shared(("far", gmm_set, settings, nodes), make)
