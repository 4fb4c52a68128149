"""Ruptures that an edit makes, sized from their subsections and appended to a solution."""

from dataclasses import replace

import numpy as np

from hazard.mfd.scaling import ucerf3_magnitude
from hazard.sources.rupture_tree import RuptureTree
from hazard.sources.solution import DIP, MAGNITUDE, RAKE, TOP, WIDTH, EditedSolution

LIMITS = {DIP: (1.0, 90.0), WIDTH: (0.01, np.inf), TOP: (0.0, np.inf)}


def extended(
    solution: EditedSolution,
    members: np.ndarray,
    counts: np.ndarray,
    rates: np.ndarray,
    rakes: np.ndarray,
    usual_rake: np.ndarray | float = 0.0,
) -> EditedSolution:
    """Append ruptures, given as for `RuptureTree.of`.

    `rakes` are the subsections', and a rupture on which none is known takes `usual_rake`.
    """
    if not len(counts):
        return solution
    tree, subsections = RuptureTree.of(members, counts), solution.subsections

    def total(values: np.ndarray | float) -> np.ndarray:
        return tree.over_ruptures(np.add, subsections.area * values)

    table, area = np.empty((len(solution.table), len(counts))), total(1.0)
    table[MAGNITUDE] = ucerf3_magnitude(area)
    for row, values in ((DIP, subsections.dip), (WIDTH, subsections.width), (TOP, subsections.top)):
        table[row] = np.clip(total(values) / area, *LIMITS[row])
    slip = total(np.nan_to_num(np.exp(1j * np.radians(rakes))))
    table[RAKE] = np.where(slip == 0, usual_rake, np.angle(slip, deg=True))
    return replace(
        solution,
        tree=solution.tree.followed_by(tree),
        table=np.hstack([solution.table, table.round(4)]),
        rates=np.r_[solution.rates, rates],
    )
