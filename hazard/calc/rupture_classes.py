"""Classes of ruptures so alike that the tuned calculator evaluates ground motion once for all of them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hazard.calc import tree_kernels
from hazard.calc.cache import per_object
from hazard.calc.class_kernels import (
    MECHANISMS,
    NEAR_CUTS,
    RAKES,
    SHARES,
    class_keys,
    mean_members,
    rake_place,
)
from hazard.calc.sorting import distinct
from hazard.gmm.base import GroundMotionModel
from hazard.sources.gmm_set import MAGNITUDE_STEPS
from hazard.sources.solution import DIP, MAGNITUDE, RAKE, Solution, scenario_of

# The older, tabulable models see little but magnitude, so their classes can be narrow in it.
NARROW_MAGNITUDES = 0.02


class ModelSteps(NamedTuple):
    """Where some ground-motion models jump, apart from where the NGA-West2 models do.

    They jump in rake just after each of the places `rakes` of `RAKES`, and if `tabulable` also in dip.
    """

    rakes: tuple[int, ...]
    tabulable: bool

    @classmethod
    def of(cls, models: Collection[GroundMotionModel]) -> "ModelSteps":
        rakes = {place for model in models for place in _rake_steps(model)}
        return cls(tuple(sorted(rakes)), any(model.tabulated_by for model in models))

    def standing_for(self) -> np.ndarray:
        """Return for each place in `RAKES` the first that no model tells from it."""
        keys = np.searchsorted(self.rakes, np.arange(len(RAKES))) * 8 + MECHANISMS
        _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
        return firsts[kinds]

    def ranges(self, table: np.ndarray) -> np.ndarray:
        """Number each rupture's range between the steps."""
        ranges = np.searchsorted(self.rakes, rake_place.py_func(table[RAKE]))
        if not self.tabulable:
            return ranges
        dips = (table[DIP] >= 45).astype(int) + (table[DIP] > 70)
        return (ranges * 3 + dips) * 1024 + (table[MAGNITUDE] / NARROW_MAGNITUDES + 1e-6).astype(int)


@cache
def _rake_steps(model: GroundMotionModel) -> list[int]:
    """Find a model's steps by trying it, on the hanging wall of a large rupture."""
    near = np.full(len(RAKES), 4.0)
    scenario = scenario_of(np.broadcast_arrays(6.8, RAKES, 50.0, 15.0, 2.0), near / 2, near, 2 * near)
    scenario = replace(scenario, vs30=model.vs30_ranges[0][0])
    predictions = np.concatenate([model.predict(scenario, period) for period in model.periods])
    jumps = (np.abs(np.diff(predictions)) > 1e-9).any(axis=0)
    return np.flatnonzero(jumps & (np.diff(MECHANISMS) == 0)).tolist()


@dataclass(frozen=True, eq=False)
class RuptureClasses:
    """Rupture r is evaluated as the column of `typical` numbered `far[r]`, or near a site `near[r]`.

    Each near class lies within a far one. A draft keeps the published classes where it can. Hazard is then
    exactly linear in the rates of those ruptures, so a difference computes them only once.
    """

    typical: np.ndarray
    far: np.ndarray
    near: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray, shares: np.ndarray, steps: ModelSteps) -> "RuptureClasses":
        key, within = class_keys(table, shares, MAGNITUDE_STEPS)
        if any(steps):
            ranges = steps.ranges(table)
            key = distinct(key)[1].astype(np.int64) * (ranges.max() + 1) + ranges
        far, far_typical = _centres(key, table, shares)
        near, near_typical = _centres(far.astype(np.int64) * NEAR_CUTS.prod() + within, table, shares)
        return cls(np.hstack([far_typical, near_typical]), far, near + far_typical.shape[1])

    def followed_by(self, others: "RuptureClasses", places: np.ndarray, count: int) -> "RuptureClasses":
        """Return classes for `count` ruptures: those at `places` are in `others`, and the rest as here."""
        far, near, first = np.resize(self.far, count), np.resize(self.near, count), self.typical.shape[1]
        far[places], near[places] = others.far + first, others.near + first
        return RuptureClasses(np.hstack([self.typical, others.typical]), far, near)

    def alike(self, other: "RuptureClasses", count: int) -> np.ndarray:
        """Mark those of the first `count` ruptures that both evaluate in the same way."""
        known = min(self.typical.shape[1], other.typical.shape[1])
        is_same = np.append((self.typical[:, :known] == other.typical[:, :known]).all(axis=0), False)
        same = np.ones(count, bool)
        for mine, theirs in ((self.far, other.far), (self.near, other.near)):
            same &= (mine[:count] == theirs[:count]) & is_same.take(mine[:count], mode="clip")
        return same


def _centres(keys: np.ndarray, table: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the different keys in order; return each rupture's number, and each number's mean rupture."""
    found, member_of = distinct(keys)
    typical = mean_members(member_of, len(found), table, shares).T
    # Rounding in the mean must not carry a class of one magnitude across a step.
    typical[MAGNITUDE] = typical[MAGNITUDE].round(9)
    return member_of, typical


@per_object
def _shares(solution: Solution) -> np.ndarray:
    """Return each rupture's greatest share of the earthquakes on a subsection, large ones counting more."""
    importance = solution.rates * np.exp(solution.table[MAGNITUDE] * (np.log(10) / 2))
    totals = tree_kernels.over_subsections(solution.tree, importance, solution.subsections.count)
    importance /= tree_kernels.over_ruptures(solution.tree, np.maximum(totals, 1e-300), least=True)
    return importance


@per_object
def rupture_classes(solution: Solution, steps: ModelSteps) -> RuptureClasses:
    table, shares = solution.table, _shares(solution)
    if (published := solution.edited_from) is None:
        return RuptureClasses.of(table, shares, steps)
    count = len(published.rates)
    # A rupture that has come to carry much more of a fault's earthquakes needs a finer class.
    finer = np.digitize(shares[:count] / 1.5, SHARES) > np.digitize(_shares(published), SHARES)
    moved = np.flatnonzero(finer | (table[:, :count] != published.table).any(axis=0))
    moved = np.r_[moved, np.arange(count, len(shares))]
    classes = rupture_classes(published, steps)
    if not len(moved):
        return classes
    return classes.followed_by(
        RuptureClasses.of(table.take(moved, 1), shares[moved], steps), moved, len(shares)
    )
