"""Subsections of one parent, joined into one section so that they rupture together."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

import shapely

from faultdb.domain.fields import Value, Values
from faultdb.domain.records import Document, Origin, SectionRecord
from faultdb.domain.senses import mechanism
from faultdb.domain.traces import angle_between, chain, crosses_itself, join
from faultdb.domain.values import impossible_values, name_key
from faultdb.formats.reading.cells import is_unknown
from faultdb.formats.reading.columns import column_of
from faultdb.formats.reading.conventions import OWN
from faultdb.formats.reading.fields import Layout, json_safe
from faultdb.formats.reading.limits import MAX_PARTS
from faultdb.formats.reading.notes import warning
from faultdb.formats.reading.rows import Incoming
from faultdb.formats.reading.words import fitted, printable
from hazard.geo.traces import Trace, azimuth, distance, trace_length
from hazard.records import MAX_JUMP

SUBSECTION = re.compile(  # nshmp-haz shortens `Calico, Subsection 3` to `Calico [3]`
    r"(?i)(.*?\S)(?:[\s,;:_(-]*sub[ _-]?(?:sec(?:t|tion)?|fault|segment)\.?[\s:_#-]*\d+\)?"
    r"|[\s,_]+sub[\s_]?\d+| \[\d+\])"
)
NO_PARENT = ("", "-1")
TURNS_BACK = 135.0  # degrees between the strikes of neighbours
NEEDED = ("slip_rate", "dip", "upper_depth", "lower_depth")
SLIP = ("slip_rate", "slip_rate_min", "slip_rate_max")
MEAN = Origin("derived", "The mean of its subsections' values that keeps their area and moment rate.")
APART = "--column parent= keeps them apart."

Link = tuple[Incoming, bool]  # and whether its trace runs against the chain


def joined(sections: list[Incoming], layout: Layout) -> tuple[list[Incoming], dict[str, str]]:
    """Each parent's subsections as one section; and by field, the headings that named the parents."""
    chosen, headings = layout.options.columns, list(layout.unused)
    if layout.convention is OWN or chosen.get("parent") == "":
        return sections, {}
    number, name = (json_safe(column_of(field, headings, chosen)) for field in ("parent", "parent_name"))
    numbered = json_safe(column_of("subsection", headings, chosen))
    families: dict[object, list[Incoming]] = defaultdict(list)
    for index, each in enumerate(sections):
        title = _cell(each, name) or _stem(each)
        if not (title or _cell(each, number)) and _cell(each, numbered):
            title = each.record.values.get("name", "")
        key = _cell(each, number), name_key(title)
        is_part = any(key) and "trace" in each.record.values and not each.record.slug
        families[key if is_part else index].append(each)
    # A shapefile's empty number is often 0, so that parent needs the names to bear it out.
    if not _shared_words(orphans := families.get(("0", ""), [])):
        families.pop(("0", ""), None)
        families |= {id(each): [each] for each in orphans}
    whole = [
        section
        for parts in families.values()
        for section in (_family(parts, number, name) if len(parts) > 1 else parts)
    ]
    used = (
        {"parent": number, "parent_name": name, "subsection": numbered}
        if len(families) < len(sections)
        else {}
    )
    return whole, {field: heading for field, heading in used.items() if heading}


def _cell(section: Incoming, heading: str) -> str:
    cell = section.record.extra.get(heading)
    text = re.sub(r"^(-?\d+)\.0$", r"\1", printable(str(cell)))
    return "" if is_unknown(cell) or text in NO_PARENT else text


def _stem(section: Incoming) -> str:
    match = SUBSECTION.fullmatch(section.label)
    return match[1] if match else ""


def _shared_words(parts: Sequence[Incoming]) -> str:
    """Those with which all their names begin."""
    columns = zip(*(re.findall(r"[^\s_]+", part.label) for part in parts), strict=False)
    return " ".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns)).rstrip(
        ",;:-("
    )


