"""Records that would count a fault's hazard twice: with another of their file, or with a section."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from faultdb.domain.records import SectionRecord
from faultdb.domain.spellings import NameIndex, words
from faultdb.domain.traces import distances_to
from faultdb.faults.matching import course
from faultdb.formats.reading import Incoming
from faultdb.formats.reading.digest import a_few
from faultdb.formats.reading.notes import Note, remark, warning
from hazard.geo.traces import points_at, trace_length

ALONG_KM = 1.0
MOST_COMPARED = 5  # of a record's namesakes
MOST_NEIGHBOURS = 20
MARGIN = 0.02  # degrees round a trace, within which to look for neighbours
TWICE = "The same source twice"


def lie_together(a: SectionRecord, b: SectionRecord) -> bool:
    """Whether the shorter trace runs along the longer, and does not merely go on from its end."""
    if not (a.values.get("trace") and b.values.get("trace")):
        return False
    short, long = sorted((a.values["trace"], b.values["trace"]), key=trace_length)
    apart = distances_to(long, np.array(points_at(short, (0.25, 0.5, 0.75))))
    return bool(apart.max() < min(ALONG_KM, trace_length(short) / 5))


def repeats(incoming: Sequence[Incoming]) -> Iterator[tuple[int, Note]]:
    """Each record that repeats an earlier one of its file, by its index."""
    traces: dict[object, Incoming] = {}
    ids: dict[str, Incoming] = {}
    names: dict[tuple[str, ...], list[Incoming]] = defaultdict(list)
    for index, each in enumerate(incoming):
        namesakes = names[words(each.label)]
        on_trace = traces.setdefault(course(each.record) or index, each)
        own_id = str(each.file_id[1]) if each.file_id else "0"
        with_id = each if own_id in ("0", "-1") else ids.setdefault(own_id, each)  # which stand for none
        if twin := next((e for e in namesakes[-MOST_COMPARED:] if lie_together(each.record, e.record)), None):
            text = f"It is a duplicate of {twin.place}, with the same name and place, so it counts twice."
            yield index, warning(TWICE, text)
        elif on_trace is not each:
            text = f"It has the same trace as {on_trace.label} ({on_trace.place}), so it may count twice."
            yield index, warning("The same trace twice", text)
        elif with_id is not each:
            text = f"It has the same id as {with_id.label} ({with_id.place}), and is kept apart from it."
            yield index, warning("The same id twice", text)
        elif namesakes and "name" in each.record.values:
            text = f"It has the same name as {namesakes[0].place}, on another trace."
            yield index, remark("The same name twice", text)
        namesakes.append(each)


def twins(
    new: Mapping[int, Incoming], present: Sequence[SectionRecord], updated: Mapping[str, str]
) -> Iterator[tuple[int, Note]]:
    """New records that lie on a section. `updated` has the place of the record that matches each slug."""
    if not (new and present):
        return
    by_slug = {record.slug: record for record in present}
    courses = {course(r): r.slug for r in present if r.values["trace"] and r.slug not in updated}
    taken = NameIndex((by_slug[slug].values["name"], slug) for slug in updated)
    traced = [record for record in present if record.values["trace"]]
    tree = shapely.STRtree([shapely.LineString(record.values["trace"]) for record in traced])
    for index, each in new.items():
        near = taken.near(each.label)[:MOST_COMPARED]
        if slug := courses.get(course(each.record)):
            text = f'It has the trace of {slug}. If it is that, give --match "{each.label}={slug}".'
            yield index, warning("Added on the trace of another section", text)
        elif slug := next((slug for slug in near if lie_together(each.record, by_slug[slug])), None):
            yield (
                index,
                warning(TWICE, f"It lies along {slug}, which {updated[slug]} updates, so it counts twice."),
            )
        elif along := _along(each.record, traced, tree):
            text = f"It lies along {a_few(along)}. If that is the same fault, its hazard counts twice."
            yield index, warning("Added along another section", text)


def _along(record: SectionRecord, traced: Sequence[SectionRecord], tree: shapely.STRtree) -> list[str]:
    """The sections on which a record lies, or that lie on it, as subsections and their parent do."""
    if not (trace := record.values.get("trace")):
        return []
    near = sorted(tree.query(shapely.LineString(trace), "dwithin", MARGIN))[:MOST_NEIGHBOURS]
    return [traced[index].slug for index in near if lie_together(record, traced[index])]
