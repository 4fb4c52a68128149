"""A state as a file."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import cast

import hazard
from faultdb.domain.records import LineageKind, LineageRecord
from faultdb.errors import Refusal, Unknown, nearest
from faultdb.faults.models import Citation, Lineage
from faultdb.faults.selectors.citations import CitationReader, correction_notes, pointers
from faultdb.faults.selectors.errata import told_errata
from faultdb.faults.selectors.sections import revisions, with_citations
from faultdb.faults.selectors.sources import cited_source, source_record, source_revisions
from faultdb.faults.selectors.states import State, model_slug
from faultdb.faults.selectors.steps import standing_links
from faultdb.formats.stored_model import StoredModel
from faultdb.formats.writing import FORMATS, Format
from faultdb.formats.writing.dataset import Dataset


@dataclass(frozen=True)
class Export:
    """`notes` say what the format left out."""

    name: str
    content_type: str
    data: bytes
    notes: tuple[str, ...]


def formats_for(state: State) -> dict[str, Format]:
    """The formats that can hold this state."""
    return {key: each for key, each in FORMATS.items() if state.version.has_map or not each.needs_model}


def _stored_model(
    state: State, reader: CitationReader, slugs: set[str] | None
) -> tuple[StoredModel, list[Citation]]:
    """With the sources' citations. Of chosen sections, it has the sources that lie wholly on them."""
    rows = with_citations(source_revisions(state))
    links = Lineage.objects.filter(state.includes()).select_related("predecessor", "successor", "changeset")
    if slugs is not None:
        rows = rows.filter(sections__contained_by=list(slugs)).exclude(sections=[])
        links = links.filter(successor__slug__in=slugs)
    lineage = (
        LineageRecord(cast(LineageKind, link.kind), link.predecessor.slug, link.successor.slug, link.note)
        for link in standing_links(links.order_by("pk"), told_errata(state))
    )
    sources = [cited_source(row, reader.citations(row, state.version)) for row in rows]
    model = StoredModel(state.version.recipe, model_slug(state), sources, list(dict.fromkeys(lineage)))
    return model, [citation for row in rows for citation in row.citations.all()]


def dataset_of(state: State, slugs: Collection[str] | None = None, *, with_model: bool = False) -> Dataset:
    reader, rows = CitationReader(), with_citations(revisions(state))
    records = [reader.record(revision, state.version) for revision in rows]
    known = {record.slug for record in records}
    wanted = known if slugs is None else set(slugs)
    if missing := sorted(wanted - known):
        raise Unknown(f"{state.version} has no section '{missing[0]}'. {nearest(missing[0], known)}")
    stored, citations = (
        _stored_model(state, reader, None if slugs is None else wanted) if with_model else (None, [])
    )
    citations += [c for row in rows if row.section.slug in wanted for c in row.citations.all()]
    works = sorted(reader.works(citations, state.version), key=lambda cited: cited.work.key.lower())

    def model() -> hazard.SourceModel:
        sources = [source_record(source) for source in source_revisions(state)]
        return hazard.build_model(state.version.recipe, [record.as_section() for record in records], sources)

    return Dataset(
        state.version.slug,
        state.changeset,
        [record for record in records if record.slug in wanted],
        [cited.work.as_record() for cited in works],
        {cited.work.key: cited.work.label for cited in works},
        model if state.version.has_map else None,
        notes=correction_notes(works),
        corrections=pointers(works),
        is_whole=slugs is None,
        stored=stored,
    )


def _left_out(state: State, format: Format, is_whole: bool) -> str:
    if format.carries_model and not is_whole:
        return f"{format.left_out} Of the sources, it has only those that lie wholly on the chosen sections."
    if format.carries_model or format.needs_model or not state.version.has_map:
        return format.left_out
    return f"{format.left_out} Only a GeoPackage gives the same hazard when it is imported as a new draft."


def _written(dataset: Dataset, format: Format) -> Export:
    data = format.write(dataset)
    notes = (*dataset.notes, dataset.left_out)
    return Export(dataset.stem + format.extension, format.content_type, data, notes)


def export(state: State, format_key: str, slugs: Collection[str] | None = None) -> Export:
    """The state's sections, or those of the given slugs, in one of FORMATS."""
    if format_key not in FORMATS:
        raise Refusal(f"There is no format '{format_key}'. The formats are {', '.join(FORMATS)}.")
    format = FORMATS[format_key]
    dataset = dataset_of(state, slugs, with_model=format.carries_model)
    dataset.left_out = _left_out(state, format, dataset.is_whole)
    return _written(dataset, format)


def export_mix(
    name: str,
    states: Sequence[State],
    model: Callable[[], hazard.SourceModel],
    format_key: str,
    slugs: Collection[str] | None = None,
) -> Export:
    """The earthquakes of a mix of states. The last of their changesets names the state of all."""
    if not (format := FORMATS[format_key]).needs_model:
        members = " and ".join(state.version.slug for state in states)
        raise Refusal(
            f"{name} is a mix, and has no sections of its own. Export {members} each to a file, "
            f"or the mix's earthquakes as an OpenQuake job ({FORMATS['openquake'].extension})."
        )
    records = [record for state in states for record in dataset_of(state).sections]
    dataset = Dataset(
        name,
        max(state.changeset for state in states),
        [record for record in records if slugs is None or record.slug in slugs],
        model=model,
        is_whole=slugs is None,
        left_out=format.left_out,
    )
    return _written(dataset, format)
