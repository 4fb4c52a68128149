"""Fit rupture rates to a deformation model's slip rates by iterative proportional fitting."""

from dataclasses import replace

import numba
import numpy as np

from hazard.calc.compiled import kernel
from hazard.recipes.ucerf3.priors import lowered
from hazard.recipes.ucerf3.report import MISSED, abridged
from hazard.records import Notice
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import Solution

# A subsection is pulled back to HELD_AT once it strays past that. With SLACK for stopping and
# MIN_MOVE for the rates that are put back, it ends within 1% of its target.
HELD_AT, SLACK, MIN_MOVE = 0.0085, 0.0001, 0.001
# Targets that the ruptures cannot meet would otherwise scale them without end.
MAX_SWEEPS, MAX_SCALING = 300, 1e6


def deformed(source: RuptureSet, ratios: np.ndarray, rakes: np.ndarray) -> tuple[RuptureSet, list[Notice]]:
    """Return the published ruptures under a deformation model, whose slip is `ratios` of the mean one's."""
    published, slips = source.solution, ratios > 0
    cut = replace(published, subsections=published.subsections.only(slips), edited_from=published)
    cut, targets = lowered(cut, slips.astype(float), rakes), published.slip_rates * ratios
    fitted = replace(cut, rates=_rebalanced_rates(cut, targets))
    messages = [
        "The rupture rates are rebalanced from the published ones to the deformation model, which is not a "
        f"new inversion: {np.count_nonzero(fitted.rates != cut.rates):,} of {np.count_nonzero(cut.rates):,} "
        "moved by 0.1% or more."
    ]
    lies_on = {slug: own for slug, at in source.lies_on.items() if len(own := at[at < len(ratios)])}
    if stopped := [slug for slug, own in lies_on.items() if not slips[own].all()]:
        messages.append(
            f"This deformation model has no slip on all or part of {abridged(stopped)}; ruptures stop there."
        )
    reached = np.divide(fitted.slip_rates, targets, out=np.ones_like(targets), where=targets > 0)
    worst = {slug: reached[own][np.abs(reached[own] - 1).argmax()] for slug, own in lies_on.items()}
    ranked = sorted(worst, key=lambda slug: -abs(worst[slug] - 1))
    if unmet := [f"{slug} ({worst[slug]:.3g})" for slug in ranked if abs(worst[slug] - 1) > MISSED]:
        messages.append(
            "The ruptures cannot give every subsection its slip rate at once. The worst ratios of modelled "
            f"to wanted slip rate are on {abridged(unmet)}."
        )
    return replace(source, solution=fitted), [Notice(None, message) for message in messages]


def _rebalanced_rates(solution: Solution, targets: np.ndarray) -> np.ndarray:
    """Return rates near the solution's that meet the subsections' targets within 1%, where they can."""
    tree = solution.tree
    place, first, last = _depth_first(tree.parent, tree.leaf)
    before = np.empty(len(place))
    before[place] = solution.rates * solution.slips
    nodes = np.argsort(tree.subsection, kind="stable")
    bounds = np.searchsorted(tree.subsection[nodes], np.arange(len(targets) + 1))
    after = _fit(before, first[nodes], last[nodes], bounds, targets)
    factors = np.divide(after, before, out=np.ones_like(before), where=before > 0)[place]
    return solution.rates * np.where(np.abs(factors - 1) < MIN_MOVE, 1.0, factors)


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
) -> np.ndarray:
    """Subsection s has the terms first[k]:last[k], for each k in bounds[s]:bounds[s + 1]."""
    terms, running = terms.copy(), np.zeros(len(terms) + 1)
    # What each subsection has been scaled by. Undoing it before each new correction (Dykstra's method) lets
    # go of one that is no longer needed, so the result does not depend on the order of the subsections.
    scaled = np.ones(len(targets))
    for _ in range(MAX_SWEEPS):
        for i in range(len(terms)):
            running[i + 1] = running[i] + terms[i]
        worst = 0.0
        for s in range(len(targets)):
            ranges = range(bounds[s], bounds[s + 1])
            low, high = targets[s] * (1 - HELD_AT), targets[s] * (1 + HELD_AT)
            # A cheap sum from the start of the sweep picks out the subsections that have strayed.
            total = 0.0
            for k in ranges:
                total += running[last[k]] - running[first[k]]
            if scaled[s] == 1 and low <= total <= high:
                continue
            total = 0.0
            for k in ranges:
                total += _sum(terms[first[k] : last[k]])
            if total > 0:
                free = total / scaled[s]
                needed = min(max(min(max(free, low), high) / free, 1 / MAX_SCALING), MAX_SCALING)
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
