"""The UCERF3 recipe: the published rupture set and grid, and the 2002 rules for anything added to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from hazard.recipes import recipe_2002
from hazard.recipes.checks import check_form
from hazard.recipes.forms import build_sources
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.base import Source
from hazard.ucerf3.draft import Scaling, edited_solution
from hazard.ucerf3.edits import SubsectionEdits
from hazard.ucerf3.grid import MechanismGrid
from hazard.ucerf3.motion import MOTION
from hazard.ucerf3.rupture_set import RuptureSet
from hazard.ucerf3.solution import published_solution
from hazard.ucerf3.stored import FORMS, RUPTURE_SET

RULES = replace(recipe_2002.RULES, crustal=MOTION, extensional=MOTION)


def build(
    sections: Mapping[str, Section], records: Iterable[SourceRecord]
) -> tuple[list[Source], list[Notice]]:
    own: list[SourceRecord] = []
    others: list[SourceRecord] = []
    for record in records:
        (own if record.form in FORMS else others).append(record)
    sources, notices = build_sources(RULES, sections, others)
    for record in own:
        check_form(record, FORMS)
        if not record.weight:
            notices.append(Notice(None, f"The source {record.name} has weight 0, and adds no hazard."))
        elif record.form == RUPTURE_SET:
            source, more = _rupture_set(record, sections)
            sources.append(source)
            notices += more
        else:
            sources.append(_grid(record))
    return sources, notices


def _rupture_set(record: SourceRecord, sections: Mapping[str, Section]) -> tuple[RuptureSet, list[Notice]]:
    edits, scaling = SubsectionEdits(record, sections), Scaling(RULES.magnitude, RULES.magnitude_slope)
    solution, notices = edited_solution(published_solution(record), edits, scaling)
    source = RuptureSet(
        record.slug, record.name, record.kind, record.weight, solution, edits.lies_on, edits.credited
    )
    return source, edits.notices + notices


def _grid(record: SourceRecord) -> MechanismGrid:
    lons, lats, magnitudes, rates, shares = (
        record.arrays[name].astype(float) for name in ("lon", "lat", "magnitudes", "rate", "mechanism_shares")
    )
    return MechanismGrid(
        record.slug, record.name, record.kind, lons, lats, magnitudes, record.weight * rates, shares
    )
