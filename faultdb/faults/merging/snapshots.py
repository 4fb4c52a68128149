"""All that a merge reads of a state, and the common state of two."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from faultdb.domain.records import BoundaryRecord, CitedSource, SectionRecord, StudySiteRecord
from faultdb.faults.models import Revision, SourceEntry, SourceRevision, Version
from faultdb.faults.selectors.boundaries import boundaries
from faultdb.faults.selectors.sections import as_record, by_slug, revisions, with_citations
from faultdb.faults.selectors.sources import cited_source, source_revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.selectors.study_sites import study_sites
from hazard.records import SourceRecord

History = dict[int, int]  # each version's id, with its last changeset that counts


@dataclass
class Snapshot:
    """`sources` also has those that went with their last section, since they come back if it does.

    The two mappings of revisions hold what is stored, and are empty in the result of a merge.
    """

    sections: dict[str, SectionRecord] = field(default_factory=dict)
    sources: dict[str, CitedSource] = field(default_factory=dict)
    boundaries: Mapping[str, BoundaryRecord] = field(default_factory=dict)
    study_sites: Mapping[str, StudySiteRecord] = field(default_factory=dict)
    revisions: dict[str, Revision] = field(default_factory=dict)
    source_revisions: dict[str, SourceRevision] = field(default_factory=dict)


def has_nothing_to_rupture(source: SourceRecord, sections: Collection[str]) -> bool:
    """A rupture set's `names` are faults that it breaks besides the sections."""
    is_on_sections = bool(source.spans) and not source.parameters.get("names")
    return is_on_sections and not any(span.section in sections for span in source.spans)


def snapshot(state: State) -> Snapshot:
    rows = by_slug(with_citations(revisions(state)))
    stored = {row.slug: row for row in with_citations(source_revisions(state))}
    entries = SourceEntry.objects.filter(state.includes()).order_by("slug", "-changeset_id")
    retired = entries.filter(revision=None, changeset__version__is_loaded=False).exclude(slug__in=stored)
    last = entries.filter(slug__in=retired.values("slug"), revision__isnull=False).distinct("slug")
    gone = map(cited_source, with_citations(SourceRevision.objects.filter(pk__in=last.values("revision"))))
    sources = {cited.source.slug: cited for cited in gone if has_nothing_to_rupture(cited.source, rows)}
    sources |= {slug: cited_source(row) for slug, row in stored.items()}
    records = {slug: as_record(row) for slug, row in rows.items()}
    return Snapshot(records, sources, boundaries(state), study_sites(state), rows, stored)


def united(*histories: History) -> History:
    versions = {version for history in histories for version in history}
    return {version: max(history.get(version, 0) for history in histories) for version in versions}


def common_states(ours: History, theirs: History) -> list[State]:
    """The latest states that both histories hold. There are several if each side merged the same ones."""
    shared = {version: min(ours[version], theirs[version]) for version in ours.keys() & theirs.keys()}
    versions, found, covered = Version.objects.in_bulk(shared), [], History()
    for version, last in sorted(shared.items(), key=lambda pair: -pair[1]):
        if covered.get(version, 0) < last:
            found.append(State(versions[version], last))
            covered = united(covered, dict(found[-1].history))
    return found
