"""Chances of exceedance, tabulated once by magnitude and distance and shared between sources.

Distance nodes are the float32 numbers with five bits of mantissa, less 4 km: 32 to an octave, 0.125 km
apart at the fault. A kernel reads the node and the fraction beyond it straight from a distance's bits.
"""

import math
import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hazard.geo.sites import Sites
from hazard.geo.surface import SEISMOGENIC_DEPTH
from hazard.gmm import Scenario
from hazard.gmm.base import Values
from hazard.settings import Settings
from hazard.sources.base import Source
from hazard.sources.gmm_set import GmmSet, at_site

T = TypeVar("T")
Predictions = Iterable[tuple[float, np.ndarray, np.ndarray]]

OFFSET = 4.0
NODES_PER_OCTAVE = 32
MIN_MAGNITUDE, MAX_MAGNITUDE, MAGNITUDE_STEP = 0.0, 10.0, 0.05
MAGNITUDE_NODES = round((MAX_MAGNITUDE - MIN_MAGNITUDE) / MAGNITUDE_STEP) + 2
BLOCK = 16  # a row is padded to whole blocks of levels, which the kernels sum as one vector
NEAR_RJB = 5  # CB03's hanging-wall term has a layer for each km of Rjb below this
DEEPEST = 100.0  # how far Rrup may pass Rjb

_lock = threading.RLock()


