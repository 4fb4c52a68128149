"""The recipe of Anderson (1979): rates of earthquakes from lengths and slip rates, and no ground motion."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazard.errors import HazardError
from hazard.geo.sites import Sites
from hazard.products.rates import LEAST
from hazard.recipes import strain_zone
from hazard.recipes.checks import ANDERSON_FORMS, check_form
from hazard.records import Notice, Section, SourceRecord, Span
from hazard.seismicity import anderson
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source, digest_of
from hazard.sources.gmm_set import GmmSet

FORM = "exponential"
MAX_MAGNITUDE = 8.0  # he allows none larger than the 1857 earthquake
NO_HAZARD = (
    "Anderson (1979) gives lengths of faults and no traces, so this model has rates of earthquakes "
    "but no hazard curve or map"
)
USED = ("stated_length", "slip_rate", "upper_depth", "lower_depth", "aseismicity", "coupling", "magnitude")


class NoMotion(GmmSet):
    def check(self, settings: Settings) -> list[str]:
        raise HazardError(NO_HAZARD)


@dataclass(frozen=True, eq=False)
class RateSource(Source):
    """Earthquakes that have no place. `moment_rate` includes those below the least magnitude."""

    slug: str
    name: str
    kind: str
    section: str | None
    moment_rate: float
    magnitudes: np.ndarray
    rates: np.ndarray
    gmm_set: GmmSet = NoMotion("no ground motion", (), 0.0)  # noqa: RUF009

    @cached_property
    def digest(self) -> str:
        return digest_of("rates", self.kind, self.magnitudes, self.rates)

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        raise HazardError(NO_HAZARD)

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        raise HazardError(NO_HAZARD)

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        counted = slice(None if section in (None, self.section) else 0)
        return self.magnitudes[counted], self.rates[counted]


def record_for(section: Section, weight: float = 1.0) -> SourceRecord:
    spans = (Span(section.slug, section),)
    return SourceRecord(
        section.slug, section.label, "faults", FORM, weight, {"b": anderson.B_VALUE}, spans=spans
    )


def moment_rate(section: Section) -> float | None:
    length = section.stated_length or section.length
    top = section.upper_depth or 0.0
    depth = (anderson.SEISMIC_DEPTH if section.lower_depth is None else section.lower_depth) - top
    if not length or not section.slip_rate or depth <= 0:
        return None
    return anderson.moment_rate_from_slip(length, section.slip_rate, depth) * section.seismic_share


def max_magnitude(section: Section) -> float:
    """The section's own, or failing that his rule: from the length, to the nearest half unit."""
    if section.magnitude is not None:
        return section.magnitude
    by_length = anderson.max_magnitude_from_length(section.stated_length or section.length or 0.0)
    return min(round(2 * by_length) / 2, MAX_MAGNITUDE)


def _no_earthquakes(section: Section) -> str:
    return f"{section.label} lacks a length or a slip rate, and has no earthquakes."


def build(
    sections: Mapping[str, Section], records: Sequence[SourceRecord]
) -> tuple[list[Source], list[Notice]]:
    sources: list[Source] = []
    notices = []
    for record in records:
        check_form(record, ANDERSON_FORMS)
        names = (record.slug, record.name, record.kind)
        if not record.weight:
            notices.append(Notice(None, f"The source {record.name} has weight 0, and has no earthquakes."))
        elif record.form == strain_zone.FORM:
            spent = record.weight * strain_zone.moment_rate(record)
            sources.append(RateSource(*names, None, spent, *strain_zone.magnitude_rates(record)))
        else:
            for span in (span for span in record.spans if span.section in sections):
                section = sections[span.section]
                if spent := (moment_rate(section) or 0.0) * record.weight * (span.end - span.start):
                    bins = anderson.binned_rates(spent, record.parameters["b"], LEAST, max_magnitude(section))
                    sources.append(RateSource(*names, section.slug, spent, *bins))
                else:
                    notices.append(Notice(section.slug, _no_earthquakes(section)))
    return sources, notices


def edit_notices(section: Section, given: Collection[str]) -> list[str]:
    """A source reads its section as it is, so an edit needs only to be told when it does nothing."""
    if not moment_rate(section):
        return [_no_earthquakes(section)]
    used = USED if section.stated_length else (*USED, "trace")
    idle = [field for field in given if field not in (*used, "name")]
    if not idle:
        return []
    return [f"Anderson's recipe does not read {', '.join(idle)}, so that does not move the rates."]
