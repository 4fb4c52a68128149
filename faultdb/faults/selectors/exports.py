"""A state as a file."""

from collections.abc import Collection
from dataclasses import dataclass

import hazard
from faultdb.errors import Refusal, Unknown, nearest
from faultdb.faults.selectors.citations import CitationReader, correction_notes, pointers
from faultdb.faults.selectors.sections import revisions, with_citations
from faultdb.faults.selectors.sources import source_record, source_revisions
from faultdb.faults.selectors.states import State
from faultdb.formats.writing import FORMATS, Format
from faultdb.formats.writing.dataset import Dataset
from hazard.recipes.registry import RECIPES


@dataclass(frozen=True)
class Export:
    """`notes` say what the format left out."""

    name: str
    content_type: str
    data: bytes
    notes: tuple[str, ...]


def _has_simple_faults(state: State) -> bool:
    return state.version.recipe in RECIPES and RECIPES[state.version.recipe].has_simple_faults


def formats_for(state: State) -> dict[str, Format]:
    """The formats that can hold this state."""
    has_faults = _has_simple_faults(state)
    return {key: format for key, format in FORMATS.items() if has_faults or not format.needs_model}


def dataset_of(state: State, slugs: Collection[str] | None = None) -> Dataset:
    reader, rows = CitationReader(), with_citations(revisions(state))
    records = [reader.record(revision, state.version) for revision in rows]
    known, wanted = {record.slug for record in records}, None if slugs is None else set(slugs)
    if missing := sorted((wanted or set()) - known):
        raise Unknown(f"{state.version} has no section '{missing[0]}'. {nearest(missing[0], known)}")
    chosen = [record for record in records if wanted is None or record.slug in wanted]
    citations = (
        c for row in rows if wanted is None or row.section.slug in wanted for c in row.citations.all()
    )
    works = sorted(reader.works(citations, state.version), key=lambda cited: cited.work.key.lower())

    def model() -> hazard.SourceModel:
        sources = [source_record(source) for source in source_revisions(state)]
        return hazard.build_model(state.version.recipe, [record.as_section() for record in records], sources)

    return Dataset(
        state.version.slug,
        state.changeset,
        chosen,
        [cited.work.as_record() for cited in works],
        {cited.work.key: cited.work.label for cited in works},
        model if _has_simple_faults(state) else None,
        notes=correction_notes(works),
        corrections=pointers(works),
    )


def export(state: State, format_key: str, slugs: Collection[str] | None = None) -> Export:
    """The state's sections, or those of the given slugs, in one of FORMATS."""
    if format_key not in FORMATS:
        raise Refusal(f"There is no format '{format_key}'. The formats are {', '.join(FORMATS)}.")
    format, dataset = FORMATS[format_key], dataset_of(state, slugs)
    data = format.write(dataset)
    return Export(dataset.stem + format.extension, format.content_type, data, tuple(dataset.notes))
