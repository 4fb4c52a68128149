"""The UCERF3 recipe: the published rupture set, which new sections join, and the 2002 rules for the rest."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hazard.recipes import class_b, recipe_2002
from hazard.recipes.checks import ADJUSTMENTS, check_form
from hazard.recipes.forms import build_sources
from hazard.recipes.ucerf3.draft import rupture_set
from hazard.recipes.ucerf3.stored import FORMS, RUPTURE_SET
from hazard.records import Notice, Section, SourceRecord, Span
from hazard.sources.base import Source
from hazard.sources.gmm_set import NGA_WEST2
from hazard.sources.mechanism_grid import MechanismGrid

RULES = replace(recipe_2002.RULES, crustal=NGA_WEST2, extensional=NGA_WEST2)


def may_join(record: SourceRecord) -> bool:
    """A new section joins the rupture set, unless a curator has given it a magnitude or a recurrence."""
    return record.form == class_b.FORM and not any(name in record.parameters for name in ADJUSTMENTS)


def build(
    sections: Mapping[str, Section], records: Iterable[SourceRecord]
) -> tuple[list[Source], list[Notice]]:
    records = list(records)
    own = [record for record in records if record.form in FORMS]
    sets = [record for record in own if record.form == RUPTURE_SET and record.weight]
    others, ignored = _counted_once(
        [record for record in records if record.form not in FORMS], sets, sections
    )
    host = next((record for record in sets if record.kind == "faults"), None)
    added = [record for record in others if host and record.weight and may_join(record)]
    for record in added:
        check_form(record)
    sources, later = build_sources(RULES, sections, [record for record in others if record not in added])
    notices = []
    for record in own:
        check_form(record, FORMS)
        if not record.weight:
            notices.append(Notice(None, f"The source {record.name} has weight 0, and adds no hazard."))
        elif record.form == RUPTURE_SET:
            source, more = rupture_set(record, sections, added if record is host else ())
            sources.append(source)
            notices += more
        else:
            sources.append(_grid(record))
    return sources, notices + ignored + later


def _counted_once(
    records: Sequence[SourceRecord], sets: Sequence[SourceRecord], sections: Mapping[str, Section]
) -> tuple[list[SourceRecord], list[Notice]]:
    """Leave out the class B rule where a rupture set breaks the same stretch of a section."""
    kept, notices = [], []
    broken = [(span, record.name) for record in sets for span in record.spans]

    def breaker(span: Span) -> str | None:
        middle = (span.start + span.end) / 2
        return next(
            (name for s, name in broken if s.section == span.section and s.start <= middle <= s.end), None
        )

    for record in records:
        twice = {
            span: name for span in record.spans if record.form == class_b.FORM and (name := breaker(span))
        }
        for span, name in twice.items():
            if span.section in sections:
                message = (
                    f"{sections[span.section].label} ruptures in {name}, so its class B source is left out."
                )
                notices.append(Notice(span.section, message))
        if not twice:
            kept.append(record)
        elif spans := tuple(span for span in record.spans if span not in twice):
            kept.append(replace(record, spans=spans))
    return kept, notices


def _grid(record: SourceRecord) -> MechanismGrid:
    lons, lats, magnitudes, rates, shares = (
        record.arrays[name].astype(float) for name in ("lon", "lat", "magnitudes", "rate", "mechanism_shares")
    )
    return MechanismGrid(
        record.slug, record.name, record.kind, lons, lats, magnitudes, record.weight * rates, shares
    )
