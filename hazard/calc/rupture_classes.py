"""Classes of ruptures so alike that the tuned path evaluates ground motion once for all of them."""

from dataclasses import dataclass

import numpy as np

from hazard.gmm.nga_mix import MAGNITUDE_STEPS
from hazard.sources.rupture_tree import RuptureTree

# The rows of a table of ruptures.
MAGNITUDE, RAKE, DIP, WIDTH, TOP = range(5)

# The coarsest cells in magnitude, dip, ln(width) and top. They are halved for a rupture each time that its
# share of the earthquakes on one of its subsections passes one of SHARES.
CELL = np.array([0.1, 45.0, 0.4, 1.5])
SHARES = (0.0004, 0.0015, 0.005, 0.016, 0.064)
# Within NEAR_KM of a site the hanging-wall terms turn sharply with geometry, so cells are cut finer there.
NEAR_KM, NEAR_CUTS = 60.0, np.array([2, 24, 2, 4])


@dataclass(frozen=True, eq=False)
class Classes:
    """Rupture r is evaluated as the column of `typical` numbered `far[r]`, or near a site `near[r]`.

    Each near class lies within a far one. A draft keeps the published classes where it can: hazard is
    exactly linear in the rates of such ruptures, and a difference need compute them only once.
    """

    typical: np.ndarray
    far: np.ndarray
    near: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray, shares: np.ndarray) -> "Classes":
        magnitude, rake, dip, width, top = table
        fineness = np.digitize(shares, SHARES)
        # No class straddles a step in a ground-motion model or in the added branches.
        key = (fineness * 3 + np.digitize(magnitude, MAGNITUDE_STEPS)) * 8 + mechanism(rake)
        within = np.zeros_like(key)
        for values, cell, cuts in zip((magnitude, dip, np.log1p(width), top), CELL, NEAR_CUTS, strict=True):
            place = np.clip(values / cell * 2.0**fineness, 0, 8191)
            key, within = key * 8192 + place.astype(np.int64), within * cuts + (place % 1 * cuts).astype(int)
        far, far_typical = _centres(key, table, shares)
        near, near_typical = _centres(far * NEAR_CUTS.prod() + within, table, shares)
        return cls(np.hstack([far_typical, near_typical]), far, near + far_typical.shape[1])

    def followed_by(self, others: "Classes", places: np.ndarray, count: int) -> "Classes":
        """Return classes for `count` ruptures: those at `places` are in `others`, and the rest as here."""
        far, near, first = np.resize(self.far, count), np.resize(self.near, count), self.typical.shape[1]
        far[places], near[places] = others.far + first, others.near + first
        return Classes(np.hstack([self.typical, others.typical]), far, near)

    def alike(self, other: "Classes", count: int) -> np.ndarray:
        """Mark those of the first `count` ruptures that both evaluate in the same way."""
        same = np.ones(count, bool)
        for mine, theirs in zip(self.typical, other.typical, strict=True):
            same &= mine[self.far[:count]] == theirs[other.far[:count]]
            same &= mine[self.near[:count]] == theirs[other.near[:count]]
        return same


def _centres(keys: np.ndarray, table: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the different keys in order; return each rupture's number, and each number's mean rupture."""
    _, member_of = np.unique(keys, return_inverse=True)
    weights = shares + 1e-30
    typical = np.array([np.bincount(member_of, row * weights) for row in table]) / np.bincount(
        member_of, weights
    )
    # Any member's rake will do, and a mean of angles would not.
    any_member = np.zeros(typical.shape[1], int)
    np.maximum.at(any_member, member_of, np.arange(len(keys)))
    typical[RAKE] = table[RAKE, any_member]
    # Rounding in the mean must not carry a class of one magnitude across a step.
    typical[MAGNITUDE] = typical[MAGNITUDE].round(9)
    return member_of.astype(np.int32), typical


def mechanism(rake: np.ndarray) -> np.ndarray:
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
