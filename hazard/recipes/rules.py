"""The rules that tell one recipe from another, and the branches of a fault's logic tree."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hazard.gmm.mix import GmmSet
from hazard.sources.fault import Earthquake

CHARACTERISTIC, FLOATING, GUTENBERG_RICHTER = SHAPES = ("characteristic", "floating", "gutenberg-richter")
MIN_EXPONENTIAL = 6.5  # a fault's Gutenberg-Richter earthquakes start here; up to it, it has none
MIN_UNCERTAIN = 5.8  # Cao and others (2003), Table 2
ALEATORY_STEPS = (-0.15, -0.10, -0.05, 0.0, 0.05, 0.10, 0.15)

# Magnitude = intercept + slope × log10 area, as (the area in km² from which it holds, intercept, slope).
# Petersen and others (1996), equation 4; Cao and others (2003).
RELATIONS = {
    "wells-coppersmith": (0.0, 4.07, 0.98),
    "ellsworth": (500.0, 4.2, 1.0),
    "hanks-bakun": (468.0, 3.07, 4 / 3),
}

# Magnitudes, each with its share of a moment rate.
Shares = Iterator[tuple[float, float]]


def moment(magnitude: float) -> float:
    """In N·m, with the constant of the USGS input files."""
    return 10 ** (1.5 * magnitude + 9.05)


def _line(relation: str, area: float) -> tuple[float, float]:
    return RELATIONS[relation if area >= RELATIONS[relation][0] else "wells-coppersmith"][1:]


def magnitude_from_area(relation: str, area: float) -> float:
    intercept, slope = _line(relation, area)
    return intercept + slope * math.log10(area)


def moment_shares(magnitudes: Sequence[float], relative_rates: Sequence[float], total: float) -> Shares:
    moments = [rate * moment(m) for m, rate in zip(magnitudes, relative_rates, strict=True)]
    scale = total / sum(moments)
    return ((m, each * scale) for m, each in zip(magnitudes, moments, strict=True))


def exponential(magnitudes: Sequence[float], b: float, total: float) -> Shares:
    return moment_shares(magnitudes, [10 ** (-b * m) for m in magnitudes], total)


@dataclass(frozen=True)
class Spread:
    """Epistemic `shifts` of a magnitude with their `weights`, and its aleatory `sigma`."""

    shifts: tuple[float, ...] = (0.0,)
    weights: tuple[float, ...] = (1.0,)
    sigma: float = 0.0

    def about(self, magnitude: float, total: float) -> Shares:
        """Spread a magnitude, keeping its moment rate on every epistemic branch."""

        def kept(least: float) -> float:
            # What is dropped below M 5.8 fades over one step, so that a small edit makes a small change.
            return min(max(round((least - MIN_UNCERTAIN) / 0.05, 6) + 1, 0.0), 1.0)

        epistemic = kept(magnitude)
        aleatory = kept(magnitude + min(self.shifts) + ALEATORY_STEPS[0]) if self.sigma else 0.0
        yield magnitude, total * (1 - epistemic)
        for shift, weight in zip(self.shifts, self.weights, strict=True):
            share = total * epistemic * weight
            yield magnitude + shift, share * (1 - aleatory)
            if aleatory:
                bell = [math.exp(-((step / self.sigma) ** 2) / 2) for step in ALEATORY_STEPS]
                yield from moment_shares(
                    [magnitude + shift + e for e in ALEATORY_STEPS], bell, share * aleatory
                )


class Branch(NamedTuple):
    """One way to spend a fault's moment rate. `magnitude` is the greatest, for Gutenberg-Richter."""

    shape: str
    magnitude: float
    moment_rate: float
    weight: float = 1.0
    relation: str | None = None


@dataclass(frozen=True)
class Rules:
    """`gutenberg_richter(bins, spread, total)` shares a moment rate out from M 6.5 to 6.5 + bins / 10."""

    crustal: GmmSet
    extensional: GmmSet
    relations: tuple[str, ...]
    spread: Spread
    exponential_share: float
    gutenberg_richter: Callable[[int, Spread, float], Shares]
    floating_length: Callable[[float, float], float]  # of magnitude and rake

    def magnitude(self, area: float, relation: str | None = None) -> float:
        """Return the magnitude for an area in km², by one relation or by the mean of the recipe's."""
        relations = (relation,) if relation else self.relations
        return sum(magnitude_from_area(each, area) for each in relations) / len(relations)

    def magnitude_slope(self, area: float, relation: str | None = None) -> float:
        """Return magnitude per log10 of area, by one relation or by the mean of the recipe's."""
        relations = (relation,) if relation else self.relations
        return sum(_line(each, area)[1] for each in relations) / len(relations)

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
