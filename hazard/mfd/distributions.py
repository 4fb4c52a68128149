"""Ways to share a moment rate out among magnitudes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from hazard.mfd.moment import moment

# The magnitudes that a source may have, leaving room for the spread about them.
MIN_MAGNITUDE, MAX_MAGNITUDE = 1.0, 9.5
MIN_UNCERTAIN = 5.8  # Cao and others (2003), Table 2
ALEATORY_STEPS = (-0.15, -0.10, -0.05, 0.0, 0.05, 0.10, 0.15)

# Magnitudes, each with its share of a moment rate.
Shares = Iterator[tuple[float, float]]


def gutenberg_richter_moment_rate(a: float, b: float, magnitudes: Iterable[float]) -> float:
    """Return the N·m/yr of bins that each have 10^(a − bM) earthquakes a year."""
    return sum(10 ** (a - b * m) * moment(m) for m in magnitudes)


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

        def retained(least: float) -> float:
            # What is dropped below M 5.8 fades over one step, so that a small edit makes a small change.
            return min(max(round((least - MIN_UNCERTAIN) / 0.05, 6) + 1, 0.0), 1.0)

        epistemic = retained(magnitude)
        aleatory = retained(magnitude + min(self.shifts) + ALEATORY_STEPS[0]) if self.sigma else 0.0
        yield magnitude, total * (1 - epistemic)
        for shift, weight in zip(self.shifts, self.weights, strict=True):
            share = total * epistemic * weight
            yield magnitude + shift, share * (1 - aleatory)
            if aleatory:
                bell = [math.exp(-((step / self.sigma) ** 2) / 2) for step in ALEATORY_STEPS]
                yield from moment_shares(
                    [magnitude + shift + e for e in ALEATORY_STEPS], bell, share * aleatory
                )
