"""Small models that need no archive, and helpers for editing any model as the write services do."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pytest

import hazard
from hazard.geo.traces import cut_trace
from hazard.recipes.registry import apply_edit, sharing_ruptures
from hazard.recipes.spans import merge_sources, split_sources
from tests.hazard.fault_system import System
from verification import published


@dataclass(frozen=True)
class Draft:
    """Sections and stored sources by slug. Every change returns a new draft."""

    recipe: str
    sections: dict
    sources: dict
    notices: tuple = ()

    @classmethod
    def of(cls, version):
        sections, sources = published.records(version)
        return cls(
            version if version.isdigit() else "ucerf3",
            {s.slug: s for s in sections},
            {s.slug: s for s in sources},
        )

    @cached_property
    def model(self):
        return hazard.build_model(self.recipe, list(self.sections.values()), list(self.sources.values()))

    def _with(self, sections, sources, gone=(), notices=()):
        kept = {slug: section for slug, section in self.sections.items() if slug not in gone}
        stored = self.sources | {source.slug: source for source in sources}
        return Draft(self.recipe, kept | {s.slug: s for s in sections}, stored, notices)

    def _apply(self, before, after, given):
        over = [r for r in self.sources.values() if any(span.section == after.slug for span in r.spans)]
        others = {
            slug: self.sections[slug] for slug in sharing_ruptures(after.slug, over) & self.sections.keys()
        }
        effect = apply_edit(self.recipe, before, after, over, given, others)
        shown = replace(after, magnitude=effect.magnitude, recurrence=effect.recurrence)
        return self._with([shown], effect.sources, notices=effect.notices)

    def edit(self, slug, **values):
        return self._apply(self.sections[slug], replace(self.sections[slug], **values), values)

    def add(self, slug, **values):
        return self._apply(None, hazard.Section(slug, **values), values)

    def retire(self, slug):
        return self._with([], [], gone=[slug])

    def split(self, slug, fraction):
        whole = self.sections[slug]
        first, second = (
            replace(whole, slug=f"{slug}-{end}", trace=cut_trace(whole.trace, *part))
            for end, part in (("a", (0, fraction)), ("b", (fraction, 1)))
        )
        sources = split_sources(list(self.sources.values()), whole, fraction, first, second)
        return self._with([first, second], sources, gone=[slug])

    def merge(self, slug, parts, trace):
        parts = [self.sections[part] for part in parts]
        merged = replace(parts[0], slug=slug, trace=trace)
        sources = merge_sources(list(self.sources.values()), parts, merged)
        return self._with([merged], sources, gone=[part.slug for part in parts])

    def curve(self, site, **settings):
        return hazard.hazard_curves(self.model, *site, hazard.Settings(kinds=("faults",), **settings))[0, 0]

    def motion(self, site, **settings):
        return float(hazard.ground_motion(hazard.DEFAULT_LEVELS, self.curve(site, **settings), 2, 50))

    def source(self, slug):
        return next(source for source in self.model.sources if source.slug == slug)

    def moment_rate(self, section=None):
        pairs = (source.magnitude_rates(section) for source in self.model.sources if source.kind == "faults")
        return sum(rates @ 10 ** (1.5 * magnitudes + 9.05) for magnitudes, rates in pairs)


@pytest.fixture(scope="session")
def v1996():
    return Draft.of("1996")


@pytest.fixture(scope="session")
def v2002():
    return Draft.of("2002")


@pytest.fixture(scope="session")
def system():
    return System()


@pytest.fixture(scope="session")
def parentless():
    return Draft("2002", {}, {})


@pytest.fixture(scope="session")
def thrust():
    """A bent reverse fault that dips north."""
    trace = ((-118.0, 34.0), (-118.3, 34.05), (-118.6, 34.0))
    depths = {"upper_depth": 1.0, "lower_depth": 14.0}
    bounds = {"slip_rate": 2.0, "slip_rate_min": 1.0, "slip_rate_max": 3.0}
    return hazard.Section("thrust", "Thrust", trace, dip=40.0, rake=90.0, **depths, **bounds)


@pytest.fixture(scope="session")
def wrench():
    """A vertical strike-slip fault along a meridian."""
    trace = ((-117.5, 33.5), (-117.5, 34.5))
    return hazard.Section("wrench", "Wrench", trace, 90.0, None, 180.0, 0.0, 12.0, slip_rate=10.0)


@pytest.fixture(scope="session")
def nearby_sites():
    return np.random.default_rng(1).uniform((-118.8, 33.7), (-117.3, 34.4), (25, 2)).T
