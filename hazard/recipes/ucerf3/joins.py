"""Ruptures that jump between a new section and its neighbours."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hazard.geo.subsections import Subsections
from hazard.geo.traces import arc_distances
from hazard.mfd.scaling import ucerf3_magnitude
from hazard.records import MAX_JUMP
from hazard.sources.solution import MAGNITUDE, Solution

# The plausibility tests of Milner and others (2013), in degrees. Their Coulomb test is left out.
TURN_AT_JUNCTION, TURN_END_TO_END, TURNS_IN_SUM, RAKES_IN_SUM = 60.0, 60.0, 560.0, 180.0
SPACING = 0.5  # km between the points by which a jump is measured
JOINED_PRIOR = 8.0
LEFT_LATERAL = 20.0  # degrees of rake


# The closest pair of subsections of a new section and another.
Junction = tuple[int, int]


class Arrival(NamedTuple):
    """A rupture that ends at a junction, with its subsections in the order that leads there."""

    members: np.ndarray
    magnitude: float
    rate: float


def junctions(subsections: Subsections, parent: np.ndarray, ranges: Iterable[range]) -> list[Junction]:
    """Return the junctions of the new sections whose subsections are `ranges`, nearest first."""
    extent = subsections.length / 2 + subsections.width

    @cache
    def tree(subsection: int) -> KDTree:
        return KDTree(subsections.points(subsection, SPACING))

    found: list[tuple[float, float, int, int]] = []
    for own in ranges:
        closest: dict[int, tuple[float, float, int, int]] = {}
        for new in own:
            apart = arc_distances(subsections.middle, subsections.middle[new])
            near = (apart < extent + extent[new] + MAX_JUMP) & (subsections.area > 0)
            # A pair of new sections is found from the later one.
            for other in np.flatnonzero(near[: own.start]).tolist():
                gap = tree(other).query(tree(new).data, distance_upper_bound=MAX_JUMP)[0].min()
                if gap <= MAX_JUMP:
                    # Surfaces that meet are all as close as the points can tell, and their middles decide.
                    pair = (max(float(gap), SPACING), float(apart[other]), new, other)
                    closest[parent[other]] = min(closest.get(parent[other], pair), pair)
        found += closest.values()
    return [(new, other) for _, _, new, other in sorted(found)]


def with_joined_ruptures(
    solution: Solution, found: list[Junction], parent: np.ndarray, rakes: np.ndarray
) -> tuple[Solution, list[Junction]]:
    """Append the ruptures that cross the junctions. Also return the junctions that any crosses."""
    subsections = solution.subsections
    groups = _arrivals(solution, parent, {end for junction in found for end in junction})
    joined, crossed = [], []
    for junction in found:
        sides = [[_likeliest(group) for group in groups[end].values()] for end in junction]
        made = [
            each for near, far in product(*sides) for each in _join(near, far, subsections, parent, rakes)
        ]
        crossed += [junction] * bool(made)
        joined += made
        # A joined rupture may be joined again at either of its ends.
        for members, magnitude, rate in made:
            for way in (members, members[::-1]):
                if int(way[-1]) in groups:
                    groups[int(way[-1])][int(way[-2])].append(Arrival(way, magnitude, rate))
    if not joined:
        return solution, []
    members, _, rates = zip(*joined, strict=True)
    counts = np.array([len(each) for each in members])
    return solution.extended(np.concatenate(members), counts, np.array(rates), rakes), crossed


def _arrivals(solution: Solution, parent: np.ndarray, ends: set[int]) -> dict[int, dict[int, list[Arrival]]]:
    """Group the ruptures that end at each of `ends` by the subsection before, on the same section."""
    tree, rates, magnitudes = solution.tree, solution.rates, solution.table[MAGNITUDE]
    groups: dict[int, dict[int, list[Arrival]]] = {end: defaultdict(list) for end in ends}
    counts = tree.over_ruptures(np.add, np.ones(len(parent), int))
    for (end, before), step in ((tree.last_two(), 1), (tree.first_two(), -1)):
        found = np.isin(end, list(ends)) & (before >= 0) & (parent[end] == parent[before]) & (rates > 0)
        at = np.flatnonzero(found)
        at = at[np.argsort(-rates[at], kind="stable")]
        # Only the likeliest of each magnitude bin is ever joined, so only its subsections are looked up.
        bins = np.column_stack([end[at], before[at], _bin(magnitudes[at])])
        _, first, bin_of = np.unique(bins, axis=0, return_index=True, return_inverse=True)
        kept, totals = at[first], np.bincount(bin_of.ravel(), rates[at])
        members = np.split(tree.members(tree.leaf[kept], counts[kept]), np.cumsum(counts[kept]))
        for rupture, own, total in zip(kept, members, totals, strict=False):
            groups[end[rupture]][before[rupture]].append(Arrival(own[::step], magnitudes[rupture], total))
    return groups


def _bin(magnitudes: np.ndarray) -> np.ndarray:
    return np.floor(np.round(magnitudes * 10, 3)).astype(int)


def _likeliest(group: list[Arrival]) -> list[Arrival]:
    """Keep the likeliest rupture of each 0.1 of magnitude, with the rate of its whole bin."""
    bins = defaultdict(list)
    numbers = _bin(np.array([each.magnitude for each in group])).tolist()
    for number, arrival in zip(numbers, group, strict=True):
        bins[number].append(arrival)
    return [
        max(alike, key=lambda each: each.rate)._replace(rate=sum(each.rate for each in alike))
        for alike in bins.values()
    ]


def _join(
    near: list[Arrival], far: list[Arrival], subsections: Subsections, parent: np.ndarray, rakes: np.ndarray
) -> Iterator[Arrival]:
    """Yield the plausible ruptures that run along one of `near` and back along one of `far`."""
    middle, greater = subsections.middle, max(sum(each.rate for each in side) for side in (near, far))
    # Every rupture of a group takes the same last step, so the junction passes or fails for all.
    across = _azimuths(middle[np.r_[near[0].members[-2:], far[0].members[:-3:-1]]])
    if _turn(across[0], across[2]) > TURN_AT_JUNCTION:
        return
    jump_rake = np.nan_to_num(_turn(rakes[near[0].members[-1]], rakes[far[0].members[-1]]))

    def course(members: np.ndarray) -> tuple[np.ndarray, float, float, float, set[int]]:
        steps, own = _azimuths(middle[members]), rakes[members]
        turns, rake = _turn(steps[:-1], steps[1:]).sum(), np.nansum(_turn(own[:-1], own[1:]))
        # End to end, a left-lateral fault counts backwards, so that the Garlock can join the San Andreas.
        steps = steps + 180 * (np.abs(own[1:]) < LEFT_LATERAL)
        return steps, turns, rake, subsections.area[members].sum(), set(parent[members].tolist())

    onward = [(other, course(other.members[::-1])) for other in far]
    jump_turns = _turn(across[:-1], across[1:]).sum()
    for one in near:
        steps, turns, rake, area, sections = course(one.members)
        for other, (its_steps, its_turns, its_rake, its_area, its_sections) in onward:
            if (
                sections.isdisjoint(its_sections)
                and rake + jump_rake + its_rake <= RAKES_IN_SUM + 1e-6
                and turns + jump_turns + its_turns <= TURNS_IN_SUM
                and _turn(steps[0], its_steps[-1]) <= TURN_END_TO_END
            ):
                members = np.concatenate([one.members, other.members[::-1]])
                rate = JOINED_PRIOR * one.rate * other.rate / greater
                yield Arrival(members, float(ucerf3_magnitude(area + its_area)), rate)


def _azimuths(points: np.ndarray) -> np.ndarray:
    """Return the direction of each step from one unit vector to the next."""
    start, step = points[:-1], np.diff(points, axis=0)
    east = start[:, 0] * step[:, 1] - start[:, 1] * step[:, 0]
    return np.degrees(np.arctan2(east, step[:, 2]))


def _turn(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return abs((after - before + 180) % 360 - 180)
