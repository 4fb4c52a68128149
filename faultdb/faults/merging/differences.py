"""How the result of a merge differs from a state: as a curator is told it, and as it must be stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from faultdb.domain.records import CitedSource, Document, SectionRecord
from faultdb.domain.values import changed_fields
from faultdb.faults.merging.sections import SET_BY
from faultdb.faults.merging.snapshots import Snapshot
from faultdb.faults.merging.sources import own_values
from faultdb.faults.models import Revision, SourceRevision
from faultdb.faults.selectors.sources import has_nothing_to_rupture

Row = TypeVar("Row", Revision, SourceRevision)
Record = TypeVar("Record")


def applied_changes(ours: Snapshot, result: Snapshot) -> dict[str, list[str]]:
    """By slug, the fields that change, or else the one word `added` or `retired`.

    A source's spans, and its coming and going with its sections, are no change of their own.
    """
    stored = {slug: ours.sources[slug] for slug in ours.source_revisions}
    both = stored.keys() & result.sources.keys()
    before, after = (
        {s: c for s, c in own.items() if s in both or not has_nothing_to_rupture(c.source, other.sections)}
        for own, other in ((stored, result), (result.sources, ours))
    )
    return {
        **dict(_changes("", ours.sections, result.sections, _section_fields)),
        **dict(_changes("source:", before, after, _source_fields)),
        **dict(_changes("boundary:", ours.boundaries, result.boundaries, _record_fields)),
        **dict(_changes("site:", ours.study_sites, result.study_sites, _record_fields)),
    }


def _changes(
    prefix: str,
    old: Mapping[str, Record],
    new: Mapping[str, Record],
    fields: Callable[[Record, Record], list[str]],
) -> Iterator[tuple[str, list[str]]]:
    for slug in sorted(old.keys() | new.keys()):
        if slug not in old or slug not in new:
            yield prefix + slug, ["added" if slug in new else "retired"]
        elif (
            old[slug] is not new[slug]
            and old[slug] != new[slug]
            and (changed := fields(old[slug], new[slug]))
        ):
            yield prefix + slug, changed


def _section_fields(old: SectionRecord, new: SectionRecord) -> list[str]:
    values = list(changed_fields(old.values, new.values))
    fields = [name for name in values if not new.follows(name)] or values
    fields += [name for name in ("notes", "extra") if getattr(old, name) != getattr(new, name)]
    return fields or ["references"]


def _source_fields(old: CitedSource, new: CitedSource) -> list[str]:
    def flat(values: Document) -> Document:
        parameters, arrays = values.pop("parameters"), values.pop("arrays")
        return values | arrays | parameters

    was, now = flat(own_values(old)), flat(own_values(new))
    return [name for name in was | now if was.get(name) != now.get(name) and name not in SET_BY.values()]


def _record_fields(old: object, new: object) -> list[str]:
    return [name for name, value in vars(new).items() if vars(old)[name] != value]


def entries(
    result: Mapping[str, Any],
    sides: Sequence[tuple[Mapping[str, Any], Mapping[str, Row]]],
    unmerged: Sequence[Mapping[str, Row]],
    compared: Callable[[Any], object] = lambda record: record,
) -> tuple[list[str], list[Row], list[str]]:
    """The slugs that need a new revision, the sides' revisions that are shared, and the slugs to retire."""
    written, shared = [], []
    for slug, record in result.items():
        same = (
            rows[slug]
            for records, rows in sides
            if slug in rows and (records[slug] is record or compared(records[slug]) == compared(record))
        )
        if (row := next(same, None)) is None:
            written.append(slug)
        elif any(rows.get(slug) != row for rows in unmerged):
            shared.append(row)
    return written, shared, sorted({slug for rows in unmerged for slug in rows} - result.keys())


def changed_records(
    result: Mapping[str, Any], unmerged: Sequence[Mapping[str, Any]], **retired: object
) -> list[Any]:
    """`retired` are the values that mark a record as retired."""
    gone = {key: record for records in unmerged for key, record in records.items() if key not in result}
    changed = [record for key, record in result.items() if any(each.get(key) != record for each in unmerged)]
    return changed + [replace(record, **retired) for record in gone.values()]
