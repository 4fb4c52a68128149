"""The ruptures of a rupture set, merged before they meet the ground-motion models.

Neighbouring sites are taken as a block, and `states` finds every rupture's nearest subsections at all of them
together. The far ruptures of a state are summed from `far_table`, once for the block. The others merge by
class, in `near_kernels`, and meet the models.
"""

from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hazard.calc import far_kernels, near_kernels, scenarios, tree_kernels
from hazard.calc.cache import Workspace, lock, per_object
from hazard.calc.chances import packed_blocks, unpacked
from hazard.calc.exceedance import add_ruptures
from hazard.calc.far_table import Boxes, far_table
from hazard.calc.lanes import LANES
from hazard.calc.rupture_classes import ModelSteps, rupture_classes
from hazard.calc.sorting import distinct, order_by
from hazard.calc.states import NO_KEY, measure_slots, nearest_states
from hazard.calc.tables import repays_tables
from hazard.geo.sites import Sites
from hazard.geo.traces import arc_distances
from hazard.settings import Settings
from hazard.sources.base import Ruptures
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import DIP, TOP, WIDTH, mid_depth

BLOCK_SITES = 160
MEMO = 65_536
STATES = 16_384  # room for nearly any block's


class Block(NamedTuple):
    """Some close sites, the states that they see, and what `far_kernels` makes of those."""

    sites: np.ndarray
    states: np.ndarray
    tabled: np.ndarray
    sums: tuple[np.ndarray, ...]
    groups: near_kernels.Groups
    space: Workspace

    def scenarios(self) -> Iterator[near_kernels.Scenarios]:
        return near_kernels.merged_scenarios(self.groups, self.states, self.tabled, self.space)


class ClassedRuptures:
    """A set's ruptures, in boxes and classes. Those at rate 0 are left out; a rate may be negative."""

    def __init__(self, source: RuptureSet, steps: ModelSteps, rates: np.ndarray) -> None:
        solution, classes = source.solution, rupture_classes(source.solution, steps)
        counted = np.flatnonzero(rates)
        boxes = Boxes.of(solution.table, counted, steps)
        firsts, order = order_by(boxes.box, boxes.corners.shape[1])
        counted, bands = counted.take(order), boxes.corners[0].astype(np.uint8)
        self.gmm_set, self._rates, self._corners = source.gmm_set, rates.take(counted), boxes.corners
        self._tree = tree = tree_kernels.only(solution.tree, counted)
        self._boxed = tree.leaf, firsts, bands, boxes.places.take(order, 0), self._rates
        self._classes = np.column_stack(
            [classes.far.take(counted), classes.near.take(counted), bands.repeat(np.diff(firsts))]
        )
        depths = mid_depth(*classes.typical[[DIP, WIDTH, TOP]])
        self._typical = np.column_stack([*classes.typical, depths]).astype(np.float32)
        count = solution.subsections.count
        # A root steps from one past the last subsection.
        before = np.append(tree.subsection, np.int32(count)).take(tree.parent)
        pairs, self._step = distinct(before << 16 | tree.subsection)
        self._steps = np.column_stack([pairs >> 16, pairs & 0xFFFF])
        self.subsections = solution.subsections.only(np.bincount(self._steps[:, 1], None, count) > 0)

    def merged_ruptures(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
        for block in self._blocks(sites, settings, np.float32(0)):
            for owners, rows, rates in block.scenarios():
                yield block.sites[owners], Ruptures(rates.astype(float), scenarios.scenario_in(rows))

    def add(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        """Add weight × the rates of exceedance to out[site, imt, level]."""
        if not scenarios.any_compiled(self.gmm_set, settings):
            for owners, ruptures in self.merged_ruptures(sites, settings):
                add_ruptures(out, owners, ruptures, self.gmm_set, settings, weight)
            return
        if not self.subsections.reach(sites.vectors, self.gmm_set.max_distance(settings)).any():
            return
        is_tabled = repays_tables(sites, settings)
        far = far_table(self.gmm_set, settings, self.subsections.deepest) if is_tabled else None
        table = far.for_boxes(self._corners) if far else None
        for block in self._blocks(sites, settings, far.faded if far else np.float32(0)):
            curves = np.zeros((packed_blocks(settings), len(block.sites), LANES))
            if table:
                far_kernels.add_far(curves, tuple(table), block.states, block.tabled, block.sums)
            curves = unpacked(curves, settings)
            for batch in block.scenarios():
                curves += scenarios.exceedance(self.gmm_set, settings, len(block.sites), *batch)
            out[block.sites] += weight * curves

    def _blocks(self, sites: Sites, settings: Settings, faded: np.float32) -> Iterator[Block]:
        """A block's states hold only until the next is asked for."""
        reach, state_of = self.gmm_set.max_distance(settings), np.empty(len(self._step) + 1, np.int32)
        space = Workspace()
        for block in _close_sites(sites):
            states = self._states(sites.vectors[block], reach, space, state_of)
            if len(states):
                tabled, least, is_near = far_kernels.view_states(states, faded)
                sums, left = far_kernels.sum_moments(state_of, least, *self._boxed)
                groups = near_kernels.group_ruptures(
                    *left, is_near, self._classes, self._rates, self._typical
                )
                yield Block(block, states, tabled, sums, groups, space)

    def _states(
        self, vectors: np.ndarray, reach: float, space: Workspace, state_of: np.ndarray
    ) -> np.ndarray:
        """Return the states of some sites, and write each node's to `state_of`."""
        middle = vectors.sum(axis=0) / np.linalg.norm(vectors.sum(axis=0))
        radius = arc_distances(vectors, middle).max() + np.hypot(reach, self.subsections.deepest)
        in_reach = np.append(self.subsections.within(middle, radius), False)
        slot_of, slots = (np.cumsum(in_reach) * in_reach).astype(np.int32), int(in_reach.sum())
        if not slots:
            return np.zeros(0)
        local, made, room = self.subsections.only(in_reach), 0, STATES
        while not made:
            states = space.array("states", (slots + room, 2, len(vectors)), np.int64)
            states[0], room = NO_KEY, 4 * room
            measure_slots(local.panels, slot_of[local.owner], vectors.T.copy(), float(reach), states)
            bounds, memo = space.array("bounds", (len(states), 2, 2), np.int64), np.full(MEMO, -1)
            tree = self._tree.parent, self._step, slot_of[self._steps]
            made = nearest_states(*tree, states, slots + 1, bounds, memo, state_of)
        return states[:made]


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
    count = len(moved)
    moved |= (one.table[:, :count] != other.table[:, :count]).any(axis=0)
    return np.flatnonzero(~moved & rupture_classes(one, steps).alike(rupture_classes(other, steps), count))


def _close_sites(sites: Sites) -> Iterator[np.ndarray]:
    """Yield the numbers of sites that lie close together."""
    if not len(sites):
        return
    squares = sites.squares()
    order = np.lexsort((sites.lons, sites.lats, squares))
    starts, first = np.flatnonzero(np.diff(squares[order])) + 1, 0
    for start, stop in pairwise([*starts, len(order), len(order)]):
        # Every block costs a pass over all ruptures, so a square with few sites joins the next one east.
        is_next = start < stop and squares[order[start]] <= squares[order[first]] + 1
        if not (is_next and stop - first <= BLOCK_SITES):
            yield from np.array_split(order[first:start], -(-(start - first) // BLOCK_SITES))
            first = start
