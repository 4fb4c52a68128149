"""Classes of ruptures so alike that the tuned path evaluates ground motion once for all of them."""

from dataclasses import dataclass

import numpy as np

from hazard.ucerf3.motion import MAGNITUDE_STEPS
from hazard.ucerf3.tree import RuptureTree

# The rows of a table of ruptures.
MAGNITUDE, RAKE, DIP, WIDTH, TOP = range(5)

# The coarsest cells in magnitude, dip, ln(width) and top. A rupture that carries more than each of
# SHARES of the earthquakes on one of its subsections has cells half as large again.
CELL = np.array([0.1, 10.0, 0.4, 1.0])
SHARES = (0.001, 0.004, 0.016, 0.064)


@dataclass(frozen=True, eq=False)
class Classes:
    """Rupture r is evaluated as the column `typical[:, member_of[r]]`.

    Classes follow the published rates, never edited ones. Hazard is then exactly linear in the rates, and
    a difference between two drafts adds up to the whole.
    """

    typical: np.ndarray
    member_of: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray, shares: np.ndarray) -> "Classes":
        magnitude, rake, dip, width, top = table
        fineness = np.digitize(shares, SHARES)
        # No class straddles a step in a ground-motion model or in the added branches.
        key = (fineness * 3 + np.digitize(magnitude, MAGNITUDE_STEPS)) * 8 + _mechanism(rake)
        for values, cell in zip((magnitude, dip, np.log(width + 1), top), CELL, strict=True):
            key = key * 8192 + np.clip(values / cell * 2.0**fineness, 0, 8191).astype(np.int64)
        _, first, member_of = np.unique(key, return_index=True, return_inverse=True)
        weights = shares + 1e-30
        typical = np.array([np.bincount(member_of, row * weights) for row in table], float)
        typical /= np.bincount(member_of, weights)
        typical[RAKE] = rake[first]
        # Rounding in the mean must not carry a class of one magnitude across a step.
        typical[MAGNITUDE] = typical[MAGNITUDE].round(9)
        return cls(typical, member_of.astype(np.int32))

    def followed_by(self, others: "Classes", places: np.ndarray, count: int) -> "Classes":
        """Return classes for `count` ruptures: those at `places` are in `others`, and the rest as here."""
        member_of = np.resize(self.member_of, count)
        member_of[places] = others.member_of + self.typical.shape[1]
        return Classes(np.hstack([self.typical, others.typical]), member_of)


def _mechanism(rake: np.ndarray) -> np.ndarray:
    """Number the ranges of rake that the NGA-West2 models tell apart."""
    size = np.abs(rake)
    dip_slip = (size > 30) & (size < 150)
    by_chiou_and_youngs = np.where(rake > 0, (size >= 30) & (size <= 150), (size >= 60) & (size <= 120))
    return (dip_slip * 2 + by_chiou_and_youngs) * 2 + (dip_slip & (rake < 0))


def local_shares(tree: RuptureTree, magnitudes: np.ndarray, rates: np.ndarray, count: int) -> np.ndarray:
    """Return each rupture's greatest share of the earthquakes on a subsection, large ones counting more."""
    importance = rates * 10 ** (magnitudes / 2)
    totals = tree.over_subsections(importance, count)
    return importance / np.maximum(tree.over_ruptures(np.minimum, totals), 1e-300)