def _parent_name(parts: Sequence[Incoming], number: str, name: str) -> str:
    own = _cell(parts[0], number)
    by_number = own if re.search(r"[^\W\d]{3}", own) else _shared_words(parts).strip() or f"Parent {own}"
    return _cell(parts[0], name) or _stem(parts[0]) or by_number


def _family(parts: list[Incoming], number: str, name: str) -> Iterator[Incoming]:
    title, links = _parent_name(parts, number, name), _chained(parts)
    runs, causes = [[links[0]]], []
    for before, after in pairwise(links):
        if cause := _why_apart(before, after):
            runs.append([])
            causes.append(f"{before[0].label} and {after[0].label} {cause}")
        runs[-1].append(after)
    for index, run in enumerate(runs, 1):
        whole = _whole(run, f"{title} ({index})" if causes else title, number) if len(run) > 1 else None
        cause = causes[max(index - 2, 0)] if causes else "joined, they would cross or be too long"
        text = f"The subsections of {title} do not all rupture together, since {cause}."
        notes = (warning("Subsections not joined", text),) if causes or not whole else ()
        yield from (replace(each, notes=each.notes + notes) for each in ([whole] if whole else _parts(run)))


def _parts(run: Sequence[Link]) -> list[Incoming]:
    return [part for part, _ in run]


def _chained(parts: list[Incoming]) -> list[Link]:
    traces = [part.record.values["trace"] for part in parts]
    if len(parts) > MAX_PARTS or all(a[-1] == b[0] for a, b in pairwise(traces)):
        return [(part, False) for part in parts]
    return [(parts[index], is_reversed) for index, is_reversed in chain(traces)]


def _trace(link: Link) -> Trace:
    return link[0].record.values["trace"][:: -1 if link[1] else 1]


def _why_apart(before: Link, after: Link) -> str:
    (a, first), (b, second) = ((link[0].record.values, _trace(link)) for link in (before, after))
    if (gap := distance(first[-1], second[0])) > MAX_JUMP:
        return f"are {gap:.1f} km apart"
    if angle_between(azimuth(first[0], first[-1]), azimuth(second[0], second[-1])) > TURNS_BACK:
        return "lie side by side"
    if before[1] != after[1] and 90 not in (a.get("dip"), b.get("dip")):
        sides = a.get("dip_azimuth"), b.get("dip_azimuth")
        is_by_order = None in sides and None not in (a.get("dip"), b.get("dip"))
        if is_by_order or (None not in sides and angle_between(a["dip_azimuth"], b["dip_azimuth"]) > 90):
            return "dip to opposite sides"
    if lacking := [field for field in (*NEEDED, "rake") if (a.get(field) is None) != (b.get(field) is None)]:
        return f"do not both have a {lacking[0]}"
    if mechanism(a.get("rake")) != mechanism(b.get("rake")) and angle_between(a["rake"], b["rake"]) > 45:
        return "differ in their sense of slip"
    if any(a.get(field) != b.get(field) for field in ("magnitude", "recurrence")):
        return "have earthquakes of their own"
    return ""


def _mean(values: Sequence[float], weights: Sequence[float]) -> float:
    weights = weights if sum(weights) else [1.0] * len(values)
    return float(f"{sum(v * w for v, w in zip(values, weights, strict=True)) / sum(weights):.6g}")


def _mean_angle(angles: Sequence[float], weights: Sequence[float]) -> float:
    east, north = (_mean([f(math.radians(a)) for a in angles], weights) for f in (math.sin, math.cos))
    return round(math.degrees(math.atan2(east, north)), 1)


