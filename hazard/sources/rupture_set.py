"""A set of ruptures that each break several subsections, as a source."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hazard.geo.sites import Sites
from hazard.geo.subsections import NUMBER_MASK, ordering_keys
from hazard.records import Section
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source, digest_of
from hazard.sources.fit import Fit
from hazard.sources.gmm_set import NGA_WEST2, GmmSet, is_nga, is_smooth
from hazard.sources.solution import MAGNITUDE, EditedSolution, Solution, scenario_of

if TYPE_CHECKING:
    from hazard.calc.rupture_sets import ClassedRuptures

BATCH = 10_000


@dataclass(frozen=True, eq=False)
class RuptureSet(Source):
    """`lies_on` gives the subsections of each section, and `credited` each subsection's place among those.

    `names` are those of the faults that are not sections, and `fit` is what edited rates were fitted to.
    """

    slug: str
    name: str
    kind: str
    weight: float
    solution: Solution
    lies_on: Mapping[str, np.ndarray]
    credited: np.ndarray
    gmm_set: GmmSet = NGA_WEST2
    names: Mapping[str, str] = field(default_factory=dict)
    fit: Fit | None = None
    _last_difference: dict[str, list["ClassedRuptures"]] = field(default_factory=dict, repr=False)

    @cached_property
    def digest(self) -> str:
        return digest_of("rupture-set", self.kind, self.gmm_set.key, self.weight, self.solution.digest)

    @cached_property
    def rates(self) -> np.ndarray:
        return self.weight * self.solution.rates

    def label(self, slug: str, sections: Mapping[str, Section]) -> str:
        return sections[slug].label if slug in sections else self.names.get(slug, slug)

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
            yield Ruptures(self.rates[batch], scenario, tuple(self.lies_on), self.credited[at])

    def ruptures_at(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
        if not is_nga(settings):
            yield from super().ruptures_at(sites, settings)
            return
        for site, scenarios, rates in self._classed.merged(sites, settings):
            *table, _, rjb, rrup, rx = scenarios.astype(float)
            yield np.full(len(rates), site), Ruptures(rates, scenario_of(table, rjb, rrup, rx))

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        return self.solution.subsections.reach(sites.vectors, self.gmm_set.max_distance(settings))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        counted = self.rates > 0
        if section is not None:
            on_it = np.isin(np.arange(len(self.credited)), self.lies_on.get(section, ()))
            counted &= self.solution.tree.over_ruptures(np.logical_or, on_it)
        return self.solution.table[MAGNITUDE, counted], self.rates[counted]

    def add_tuned(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        if is_nga(settings) and is_smooth(settings):
            self._classed.add(out, sites, settings, weight)
        else:
            self.add_plain(out, sites, settings, weight)

    def add_difference(
        self, earlier: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float
    ) -> None:
        if not (is_nga(settings) and is_smooth(settings)):
            super().add_difference(earlier, out, sites, settings, weight)
            return
        for part in self._difference(earlier):
            part.add(out, sites, settings, weight)

    def differs_at(self, earlier: Source, sites: Sites, settings: Settings) -> np.ndarray:
        differs = np.zeros(len(sites), bool)
        for part in self._difference(earlier):
            differs |= part.subsections.reach(sites.vectors, self.gmm_set.max_distance(settings))
        return differs

    @cached_property
    def _classed(self) -> "ClassedRuptures":
        return self._at(self.rates)

    def _at(self, rates: np.ndarray) -> "ClassedRuptures":
        from hazard.calc.rupture_sets import ClassedRuptures

        return ClassedRuptures(self.solution, rates)

    def _difference(self, earlier: Source) -> list["ClassedRuptures"]:
        """Return ruptures with signed rates whose hazard is this source's less the earlier one's."""
        assert isinstance(earlier, RuptureSet)
        parts = self._last_difference.get(earlier.digest)
        if parts is None:
            same = _same_ruptures(self.solution, earlier.solution)
            now, before = self.rates.copy(), -earlier.rates
            now[same] += before[same]
            before[same] = 0
            parts = [source._at(rates) for source, rates in ((self, now), (earlier, before)) if rates.any()]
            self._last_difference.clear()
            self._last_difference[earlier.digest] = parts
        return parts


def _same_ruptures(one: Solution, other: Solution) -> np.ndarray:
    """Return the numbers of the ruptures that differ in nothing but rate."""
    published, others = (
        each.published if isinstance(each, EditedSolution) else each for each in (one, other)
    )
    if published.digest != others.digest:
        return np.zeros(0, int)
    # A retired subsection has no panels, so this also finds every rupture that only one of the two cuts.
    moved = published.tree.over_ruptures(np.logical_or, one.subsections.differing(other.subsections))
    from hazard.calc.rupture_classes import rupture_classes

    return np.flatnonzero(~moved & rupture_classes(one).alike(rupture_classes(other), len(moved)))
