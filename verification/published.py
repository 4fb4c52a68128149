"""The published models straight from their archives, with no database."""

from functools import cache

import hazard
from faultdb.published import catalog
from faultdb.published.archives import Archives
from hazard.records import Section, SourceRecord

ARCHIVES = Archives()


def records(version: str) -> tuple[list[Section], list[SourceRecord]]:
    state = catalog.state(version, ARCHIVES)
    sections = [section.as_section() for section in state.sections.values()]
    return sections, [cited.source for cited in state.sources.values()]


@cache
def model(version: str) -> hazard.SourceModel:
    if members := catalog.mixes().get(version):
        return hazard.mix([(1 / len(members), model(member)) for member in members])
    return hazard.build_model(catalog.find(version).recipe, *records(version))
