"""Fit rupture rates to new slip rates by iterative proportional fitting."""

import numba
import numpy as np

from hazard.records import RIGIDITY
from hazard.ucerf3.classes import MAGNITUDE
from hazard.ucerf3.kernels import kernel
from hazard.ucerf3.solution import Solution

# A held subsection is pulled back to HELD_AT once it strays past that. With SLACK for stopping and
# SMALLEST_MOVE for the rates that are put back, it ends within 1% of its target.
HELD_AT, SLACK, SMALLEST_MOVE = 0.0085, 0.0001, 0.001
# Targets that the ruptures cannot meet would otherwise scale them without end.
MOST_SWEEPS, MOST_SCALING = 300, 1e6


def slip_per_event(solution: Solution) -> np.ndarray:
    """Return each rupture's mean slip in mm: M0 / (rigidity × area)."""
    area = solution.tree.over_ruptures(np.add, solution.subsections.area)
    moment = 10 ** (1.5 * solution.table[MAGNITUDE] + 9.05)
    return np.divide(moment * 1e3, RIGIDITY * area * 1e6, out=np.zeros_like(area), where=area > 0)


def modelled_slip_rates(solution: Solution) -> np.ndarray:
    """Return the slip rate in mm/yr that the ruptures give each subsection."""
    return solution.tree.over_subsections(
        solution.rates * slip_per_event(solution), solution.subsections.count
    )


def rebalanced_rates(solution: Solution, targets: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Return rates near the solution's that meet the `exact` subsections' targets, and the rest within 1%.

    Where the ruptures cannot meet every target, the edited ones come first.
    """
    tree = solution.tree
    place, first, last = _depth_first(tree.parent, tree.leaf)
    before = np.empty(len(place))
    before[place] = solution.rates * slip_per_event(solution)
    nodes = np.argsort(tree.subsection, kind="stable")
    bounds = np.searchsorted(tree.subsection[nodes], np.arange(len(targets) + 1))
    after = _fit(before, first[nodes], last[nodes], bounds, targets, np.where(exact, 0.0, HELD_AT))
    factors = np.divide(after, before, out=np.ones_like(before), where=before > 0)[place]
    return solution.rates * np.where(np.abs(factors - 1) < SMALLEST_MOVE, 1.0, factors)


@kernel
def _depth_first(parent: np.ndarray, leaf: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a place for each rupture, such that those through node n fill first[n] up to last[n]."""
    below = np.zeros(len(parent) + 1, np.int32)
    for node in leaf:
        below[node] += 1
    for node in range(len(parent) - 1, -1, -1):
        below[parent[node]] += below[node]
    first, free = np.empty(len(parent), np.int32), np.zeros(len(parent) + 1, np.int32)
    for node in range(len(parent)):
        first[node] = free[node] = free[parent[node]]
        free[parent[node]] += below[node]
    place = np.empty(len(leaf), np.int32)
    for rupture in range(len(leaf)):
        place[rupture] = free[leaf[rupture]]
        free[leaf[rupture]] += 1
    return place, first, free[:-1]


@kernel
def _fit(
    terms: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    bounds: np.ndarray,
    targets: np.ndarray,
    bands: np.ndarray,
) -> np.ndarray:
    """Subsection s has the terms first[k]:last[k], for each k in bounds[s]:bounds[s + 1]."""
    terms, running = terms.copy(), np.zeros(len(terms) + 1)
    # What each subsection has been scaled by. Undoing it before each new correction (Dykstra's method) lets
    # go of one that is no longer needed, so the result does not depend on the order of the subsections.
    scaled = np.ones(len(targets))
    exact_last = np.argsort(-bands, kind="mergesort")
    for _ in range(MOST_SWEEPS):
        for i in range(len(terms)):
            running[i + 1] = running[i] + terms[i]
        worst = 0.0
        for s in exact_last:
            ranges = range(bounds[s], bounds[s + 1])
            low, high = targets[s] * (1 - bands[s]), targets[s] * (1 + bands[s])
            # A cheap sum from the start of the sweep picks out the held subsections that have strayed.
            total = 0.0
            for k in ranges:
                total += running[last[k]] - running[first[k]]
            if bands[s] and scaled[s] == 1 and low <= total <= high:
                continue
            total = 0.0
            for k in ranges:
                total += _sum(terms[first[k] : last[k]])
            if total > 0:
                free = total / scaled[s]
                needed = min(max(min(max(free, low), high) / free, 1 / MOST_SCALING), MOST_SCALING)
                factor, scaled[s] = needed / scaled[s], needed
                worst = max(worst, abs(factor - 1))
                for k in ranges:
                    part = terms[first[k] : last[k]]
                    for i in range(len(part)):
                        part[i] *= factor
        if worst < SLACK:
            break
    return terms


@numba.njit(cache=True, nogil=True, fastmath={"reassoc"})
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total
