"""The tuned path for a rupture set.

Neighbouring sites are taken as a block. Each site ranks the subsections by distance; one pass over the
prefix tree finds every rupture's least ranks at all of the block's sites together; ruptures of one class
with the same nearest subsections merge; and only what is left meets the ground-motion models.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hazard.calc.block_loops import MODELS, block_curves, block_distances
from hazard.calc.histogram import new_histogram
from hazard.calc.rupture_classes import NEAR_KM, rupture_classes
from hazard.calc.rupture_kernels import (
    depth_first,
    group_ruptures,
    nearest_states,
    rank_subsections,
    site_scenarios,
)
from hazard.geo.sites import Sites
from hazard.geo.subsections import NUMBER_MASK, ordering_keys
from hazard.geo.traces import arc_distances
from hazard.gmm.base import PGA
from hazard.gmm.epistemic import OUTER_WEIGHT, SHIFTS
from hazard.settings import Settings
from hazard.sources.gmm_set import NGA_WEST2
from hazard.sources.solution import DIP, TOP, WIDTH, Solution, mid_depth

BLOCK_DEGREES, BLOCK_SITES = 0.3, 64


class View(NamedTuple):
    """The ruptures as a block of sites sees them; `site_scenarios` says what the parts hold."""

    groups: tuple[np.ndarray, np.ndarray, np.ndarray]
    nearest: np.ndarray
    by_rank: np.ndarray
    near_ranks: np.ndarray


class ClassedRuptures:
    """Ruptures ready for the tuned path. Those at rate 0 are left out, and a rate may be negative."""

    def __init__(self, solution: Solution, rates: np.ndarray) -> None:
        classes, subsections = rupture_classes(solution), solution.subsections
        kept = np.flatnonzero(rates)
        kept = kept[np.argsort(classes.near[kept], kind="stable")]
        tree = solution.tree.only(kept)
        # Following a branch to its end keeps a pass's memory reads close and its jumps predictable.
        self._tree = tree.renumbered(depth_first(tree.parent))
        self._classes, self._rates = np.column_stack([classes.far[kept], classes.near[kept]]), rates[kept]
        self.subsections = subsections.only(np.bincount(self._tree.subsection, None, subsections.count) > 0)
        typical = classes.typical
        self._typical = np.column_stack(
            [*typical, mid_depth(typical[DIP], typical[WIDTH], typical[TOP])]
        ).astype(np.float32)

    def add(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        """Add weight × the rates of exceedance to out[site, imt, level]."""
        histogram = new_histogram(settings, SHIFTS.ravel() * (settings.gmm is None), OUTER_WEIGHT)
        depths = (np.nan if depth is None else depth for depth in (settings.z1p0, settings.z2p5))
        site = (settings.vs30, settings.vs30_measured, *depths)
        used = tuple(settings.gmm in (None, module.MODEL.name) for module in MODELS)
        for block, view in self._views(sites, settings):
            for imt, period in enumerate(settings.periods):
                rows = tuple((module.EQUATIONS.rows[period], module.EQUATIONS.rows[PGA]) for module in MODELS)
                out[block, imt] += weight * block_curves(view, self._typical, used, rows, site, histogram)

    def merged(self, sites: Sites, settings: Settings) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Yield a site's number, the scenarios that it sees (rows as in `Inputs`) and their rates."""
        for block, (groups, *by_site) in self._views(sites, settings):
            for site, nearest, by_rank, near_ranks in zip(block, *by_site, strict=True):
                yield site, *site_scenarios(groups, nearest, by_rank, near_ranks, self._typical)

    def _views(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, View]]:
        """Yield the numbers of each block's sites with their view, unless no subsection is in reach."""
        tree, reach = self._tree, NGA_WEST2.max_distance(settings)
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
            distances = block_distances(local.panels, slot_of[local.owner], slots, vectors)
            order = np.sort(ordering_keys(distances[:, :2])) & NUMBER_MASK
            ranks, by_rank = rank_subsections(order, distances, reach)
            state_of, states = nearest_states(tree.parent, tree.subsection, slot_of, ranks)
            near_ranks = (distances[:, 0] < NEAR_KM).sum(axis=1)
            is_near = (states[:, ::2] < near_ranks).any(axis=1)
            groups = group_ruptures(state_of, is_near, slots, tree.leaf, self._classes, self._rates)
            # Each site's pair of ranks is moved as one 32-bit word.
            nearest = np.ascontiguousarray(states.view(np.int32).T).view(np.int16).reshape(len(block), -1, 2)
            yield block, View(groups, nearest, by_rank, near_ranks)


def _blocks(sites: Sites) -> Iterator[np.ndarray]:
    """Yield the numbers of sites that lie close together."""
    row, column = (np.floor(degrees / BLOCK_DEGREES + 0.01) for degrees in (sites.lats, sites.lons))
    order = np.lexsort((sites.lons, sites.lats, column, row))
    for cell in np.split(
        order, np.flatnonzero((np.diff(row[order]) != 0) | (np.diff(column[order]) != 0)) + 1
    ):
        for start in range(0, len(cell), BLOCK_SITES):
            yield cell[start : start + BLOCK_SITES]