def distance_nodes(reach: float) -> np.ndarray:
    octaves = np.arange(int(np.log2((reach + OFFSET) / OFFSET)) + 2)[:, None]
    nodes = (OFFSET * 2.0**octaves * (1 + np.arange(NODES_PER_OCTAVE) / NODES_PER_OCTAVE)).ravel() - OFFSET
    return nodes[: np.searchsorted(nodes, reach) // 2 * 2 + 2]  # rows are summed in pairs


def columns(settings: Settings) -> int:
    return -(-len(settings.imts) * len(settings.levels) // BLOCK) * BLOCK


def aligned_zeros(*shape: int) -> np.ndarray:
    """Return float32 zeros that start on a cache line, so that no block straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + BLOCK, dtype=np.float32)
    skip = -spare.ctypes.data % (4 * BLOCK) // 4
    return spare[skip : skip + size].reshape(shape)


def _accumulate(
    out: np.ndarray,
    imt: int,
    owners: np.ndarray,
    rates: Values,
    predictions: Predictions,
    settings: Settings,
    shape: tuple[int, ...],
) -> None:
    from hazard.calc.exceedance import add_lognormals, survival_curve

    ln_levels, curve = np.log(settings.levels), survival_curve(settings.truncation)
    for weight, *prediction in predictions:
        flat = (
            np.broadcast_to(values, shape).astype(float, order="C").ravel()
            for values in (weight * rates, *prediction)
        )
        add_lognormals(out, imt, owners, *flat, ln_levels, curve)  # type: ignore[call-arg]


def chances(
    predict: Callable[[float], Predictions], shape: tuple[int, ...], settings: Settings
) -> np.ndarray:
    """Return table rows [*shape, column], given the weighted ln medians and sigmas of each period."""
    out = np.zeros((math.prod(shape), len(settings.imts), len(settings.levels)))
    for imt, period in enumerate(settings.periods):
        _accumulate(out, imt, np.arange(len(out)), 1.0, predict(period), settings, shape)
    return out.reshape(*shape, -1)


@lru_cache(maxsize=4)
def _store(settings: Settings) -> dict[Hashable, Any]:
    return {}


def remembered(settings: Settings, key: Hashable, make: Callable[[], T]) -> T:
    """Return a table, made once in this process for each of the last few settings."""
    with _lock:
        store = _store(settings)
        if key not in store:
            store[key] = make()
        return store[key]


def _needs(gmm_set: GmmSet, settings: Settings) -> set[str] | None:
    """Return the rupture fields that the mix reads, or None if it cannot be tabulated."""
    models = [model for period in settings.periods for _, model in gmm_set.mix(period, settings)]
    if not all(model.tabulable for model in models) or gmm_set.has_branches(settings):
        return None
    return {need for model in models for need in model.needs}


def magnitude_nodes(magnitudes: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Share each rate between the two magnitude nodes beside it, and return the nodes with their rates."""
    place = np.round((magnitudes - MIN_MAGNITUDE) / MAGNITUDE_STEP, 6)
    below = place.astype(int)
    totals = np.bincount(below, rates * (1 + below - place), MAGNITUDE_NODES)
    totals += np.bincount(below + 1, rates * (place - below), MAGNITUDE_NODES)
    nodes = np.flatnonzero(totals)
    return nodes, totals[nodes]


def groups_at_nodes(groups: Iterable[Iterable[np.ndarray]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each group's magnitudes and rates, return where its nodes start, all nodes, and their rates."""
    nodes, rates = zip(*(magnitude_nodes(*group) for group in groups), strict=True)
    return np.cumsum([0, *map(len, nodes)]), np.concatenate(nodes), np.concatenate(rates).astype(np.float32)


class DistanceHistogram(NamedTuple):
    """Rupture positions as sites see them. The rows of `sites[k]` end at `stops[k]`.

    A row is a share of its group's rate, Rjb, Rrup, Rseis, Rx and the hanging-wall flag.
    """

    sites: np.ndarray
    stops: np.ndarray
    rows: np.ndarray
    groups: np.ndarray

    def by_magnitude(
        self, firsts: np.ndarray, magnitudes: np.ndarray, rates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
        """Repeat each row for the magnitudes of its group g, those from `firsts[g]` to `firsts[g + 1]`.

        Return each rupture's site, magnitude and rate, and the other columns.
        """
        repeats = np.diff(firsts)[self.groups]
        rows = np.repeat(np.arange(len(repeats)), repeats)
        which = (firsts[self.groups] - np.cumsum(repeats) + repeats)[rows] + np.arange(len(rows))
        shares, *distances = self.rows[rows].T.astype(float, order="C")
        sites = np.repeat(self.sites, np.diff(self.stops, prepend=0))
        return sites[rows], magnitudes[which], shares * rates[which], distances


@dataclass(frozen=True)
class Style:
    """What a tabulable model sees of a rupture, apart from magnitude and distance.

    `upright_top` is the top of a vertical fault, whose distances all follow from Rjb.
    """

    rake: float
    dip: float
    zhyp: float
    upright_top: float | None = None


class RuptureTable:
    """`values[magnitude node, layer, distance node, column]`, filled as magnitudes are asked for.

    A layer sums the models that share a distance. `layers` tells the kernel the layer of Rjb, of Rrup, of
    Rrup on the hanging wall, of Rseis, and the first of those of Rseis by km of Rjb; -1 where there is none.
    """

    def __init__(self, gmm_set: GmmSet, settings: Settings, style: Style) -> None:
        self.gmm_set, self.settings = gmm_set, settings
        self.nodes = r = distance_nodes(gmm_set.max_distance(settings) + DEEPEST)
        base = at_site(Scenario(0.0, rake=style.rake, dip=style.dip, zhyp=style.zhyp), settings)
        models = {model for period in settings.periods for _, model in gmm_set.mix(period, settings)}
        wanted: list[Sequence[tuple[str | None, Scenario]]] = [[], [], [], [], []]
        if style.upright_top is not None:
            top, deep = style.upright_top, max(style.upright_top, SEISMOGENIC_DEPTH)
            wanted[0] = [(None, replace(base, rjb=r, rrup=np.hypot(r, top), rseis=np.hypot(r, deep)))]
        else:
            base = replace(base, rjb=r, rrup=r, rseis=np.maximum(r, SEISMOGENIC_DEPTH))
            used = {model.distance for model in models}
            needs = {need for model in models for need in model.needs if style.dip <= 70}
            wanted[0] = [("rjb", base)] * ("rjb" in used)
            wanted[1] = [("rrup", base)] * ("rrup" in used)
            wanted[2] = [("rrup", replace(base, hanging_wall=1.0))] * ("hanging_wall" in needs)
            wanted[3] = [("rseis", replace(base, rjb=float(NEAR_RJB)))] * ("rseis" in used)
            wanted[4] = [("rseis", replace(base, rjb=float(km))) for km in range(NEAR_RJB)] * ("rjb" in needs)
        firsts = np.cumsum([0] + [len(group) for group in wanted])
        self.layers = np.array([firsts[i] if group else -1 for i, group in enumerate(wanted)])
        self._scenarios = [layer for group in wanted for layer in group]
        self.values = aligned_zeros(MAGNITUDE_NODES, len(self._scenarios), len(r), columns(settings))
        self._filled = np.zeros(MAGNITUDE_NODES, dtype=bool)

    def add(
        self,
        out: np.ndarray,
        seen: DistanceHistogram,
        firsts: np.ndarray,
        nodes: np.ndarray,
        rates: np.ndarray,
        weight: float,
    ) -> None:
        """Add sightings to `out`. Group g has the magnitude nodes from firsts[g] to firsts[g + 1]."""
        from hazard.calc import kernels

        self._fill(nodes)
        flat = out.reshape(len(out), -1)
        kernels.add_sightings(flat, *seen, firsts, nodes, rates, self.values, self.layers, weight)

    def _fill(self, nodes: np.ndarray) -> None:
        if self._filled[nodes].all():
            return
        with _lock:
            missing = np.unique(nodes[~self._filled[nodes]])
            if not missing.size:  # another thread filled them while this one waited
                return
            magnitudes = np.round(MIN_MAGNITUDE + MAGNITUDE_STEP * missing[:, None], 6)
            for layer, (distance, scenario) in enumerate(self._scenarios):
                predict = partial(self._predictions, replace(scenario, magnitude=magnitudes), distance)
                rows = chances(predict, (len(missing), len(self.nodes)), self.settings)
                self.values[missing, layer, :, : rows.shape[-1]] = rows
            self._filled[missing] = True

    def _predictions(self, scenario: Scenario, distance: str | None, period: float) -> Predictions:
        mix = self.gmm_set.mix(period, self.settings)
        return [
            (w, *model.predict(scenario, period)) for w, model in mix if distance in (None, model.distance)
        ]


def rupture_table(gmm_set: GmmSet, settings: Settings, style: Style) -> RuptureTable | None:
    """Return the table shared by all styles that the models cannot tell from this one, if they allow one."""
    needs = remembered(settings, gmm_set, lambda: _needs(gmm_set, settings))
    if needs is None:
        return None
    dip = 90.0 if "dip" not in needs or style.dip > 70 else 60.0 if style.dip >= 45 else 30.0
    style = Style(style.rake, dip, round(style.zhyp, 1) if "zhyp" in needs else 0.0, style.upright_top)
    return remembered(settings, (gmm_set, style), lambda: RuptureTable(gmm_set, settings, style))


def add_directly(source: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
    """Evaluate, at each sighting, models that see too much of a rupture to be tabulated."""
    for owners, batch in source.ruptures_at(sites, settings):
        for imt, period in enumerate(settings.periods):
            predictions = source.gmm_set.predictions(batch.scenario, period, settings)
            _accumulate(out, imt, owners, weight * batch.rates, predictions, settings, owners.shape)
