"""Rates of earthquakes from a catalog whose completeness changes with time."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv

from hazard.errors import HazardError
from hazard.seismicity.earthquakes import ROUNDING, Completeness, Earthquakes

BIN = 0.1
MAX_MAGNITUDE = 9.0


def complete_since(completeness: Completeness, magnitudes: np.ndarray) -> np.ndarray:
    """Return the first year from which each magnitude is complete, or infinity."""
    since = np.full(np.shape(magnitudes), np.inf)
    for year, least in completeness:
        since = np.where(magnitudes + ROUNDING >= least, np.minimum(since, year), since)
    return since


@dataclass(frozen=True, eq=False)
class MagnitudeCounts:
    """The earthquakes counted in bins of magnitude that start at `edges`, and the years that each covers."""

    edges: np.ndarray
    counts: np.ndarray
    years: np.ndarray
    counted: Earthquakes

    @classmethod
    def of(
        cls, earthquakes: Earthquakes, completeness: Completeness, end: float, min_magnitude: float
    ) -> "MagnitudeCounts":
        edges = np.round(np.arange(min_magnitude, MAX_MAGNITUDE + BIN / 2, BIN), 6)
        since = complete_since(completeness, edges)
        bins = np.searchsorted(edges, earthquakes.magnitudes + ROUNDING, "right") - 1
        counted = (bins >= 0) & (earthquakes.years >= since[bins]) & (earthquakes.years <= end)
        counts = np.bincount(bins[counted], minlength=len(edges))
        return cls(edges, counts, np.maximum(end - since, 0), earthquakes[counted])

    def bins(self, low: float, high: float = math.inf) -> np.ndarray:
        return (self.edges + ROUNDING >= low) & (self.edges + ROUNDING < high)

    def rate(self, low: float, high: float = math.inf) -> "ObservedRate | None":
        """Return the rate between two magnitudes, or None if the catalog is never complete at the lower."""
        bins = self.bins(low, high)
        counts, years = self.counts[bins], self.years[bins]
        if not years.all():
            return None
        # Each earthquake stands for 1 / years a year; the sum is taken as Poisson with the same variance.
        rate, variance = (counts / years).sum(), (counts / years**2).sum()
        weight = variance / rate if rate else 1 / years[0]
        lower, upper = poisson_bounds(rate / weight)
        return ObservedRate(int(counts.sum()), float(rate), lower * weight, upper * weight)


@dataclass(frozen=True)
class ObservedRate:
    """An annual rate with its 95% bounds."""

    count: int
    rate: float
    low: float
    high: float


def poisson_bounds(count: float) -> tuple[float, float]:
    """The exact 95% interval of the mean behind a count."""
    return float(gammaincinv(count, 0.025)) if count else 0.0, float(gammaincinv(count + 1, 0.975))


@dataclass(frozen=True)
class GutenbergRichter:
    """10^(a − bM) earthquakes a year are of at least M. `b_error` is one standard deviation."""

    a: float
    b: float
    b_error: float = 0.0


def weichert(binned: MagnitudeCounts, b: float | None = None) -> GutenbergRichter:
    """Weichert's (1980) maximum likelihood, over unequal periods. Given b, only the rate is estimated."""
    total, above = int(binned.counts.sum()), binned.edges - binned.edges[0]
    if not total or (b is None and np.count_nonzero(binned.counts) < 2):
        raise HazardError(
            f"{total} earthquakes in the complete periods are too few to give a rate and a b value."
        )

    def moments(slope: float) -> tuple[float, float]:
        weights = binned.years * 10 ** (-slope * above)
        mean = np.average(above, weights=weights)
        return mean, np.average((above - mean) ** 2, weights=weights)

    error = 0.0
    if b is None:
        observed = binned.counts @ above / total
        b = brentq(lambda slope: moments(slope)[0] - observed, -30, 30)
        error = 1 / (math.log(10) * math.sqrt(total * moments(b)[1]))
    shares = 10 ** (-b * above)
    rate = total * shares.sum() / (binned.years @ shares)
    return GutenbergRichter(math.log10(rate) + b * float(binned.edges[0]), b, error)
