"""The rates that a fit starts from, when some subsections slip more slowly than published or are gone."""

from dataclasses import replace

import numpy as np

from hazard.calc.compiled import kernel
from hazard.sources.solution import RAKE, Solution


def lowered(solution: Solution, ratios: np.ndarray, rakes: np.ndarray) -> Solution:
    """Share each rupture's rate among its runs, by the subsections' slip ratios up to 1.

    This is the rule of `faults.slip_steps`: a rupture keeps its rate times its least ratio, and each
    step up goes to the runs that reach it. So a ratio near 0 is near a retirement.
    """
    tree, ratios = solution.tree, np.minimum(ratios, 1.0)
    least = tree.over_ruptures(np.minimum, ratios)
    slowed = np.flatnonzero((least < 1) & (solution.rates > 0))
    if not len(slowed):
        return solution
    # Two sets of subsections with the same sum of these keys are the same set, but for one pair in 10^19.
    keys = np.random.default_rng(0).integers(0, 2**64, len(ratios), np.uint64)
    whole, ends, counts, steps, sums = _runs(tree.parent, tree.subsection, tree.leaf[slowed], ratios, keys)
    sums, first, run = np.unique(sums, return_index=True, return_inverse=True)
    gained = np.bincount(run, steps * solution.rates[slowed[whole]], len(sums))

    # Most runs are ruptures already.
    own_sums = tree.over_ruptures(np.add, keys)
    _, ruptures, known = np.intersect1d(own_sums, sums, return_indices=True)
    rates = solution.rates * least
    rates[ruptures] += gained[known]
    new, gained = np.delete(first, known), np.delete(gained, known)
    members, rake = tree.members(ends[new], counts[new]), solution.table[RAKE, slowed[whole[new]]]
    return replace(solution, rates=rates).extended(members, counts[new], gained, rakes, rake)


@kernel
def _runs(
    parent: np.ndarray, subsection: np.ndarray, leaves: np.ndarray, ratios: np.ndarray, keys: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return for each run its rupture, its last node, its length, its step of ratio and its sum of keys."""
    ruptures, ends, counts, steps, sums = [0][:0], [0][:0], [0][:0], [0.0][:0], [np.uint64(0)][:0]
    # One rupture's nodes from last to first, and their ratios, with a 0 at either end.
    nodes, levels = np.zeros(len(ratios) + 2, np.int64), np.zeros(len(ratios) + 2)
    for rupture in range(len(leaves)):
        node, last = leaves[rupture], 0
        while node >= 0:
            last += 1
            nodes[last], levels[last] = node, ratios[subsection[node]]
            node = parent[node]
        levels[last + 1] = 0.0
        for place in range(1, last + 1):
            level, low, high = levels[place], place, place
            while levels[low - 1] > level:
                low -= 1
            # A run is found from the first of its slowest subsections.
            if level == 0 or levels[low - 1] == level:
                continue
            while levels[high + 1] >= level:
                high += 1
            if high - low + 1 < last:
                ruptures.append(rupture)
                ends.append(nodes[low])
                counts.append(high - low + 1)
                steps.append(level - max(levels[low - 1], levels[high + 1]))
                sums.append(keys[subsection[nodes[low : high + 1]]].sum())
    return np.array(ruptures), np.array(ends), np.array(counts), np.array(steps), np.array(sums)
