"""A draft's changes as the review page lays them out: by section, then by the changeset that made them."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Prefetch, prefetch_related_objects

from faultdb.domain.records import Document, StudySiteRecord
from faultdb.faults.models import Changeset, Citation
from faultdb.faults.selectors import provenance
from faultdb.faults.selectors.changes import WHOLE, Changes, ValueChange
from faultdb.faults.selectors.citations import CitationReader
from faultdb.faults.selectors.comments import Thread
from faultdb.faults.selectors.diff import Diff, SectionChange
from faultdb.faults.selectors.evidence import sites_of
from faultdb.faults.selectors.flags import Flag


@dataclass(frozen=True)
class Row:
    """`follows` if the recipe moved the value with another."""

    value: ValueChange
    support: provenance.Value | None
    sites: list[StudySiteRecord]
    follows: bool
    is_flagged: bool


@dataclass(frozen=True)
class ChangedSection:
    change: SectionChange
    by_changeset: dict[Changeset, list[Row]]
    threads: list[Thread]


def changed_sections(changes: Changes, flags: list[Flag], threads: list[Thread]) -> list[ChangedSection]:
    """Those with a flag come first."""
    cited = Prefetch("citations", Citation.objects.select_related("reference__merged_into"))
    prefetch_related_objects([change.new for change in changes.diff.sections if change.new], cited)
    flagged = {(flag.section, flag.field) for flag in flags}
    sites = defaultdict(list)
    for site in sites_of(changes.diff.new):
        sites[site.section, site.supports].append(site)
    reader, sections = CitationReader(), []
    for change in changes.diff.sections:
        values = provenance.provenance(change.new, changes.diff.new.version, reader) if change.new else []
        support = {value.field: value for value in values}
        groups: dict[Changeset, list[Row]] = defaultdict(list)
        for value in sorted(changes.values[change.slug], key=lambda value: value.changeset.number):
            rows = groups[value.changeset]
            if value.field != WHOLE:
                place, follows = (change.slug, value.field), value.field in change.follows
                rows.append(Row(value, support.get(value.field), sites[place], follows, place in flagged))
        own = [thread for thread in threads if thread.first.section.slug == change.slug]
        sections.append(ChangedSection(change, dict(groups), own))
    first = {flag.section for flag in flags}
    return sorted(sections, key=lambda section: section.change.slug not in first)


def traces(found: Diff) -> list[Document]:
    """For the map. A trace is `old`, `new`, or the `same` where other values of its section changed."""
    drawn = []
    for change in found.sections:
        old, new = (revision.trace_points if revision else None for revision in (change.old, change.new))
        lines = {"same": new} if old == new else {"old": old, "new": new}
        drawn += [
            {"slug": change.slug, "name": change.name, "kind": kind, "points": points}
            for kind, points in lines.items()
            if points
        ]
    return drawn
