"""A file's subsections against a draft that holds them the other way: joined, or each by itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from faultdb.domain.records import SectionRecord
from faultdb.domain.values import name_key
from faultdb.faults.matching import match
from faultdb.faults.repeats import lie_together
from faultdb.formats.reading import Incoming
from faultdb.formats.reading.notes import warning

MOST_COMPARED = 5


def as_held(records: Sequence[Incoming], present: Sequence[SectionRecord]) -> list[Incoming]:
    """The records, with a joined one taken apart again if the draft has its subsections as sections."""
    if not (present and any(each.parts for each in records)):
        return list(records)
    matches = match(records, present)
    taken = {record.slug for record in matches.values()}
    parts = [(i, part) for i, each in enumerate(records) if i not in matches for part in each.parts]
    held = match([part for _, part in parts], [record for record in present if record.slug not in taken])
    apart = {parts[index][0] for index in held}
    return [part for i, each in enumerate(records) for part in (_taken_apart(each) if i in apart else [each])]


def _taken_apart(whole: Incoming) -> Iterator[Incoming]:
    text = (
        f"The draft has the subsections of {whole.label} as sections, so they were not joined, and each "
        "ruptures alone. To join them, retire them and import the file again."
    )
    note = warning("Subsections kept apart, as the draft has them", text)
    return (replace(part, notes=(*part.notes, note)) for part in whole.parts)


def _joined_names(record: SectionRecord) -> Iterator[str]:
    listed = record.extra.get("subsections")
    for part in listed if isinstance(listed, list) else ():
        if isinstance(part, dict):
            yield name_key(str(part.get("name")))


def already_joined(new: Mapping[int, Incoming], present: Sequence[SectionRecord]) -> dict[int, str]:
    """By its index, each new record with a subsection that is part of a section already; and that slug."""
    holders = defaultdict(list)
    for record in present:
        for name in set(_joined_names(record)):
            holders[name].append(record)
    return {
        index: record.slug
        for index, each in new.items()
        for part in each.parts or [each]
        for record in holders[name_key(part.label)][:MOST_COMPARED]
        if lie_together(part.record, record)
    }
