"""A section through time."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Max, Prefetch, Q, QuerySet

from faultdb.domain.values import changed_fields
from faultdb.faults.models import Changeset, Citation, Lineage, Revision, Section, SectionEntry, Version
from faultdb.faults.selectors.states import State, state_before, state_of


@dataclass(frozen=True)
class HistoryEntry:
    """A section as one version took it up or changed it. A retired section has no revision."""

    version: Version
    changeset: Changeset
    action: str  # added, changed, annotated (no value changed), retired, or kept as it was
    revision: Revision | None
    previous: Revision | None
    fields: list[str]
    lineage: list[Lineage]

    @property
    def state(self) -> State:
        return State(self.version, self.changeset.number)


def lineage_of(section: Section) -> QuerySet[Lineage]:
    links = Lineage.objects.filter(Q(predecessor=section) | Q(successor=section))
    return links.select_related("predecessor", "successor")


def timeline(section: Section) -> list[HistoryEntry]:
    """Oldest first. Every published version that holds the section has an entry, changed or not."""
    cited = Citation.objects.select_related("reference__merged_into")
    rows = list(
        section.entries.select_related("changeset__version", "revision__section")
        .prefetch_related(
            Prefetch("revision__citations", cited),
            Prefetch("changeset__citations", cited.filter(revision=None, source=None)),
        )
        .order_by("changeset_id")
    )
    links = list(lineage_of(section))
    entries = [*(_written(row, rows, links) for row in rows), *_kept(rows)]
    return sorted(entries, key=lambda entry: entry.changeset.number)


def _revision_in(state: State, rows: list[SectionEntry]) -> Revision | None:
    return next((row.revision for row in reversed(rows) if state.contains(row.changeset)), None)


def _written(row: SectionEntry, rows: list[SectionEntry], links: list[Lineage]) -> HistoryEntry:
    changeset, revision = row.changeset, row.revision
    previous = _revision_in(state_before(changeset), rows)
    fields = list(changed_fields(previous.values(), revision.values())) if previous and revision else []
    action = "retired" if not revision else "added" if not previous else "changed" if fields else "annotated"
    lineage = [link for link in links if link.changeset_id == changeset.number]
    return HistoryEntry(changeset.version, changeset, action, revision, previous, fields, lineage)


def _kept(rows: list[SectionEntry]) -> Iterator[HistoryEntry]:
    """An entry for each published version that inherits the section and never wrote it."""
    untouched = Version.objects.filter(status=Version.Status.PUBLISHED).exclude(
        pk__in={row.changeset.version_id for row in rows}
    )
    # An erratum that left the section alone says nothing of when the version took it up.
    last = Max("changesets__number", filter=Q(changesets__is_erratum=False))
    heads = untouched.annotate(last=last).values("last")
    for changeset in Changeset.objects.filter(number__in=heads).select_related("version"):
        if revision := _revision_in(state_of(changeset), rows):
            yield HistoryEntry(changeset.version, changeset, "kept", revision, revision, [], [])
