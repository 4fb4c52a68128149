"""The recipe of Anderson (1979): rates of earthquakes from lengths and slip rates, and no ground motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from hazard.recipes.form import Form, Reader, identity, parse
from hazard.recipes.recipe import Built, EditEffect, Recipe, SectionEdit
from hazard.recipes.strain_zone import MAX_B, StrainZoneForm
from hazard.records import Notice, Section, SourceRecord, Span
from hazard.seismicity import anderson
from hazard.sources.base import Source
from hazard.sources.rates_only import NO_MOTION, RateSource

MIN_MAGNITUDE = 5.0  # where tables of rates start
MAX_MAGNITUDE = 8.0  # he allows none larger than the 1857 earthquake
USED = ("stated_length", "slip_rate", "upper_depth", "lower_depth", "aseismicity", "coupling", "magnitude")


@dataclass(frozen=True, eq=False)
class ExponentialForm(Form):
    """All but the b value is read from the section as it is."""

    name = "exponential"
    b: float

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        return cls(record, Reader.of(record, "b").number("b", 0, MAX_B, above=True))


FORMS = (ExponentialForm, StrainZoneForm)


def record_for(section: Section, weight: float = 1.0) -> SourceRecord:
    form, parameters, spans = ExponentialForm.name, {"b": anderson.B_VALUE}, (Span(section.slug, section),)
    return SourceRecord(section.slug, section.label, "faults", form, weight, parameters, spans=spans)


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


def build(sections: Mapping[str, Section], records: Sequence[SourceRecord]) -> Built:
    sources: list[Source] = []
    notices = []
    for record in records:
        form, names = parse(record, FORMS), identity(record)
        if not record.weight:
            notices.append(Notice(None, f"The source {record.name} has weight 0, and has no earthquakes."))
        elif isinstance(form, StrainZoneForm):
            sources.append(RateSource(*names, NO_MOTION, None, form.moment_rate, *form.magnitude_rates()))
        elif isinstance(form, ExponentialForm):
            for span in (span for span in record.spans if span.section in sections):
                section = sections[span.section]
                if rate := (moment_rate(section) or 0.0) * record.weight * (span.end - span.start):
                    bins = anderson.binned_rates(rate, form.b, MIN_MAGNITUDE, max_magnitude(section))
                    sources.append(RateSource(*names, NO_MOTION, section.slug, rate, *bins))
                else:
                    notices.append(Notice(section.slug, _no_earthquakes(section)))
    return sources, notices


def edit_effect(edit: SectionEdit) -> EditEffect:
    """A source reads its section as it is, so the curator need only be told when an edit does nothing."""
    section, notices = edit.after, []
    used = ("name", *USED) if section.stated_length else ("name", *USED, "trace")
    if not moment_rate(section):
        notices.append(_no_earthquakes(section))
    elif edit.before and (unused := [field for field in edit.given if field not in used]):
        notices.append(
            f"Anderson's recipe does not read {', '.join(unused)}, so that does not move the rates."
        )
    new = () if edit.sources else (record_for(section),)
    return EditEffect(section.magnitude, section.recurrence, new, tuple(notices))


RECIPE = Recipe("anderson-1979", FORMS, build, record_for, edit_effect)