def _means(parts: Sequence[Values]) -> dict[str, Value]:
    """Each field is weighted by the product of those before it, so that the moment rate stays the same."""
    means: dict[str, Value] = {}
    weights = lengths = [trace_length(part["trace"]) for part in parts]

    def column(field: str, default: float | None = None) -> list[float]:
        values = [default if part.get(field) is None else part[field] for part in parts]
        return [] if None in values else values  # type: ignore[return-value]

    tops, bottoms, dips = column("upper_depth"), column("lower_depth"), column("dip")
    for field, values in (("upper_depth", tops), ("lower_depth", bottoms), ("dip", dips)):
        means[field] = _mean(values, lengths) if values else None
    if bottoms:
        heights = [low - high for low, high in zip(bottoms, tops or [0.0] * len(parts), strict=True)]
        sines = [max(math.sin(math.radians(dip)), 1e-9) for dip in dips or [90.0] * len(parts)]
        weights = [km * height / sine for km, height, sine in zip(lengths, heights, sines, strict=True)]
        means["dip"] = round(math.degrees(math.asin(_mean(sines, weights))), 3) if dips else None
    for field, turn in (("rake", lambda a: 180 - (180 - a) % 360), ("dip_azimuth", lambda a: a % 360)):
        means[field] = turn(_mean_angle(values, weights)) if (values := column(field)) else None
    means["aseismicity"] = _mean(creeping := column("aseismicity", 0.0), weights)
    weights = [weight * (1 - share) for weight, share in zip(weights, creeping, strict=True)]
    means |= {field: _mean(values, weights) for field in SLIP if (values := column(field))}
    weights = [weight * rate for weight, rate in zip(weights, column("slip_rate", 1.0), strict=True)]
    means["coupling"] = _mean(column("coupling", 1.0), weights)
    return means


def _whole(run: Sequence[Link], title: str, number: str) -> Incoming | None:
    parts, records = _parts(run), [part.record for part in _parts(run)]
    each = [record.values for record in records]
    leaning = [link for link in run if link[0].record.values.get("dip") != 90] or run
    against = sum(trace_length(_trace(link)) * (1 if link[1] else -1) for link in leaning)
    trace = join([_trace(link) for link in run])[:: -1 if against > 0 else 1]
    fields = dict.fromkeys(field for values in each for field in values if field not in ("name", "trace"))
    differing = [field for field in fields if any(v.get(field) != each[0].get(field) for v in each)]
    means = _means(each)
    values = {field: means.get(field) if field in differing else each[0].get(field) for field in fields}
    if "stated_length" in fields and all(stated := [v.get("stated_length") for v in each]):
        values["stated_length"] = None if len(set(stated)) == 1 else math.fsum(filter(None, stated))
    if zones := [shapely.make_valid(v["zone"]) for v in each if v.get("zone") and "zone" in differing]:
        values["zone"] = zone if (zone := shapely.union_all(zones)).geom_type.endswith("Polygon") else None
    values |= {"name": fitted(title), "trace": trace}
    if crosses_itself(trace) or any(impossible_values(values)):
        return None
    origins = {field: origin for field, origin in records[0].origins.items() if field not in differing}
    origins |= {field: MEAN for field in differing if field in means and values[field] is not None}
    extra = {k: v for k, v in records[0].extra.items() if all(r.extra.get(k) == v for r in records)}
    extra["subsections"] = [_summary(part, differing, extra) for part in parts]
    text = (
        f"Its {len(parts)} subsections were joined into {trace_length(trace):.1f} km, and rupture together."
    )
    notes = [warning("Subsections joined", f"{text} {APART}")]
    if averaged := [field for field in differing if field in means and field != "dip_azimuth"]:
        text = f"Its subsections differ in {', '.join(averaged)}; the mean keeps their moment rate."
        notes.append(warning("Subsections' values averaged", text))
    remarks = "\n".join(dict.fromkeys(record.notes for record in records if record.notes))
    record = SectionRecord("", values, origins, notes=remarks, extra=extra)
    file_id = (number, extra[number]) if number in extra else None
    own = dict.fromkeys(note for part in parts for note in part.notes)
    return Incoming(parts[0].place, record, fitted(title), file_id, (*notes, *own), tuple(parts))


def _summary(part: Incoming, differing: Sequence[str], shared: Document) -> Document:
    """What the joined section would otherwise lose of a subsection."""
    values, extra = part.record.values, part.record.extra
    own = {field: values.get(field) for field in differing if field != "zone"}
    length = round(trace_length(values["trace"]), 3)
    return {"name": part.label, "length": length} | own | {k: v for k, v in extra.items() if k not in shared}
