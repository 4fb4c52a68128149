"""The ruptures of a rupture set, merged before they meet the ground-motion models.

Neighbouring sites are taken as a block. Each site ranks the subsections by distance; one pass over the
prefix tree finds every rupture's least ranks at all of the block's sites together; and ruptures of one class
with the same nearest subsections merge.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hazard.calc import rupture_kernels as kernels
from hazard.calc.cache import lock, per_object
from hazard.calc.exceedance import add_ruptures
from hazard.calc.histogram import Histogram, binned_curves, is_binned
from hazard.calc.rupture_classes import NEAR_KM, ModelSteps, rupture_classes
from hazard.calc.vector_loops import prediction_loop, subsection_distances
from hazard.geo.sites import Sites
from hazard.geo.subsections import NUMBER_MASK, ordering_keys
from hazard.geo.traces import arc_distances
from hazard.gmm.base import PGA, GroundMotionModel, Scenario
from hazard.gmm.nga import Equations, Inputs
from hazard.settings import Settings
from hazard.sources.base import Ruptures
from hazard.sources.gmm_set import at_site
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import DIP, MAGNITUDE, TOP, WIDTH, mid_depth, scenario_of

BLOCK_SITES = 64
RJB = Inputs._fields.index("rjb")


class Scenarios(NamedTuple):
    """Merged ruptures, as `rows` in the order of `Inputs`. Those that `sites[k]` sees end at `stops[k]`."""

    sites: np.ndarray
    stops: np.ndarray
    rows: np.ndarray
    rates: np.ndarray

    def owners(self) -> np.ndarray:
        return np.repeat(self.sites, np.diff(self.stops, prepend=0))

    def ruptures(self) -> Ruptures:
        return Ruptures(self.rates, _scenario(self.rows))


def _predictor(
    model: GroundMotionModel, period: float, settings: Settings
) -> Callable[[np.ndarray, np.ndarray], None]:
    """Return what writes ln medians and sigmas for rows of scenarios: a compiled loop, if it can be."""
    if isinstance(equations := model.equation, Equations):
        depths = (np.nan if depth is None else depth for depth in (settings.z1p0, settings.z2p5))
        site = (settings.vs30, settings.vs30_measured, *depths)
        return partial(prediction_loop(equations), equations.rows[period], equations.rows[PGA], site)

    def in_numpy(rows: np.ndarray, out: np.ndarray) -> None:
        out[0], out[1] = model.predict(at_site(_scenario(rows), settings), period)

    return in_numpy


def _scenario(rows: np.ndarray) -> Scenario:
    *table, _, rjb, rrup, rx = rows.astype(float)
    return scenario_of(table, rjb, rrup, rx)


class ClassedRuptures:
    """A rupture set's ruptures, sorted into classes. Those at rate 0 are left out; a rate may be negative."""

    def __init__(self, source: RuptureSet, steps: ModelSteps, rates: np.ndarray) -> None:
        classes, subsections = rupture_classes(source.solution, steps), source.solution.subsections
        counted = np.flatnonzero(rates)
        counted = counted[np.argsort(classes.near[counted], kind="stable")]
        tree = source.solution.tree.only(counted)
        # Following a branch to its end keeps a pass's memory reads close and its jumps predictable.
        self._tree = tree.renumbered(kernels.depth_first(tree.parent))
        self._classes = np.column_stack([classes.far[counted], classes.near[counted]])
        self._rates, self.gmm_set = rates[counted], source.gmm_set
        self.subsections = subsections.only(np.bincount(self._tree.subsection, None, subsections.count) > 0)
        depths = mid_depth(*classes.typical[[DIP, WIDTH, TOP]])
        self._typical = np.column_stack([*classes.typical, depths]).astype(np.float32)

    def merged_ruptures(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
        return ((batch.owners(), batch.ruptures()) for batch in self._scenarios(sites, settings))

    def add(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        """Add weight × the rates of exceedance to out[site, imt, level]."""
        if not is_binned(self.gmm_set, settings):
            for owners, ruptures in self.merged_ruptures(sites, settings):
                add_ruptures(out, owners, ruptures, self.gmm_set, settings, weight)
            return
        histogram = Histogram.empty(settings, self.gmm_set.has_branches(settings))
        mixes = []
        for period in settings.periods:
            weights, models = zip(*self.gmm_set.mix(period, settings), strict=True)
            mixes.append((np.array(weights), [_predictor(model, period, settings) for model in models]))
        for batch in self._scenarios(sites, settings):
            curves = np.empty((len(batch.sites), *out.shape[1:]))
            scenarios = batch.stops, batch.rows[MAGNITUDE], batch.rows[RJB], batch.rates
            for imt, (shares, predictors) in enumerate(mixes):
                predictions = np.empty((len(shares), 2, len(batch.rates)), np.float32)
                for index, predict in enumerate(predictors):
                    predict(batch.rows, predictions[index])
                curves[:, imt] = binned_curves(histogram, *scenarios, shares, predictions)
            if np.isnan(curves).any():
                curves = np.where(np.isnan(curves), self._unbinned(batch, settings), curves)
            out[batch.sites] += weight * curves

    def _unbinned(self, batch: Scenarios, settings: Settings) -> np.ndarray:
        curves = np.zeros((len(batch.sites), len(settings.imts), len(settings.levels)))
        owners = batch._replace(sites=np.arange(len(curves))).owners()
        add_ruptures(curves, owners, batch.ruptures(), self.gmm_set, settings, 1.0)
        return curves

    def _scenarios(self, sites: Sites, settings: Settings) -> Iterator[Scenarios]:
        tree, reach = self._tree, self.gmm_set.max_distance(settings)
        for block in _blocks(sites):
            vectors = sites.vectors[block]
            middle = vectors[len(block) // 2]
            radius = arc_distances(vectors, middle).max() + np.hypot(reach, self.subsections.deepest)
            in_reach = self.subsections.within(middle, radius)
            slots = int(in_reach.sum())
            if not slots:
                continue
            slot_of = np.where(in_reach, np.cumsum(in_reach) - 1, slots).astype(np.int32)
            local = self.subsections.only(in_reach)
            distances = subsection_distances(local.panels, slot_of[local.owner], slots, vectors)
            order = np.sort(ordering_keys(distances[:, :2])) & NUMBER_MASK
            ranks, by_rank = kernels.rank_subsections(order, distances, reach)
            state_of, states = kernels.nearest_states(tree.parent, tree.subsection, slot_of, ranks)
            near_ranks = (distances[:, 0] < NEAR_KM).sum(axis=1)
            is_near = (states[:, ::2] < near_ranks).any(axis=1)
            groups = kernels.group_ruptures(state_of, is_near, slots, tree.leaf, self._classes, self._rates)
            # Each site's pair of ranks is moved as one 32-bit word.
            nearest = np.ascontiguousarray(states.view(np.int32).T).view(np.int16).reshape(len(block), -1, 2)
            done = 0
            while done < len(block):
                by_site = nearest[done:], by_rank[done:], near_ranks[done:]
                stops, rows, rates = kernels.merge_groups(groups, *by_site, self._typical)
                yield Scenarios(block[done : done + len(stops)], stops, rows, rates)
                done += len(stops)


def whole(source: RuptureSet, settings: Settings) -> ClassedRuptures:
    return _whole(source, ModelSteps.of(source.gmm_set.models_used(settings)))


@per_object
def _whole(source: RuptureSet, steps: ModelSteps) -> ClassedRuptures:
    return ClassedRuptures(source, steps, source.rates)


@per_object
def _last_difference(source: RuptureSet) -> dict[Hashable, list[ClassedRuptures]]:
    return {}


def difference(source: RuptureSet, earlier: RuptureSet, settings: Settings) -> list[ClassedRuptures]:
    """Return ruptures with signed rates whose hazard is the source's less the earlier one's."""
    steps = ModelSteps.of(source.gmm_set.models_used(settings) | earlier.gmm_set.models_used(settings))
    last, key = _last_difference(source), (earlier.digest, steps)
    with lock:
        if key not in last:
            same = _same_ruptures(source, earlier, steps)
            now, before = source.rates.copy(), -earlier.rates
            now[same] += before[same]
            before[same] = 0
            last.clear()
            last[key] = [
                ClassedRuptures(each, steps, rates)
                for each, rates in ((source, now), (earlier, before))
                if rates.any()
            ]
        return last[key]


def _same_ruptures(source: RuptureSet, earlier: RuptureSet, steps: ModelSteps) -> np.ndarray:
    """Return the numbers of the ruptures that differ in nothing but rate."""
    one, other = source.solution, earlier.solution
    published, others = one.edited_from or one, other.edited_from or other
    if published.digest != others.digest or source.gmm_set.key != earlier.gmm_set.key:
        return np.zeros(0, int)
    # A retired subsection has no panels, so this also finds every rupture that only one of the two cuts.
    moved = published.tree.over_ruptures(np.logical_or, one.subsections.differing(other.subsections))
    return np.flatnonzero(
        ~moved & rupture_classes(one, steps).alike(rupture_classes(other, steps), len(moved))
    )


def _blocks(sites: Sites) -> Iterator[np.ndarray]:
    """Yield the numbers of sites that lie close together."""
    squares = sites.squares()
    order = np.lexsort((sites.lons, sites.lats, squares))
    for square in np.split(order, np.flatnonzero(np.diff(squares[order])) + 1):
        for start in range(0, len(square), BLOCK_SITES):
            yield square[start : start + BLOCK_SITES]
