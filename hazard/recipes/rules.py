"""The rules that tell one recipe from another, and the branches of a fault's logic tree."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hazard.mfd.distributions import Shares, Spread
from hazard.mfd.moment import moment
from hazard.mfd.scaling import magnitude_from_area, relation_at
from hazard.sources.fault import Earthquake
from hazard.sources.gmm_set import GmmSet

CHARACTERISTIC, FLOATING, GUTENBERG_RICHTER = SHAPES = ("characteristic", "floating", "gutenberg-richter")
MIN_EXPONENTIAL = 6.5  # a fault's Gutenberg-Richter earthquakes start here; up to it, it has none


class Branch(NamedTuple):
    """One way to spend a fault's moment rate. `magnitude` is the greatest, for Gutenberg-Richter."""

    shape: str
    magnitude: float
    moment_rate: float
    weight: float = 1.0
    relation: str | None = None


@dataclass(frozen=True)
class Rules:
    """How a recipe gives earthquakes to a fault.

    gutenberg_richter(bins, spread, total): shares a moment rate out from M 6.5 to 6.5 + bins / 10.
    new_sections_join: a new section joins the rupture set, in place of taking the class B rule.
    """

    crustal: GmmSet
    extensional: GmmSet
    relations: tuple[str, ...]
    spread: Spread
    exponential_share: float
    gutenberg_richter: Callable[[int, Spread, float], Shares]
    floating_length: Callable[[float, float], float]  # of magnitude and rake
    new_sections_join: bool = False

    def magnitude(self, area: float, relation: str | None = None) -> float:
        """Return the magnitude for an area in km², by one relation or by the mean of the recipe's."""
        relations = (relation,) if relation else self.relations
        return sum(magnitude_from_area(each, area) for each in relations) / len(relations)

    def magnitude_slope(self, area: float, relation: str | None = None) -> float:
        """Return magnitude per log10 of area, by one relation or by the mean of the recipe's."""
        relations = (relation,) if relation else self.relations
        return sum(relation_at(each, area).slope for each in relations) / len(relations)

    def of_class(self, branches: Sequence[Branch], fault_class: str) -> list[Branch]:
        """Give class B its Gutenberg-Richter branches if it lacks them; take them from any other class."""
        share = sum(branch.weight for branch in branches if branch.shape == GUTENBERG_RICHTER)
        if (fault_class == "B") == (share > 0):
            return list(branches)
        if share:
            kept = [branch for branch in branches if branch.shape != GUTENBERG_RICHTER]
            if not (rest := sum(branch.weight for branch in kept)):
                return [branch._replace(shape=CHARACTERISTIC) for branch in branches]
            return [branch._replace(weight=branch.weight * (1 + share / rest)) for branch in kept]
        parts = ((CHARACTERISTIC, 1 - self.exponential_share), (GUTENBERG_RICHTER, self.exponential_share))
        return [
            branch._replace(shape=shape, weight=branch.weight * part)
            for branch in branches
            for shape, part in (parts if branch.shape == CHARACTERISTIC else ((branch.shape, 1.0),))
        ]

    def earthquakes(self, branches: Sequence[Branch], spread: Spread, rake: float) -> tuple[Earthquake, ...]:
        moments: dict[tuple[bool, float], float] = defaultdict(float)

        def add(floats: bool, shares: Shares) -> None:
            for magnitude, share in shares:
                moments[floats, round(magnitude, 7)] += share

        for shape, magnitude, moment_rate, weight, _ in branches:
            total = weight * moment_rate
            if shape != GUTENBERG_RICHTER:
                add(shape == FLOATING, spread.about(magnitude, total))
                continue
            # The rules are stated for whole tenths of magnitude; between two, the moment is shared.
            place = max(round((magnitude - MIN_EXPONENTIAL) * 10, 6), 0.0)
            for bins, part in ((int(place), 1 - place % 1), (int(place) + 1, place % 1)):
                if part and bins:
                    add(True, self.gutenberg_richter(bins, spread, total * part))
                elif part:
                    add(False, spread.about(magnitude, total * part))
        return tuple(
            Earthquake(m, share / moment(m), self.floating_length(m, rake) if floats else math.inf)
            for (floats, m), share in sorted(moments.items())
            if share > 0
        )
