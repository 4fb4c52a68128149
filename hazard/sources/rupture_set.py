"""A set of ruptures that each break several subsections, as a source, and what its rates were fitted to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazard.geo.sites import Sites
from hazard.geo.subsections import NUMBER_MASK, ordering_keys
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source, digest_of
from hazard.sources.solution import MAGNITUDE, Solution, scenario_of

BATCH = 10_000


class Site(NamedTuple):
    """A paleoseismic site, with its measured yearly rate of earthquakes and the 16% and 84% points."""

    name: str
    section: str
    subsection: int
    rate: float
    low: float
    high: float

    @property
    def sigma(self) -> float:
        return (self.high - self.low) / 2


class LargeRuptures(NamedTuple):
    """The yearly rate that a faster section should have of magnitude `least` or more, and its sigma."""

    subsections: np.ndarray
    least: float
    rate: float
    sigma: float


@dataclass(frozen=True, eq=False)
class Fit:
    """The aims of a fit. Rates at the `sites`, at `parkfield` and by magnitude are to stay as `before`.

    By subsection: `targets` are slip rates in mm/yr, 0 where it is gone; `edited` marks those that a curator
    changed; and those with the same number in `groups` have their mean slip rate held together.
    """

    before: Solution
    targets: np.ndarray
    edited: np.ndarray
    groups: np.ndarray
    sites: tuple[Site, ...]
    parkfield: range
    large: tuple[LargeRuptures, ...]


@dataclass(frozen=True, eq=False)
class RuptureSet(Source):
    """`lies_on` gives the subsections of each section, and `credited` each subsection's place among those.

    `fit` is what edited rates were fitted to.
    """

    weight: float
    solution: Solution
    lies_on: Mapping[str, np.ndarray]
    credited: np.ndarray
    fit: Fit | None = None

    @cached_property
    def digest(self) -> str:
        return digest_of("rupture-set", self.kind, self.gmm_set.key, self.weight, self.solution.digest)

    @cached_property
    def rates(self) -> np.ndarray:
        return self.weight * self.solution.rates

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        tree = self.solution.tree
        rjb, rrup, rx = self.solution.subsections.distances(lon, lat)
        least_rjb = tree.over_ruptures(np.minimum, rjb)
        nearest = tree.over_ruptures(np.minimum, ordering_keys(rrup)) & NUMBER_MASK
        counted = np.flatnonzero((least_rjb <= self.gmm_set.max_distance(settings)) & (self.rates > 0))
        for start in range(0, len(counted), BATCH):
            batch = counted[start : start + BATCH]
            at = nearest[batch]
            scenario = scenario_of(self.solution.table[:, batch], least_rjb[batch], rrup[at], rx[at])
            yield Ruptures(self.rates[batch], scenario, self.credited[at])

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        return self.solution.subsections.reach(sites.vectors, self.gmm_set.max_distance(settings))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        counted = self.rates > 0
        if section is not None:
            on_it = np.isin(np.arange(len(self.credited)), self.lies_on.get(section, ()))
            counted &= self.solution.tree.over_ruptures(np.logical_or, on_it)
        return self.solution.table[MAGNITUDE, counted], self.rates[counted]
