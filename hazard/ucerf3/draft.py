"""Carry edits of subsections through to the ruptures: their extents, sizes and rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hazard.records import Notice
from hazard.ucerf3.classes import DIP, MAGNITUDE, RAKE, TOP, WIDTH
from hazard.ucerf3.edits import SubsectionEdits
from hazard.ucerf3.solution import EditedSolution, Solution
from hazard.ucerf3.subsections import Subsections

TOLERANCE = 0.02  # a modelled slip rate farther than this from its target is reported
MOST_NAMED = 8
LIMITS = {DIP: (1.0, 90.0), WIDTH: (0.01, np.inf), TOP: (0.0, np.inf)}


@dataclass(frozen=True)
class Scaling:
    """Magnitude from area in km², and its slope against log10(area)."""

    magnitude: Callable[[float], float]
    slope: Callable[[float], float]


def edited_solution(
    published: Solution, edits: SubsectionEdits, scaling: Scaling
) -> tuple[Solution, list[Notice]]:
    deformation = edits.deformation
    exact = edits.reshaped | (np.abs(edits.slip_ratio - 1) > 1e-9)
    needs_fitting = (exact | edits.gone).any() or deformation is not None
    if not (needs_fitting or edits.rake_change.any()):
        return published, []
    solution = _reshaped(_cut(published, edits, scaling), edits, scaling)
    if not needs_fitting:
        return solution, []

    from hazard.ucerf3.rebalance import modelled_slip_rates, rebalanced_rates

    targets = modelled_slip_rates(published) * edits.slip_ratio * (1 if deformation is None else deformation)
    fitted = replace(solution, rates=rebalanced_rates(solution, targets, exact))
    moved = np.count_nonzero(fitted.rates != solution.rates)
    notices = [
        Notice(
            None,
            "The rupture rates are rebalanced from the published ones, which is not a new inversion: "
            f"{moved:,} of {np.count_nonzero(solution.rates):,} moved by 0.1% or more.",
        )
    ]
    if deformation is not None and (
        stopped := [s for s, at in edits.lies_on.items() if not deformation[at].all()]
    ):
        message = (
            f"This deformation model has no slip on all or part of {_some(stopped)}; ruptures stop there."
        )
        notices.append(Notice(None, message))

    counted = (targets > 0) & ~edits.gone
    ratios = np.divide(modelled_slip_rates(fitted), targets, out=np.ones_like(targets), where=counted)
    worst = {slug: ratios[at][np.abs(ratios[at] - 1).argmax()] for slug, at in edits.lies_on.items()}
    ranked = sorted(worst, key=lambda slug: -abs(worst[slug] - 1))
    if unmet := [f"{slug} ({worst[slug]:.3g})" for slug in ranked if abs(worst[slug] - 1) > TOLERANCE]:
        message = (
            "The ruptures cannot give every subsection its slip rate at once. The worst ratios of modelled "
            f"to wanted slip rate are on {_some(unmet)}."
        )
        notices.append(Notice(None, message))
    return fitted, notices


def _some(sections: list[str]) -> str:
    more = len(sections) - MOST_NAMED
    return ", ".join(sections[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _cut(published: Solution, edits: SubsectionEdits, scaling: Scaling) -> EditedSolution:
    """Replace each rupture that crosses a gap by its runs, at its rate but with their own dimensions."""
    count, subsections = len(published.rates), published.subsections
    if not edits.gone.any():
        return EditedSolution(
            subsections, published.tree, published.table, published.rates, published, np.arange(count)
        )
    tree, origin = published.tree.without(edits.gone)

    def total(values: np.ndarray | float) -> np.ndarray:
        return tree.over_ruptures(np.add, subsections.area * values)[count:]

    runs, area = np.empty((len(published.table), len(origin))), total(1.0)
    runs[MAGNITUDE] = _each(scaling.magnitude, area)
    for row, values in ((DIP, subsections.dip), (WIDTH, subsections.width), (TOP, subsections.top)):
        runs[row] = np.clip(total(values) / area, *LIMITS[row])
    slip = total(np.nan_to_num(np.exp(1j * np.radians(edits.rake))))
    runs[RAKE] = np.where(slip == 0, published.table[RAKE, origin], np.angle(slip, deg=True))

    is_cut = published.tree.over_ruptures(np.logical_or, edits.gone)
    return EditedSolution(
        subsections,
        tree,
        np.hstack([published.table, runs.round(4)]),
        np.r_[np.where(is_cut, 0.0, published.rates), published.rates[origin]],
        published,
        np.r_[np.arange(count), origin],
    )


def _reshaped(solution: EditedSolution, edits: SubsectionEdits, scaling: Scaling) -> EditedSolution:
    """Move each rupture by the area-weighted change of its subsections."""
    before = after = solution.subsections
    if (edits.reshaped | edits.gone).any():
        after = Subsections.of(before.count, edits.stretches())
    changed = edits.reshaped | (edits.rake_change != 0)
    if not changed.any():
        return replace(solution, subsections=after)
    moved = np.flatnonzero(solution.tree.over_ruptures(np.logical_or, changed) & (solution.rates > 0))
    tree, table = solution.tree.only(moved), solution.table.copy()
    area = tree.over_ruptures(np.add, before.area)

    def mean(change: np.ndarray) -> np.ndarray:
        return tree.over_ruptures(np.add, before.area * change * changed) / area

    changes = {DIP: after.dip - before.dip, WIDTH: after.width - before.width, TOP: after.top - before.top}
    for row, change in changes.items():
        table[row, moved] = np.clip(table[row, moved] + mean(change), *LIMITS[row])
    rake = (table[RAKE, moved] + mean(edits.rake_change)).round(9)
    table[RAKE, moved] = rake - 360 * (rake > 180) + 360 * (rake <= -180)
    growth = tree.over_ruptures(np.add, after.area) / area
    table[MAGNITUDE, moved] += _each(scaling.slope, area) * np.log10(growth)
    return replace(solution, subsections=after, table=table)


def _each(function: Callable[[float], float], values: np.ndarray) -> np.ndarray:
    return np.array([function(value) for value in values.tolist()])
