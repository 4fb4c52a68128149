"""OpenQuake's fault sources, in NRML 0.4 and 0.5."""

import math
from collections import Counter
from functools import partial
from xml.etree.ElementTree import Element

from faultdb.domain.traces import right_hand_azimuth
from faultdb.formats.planes import moved
from faultdb.formats.reading import sources
from faultdb.formats.reading.cells import BadCell, noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.markup import number
from faultdb.formats.reading.table import Row, Table

# A `section` is part of a geometry model, whose ruptures are in another file.
FAULT_SOURCES = (
    "simpleFaultSource",
    "characteristicFaultSource",
    "complexFaultSource",
    "kiteFaultSource",
    "section",
)
BIN = 0.01  # in magnitude, to sum a continuous distribution


def _numbers(text: str | None, what: str) -> list[float]:
    return [number(word, what) for word in (text or "").split()]


def _edge(parent: Element | None, axes: int) -> sources.Edge:
    values = _numbers(None if parent is None else parent.findtext(".//posList"), "a coordinate")
    if len(values) < 2 * axes or len(values) % axes:
        raise BadCell(f"a posList has {len(values)} numbers; it needs two or more points of {axes}")
    return [tuple(values[start : start + axes]) for start in range(0, len(values), axes)]


def _simple(row: Row, plane: Element) -> None:
    dip, top, bottom = (
        number(plane.findtext(tag), tag) for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth")
    )
    row.cells |= {"dip": dip, "upper_depth": top, "lower_depth": bottom}
    trace = tuple((lon, lat) for lon, lat in _edge(plane, 2))
    if top > 0 and 0.01 < dip < 90 and all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in trace):
        offset = top / math.tan(math.radians(dip))
        trace = moved(trace, right_hand_azimuth(trace), offset)
        row.derived["trace"] = (
            f"The trace was moved {offset:.2f} km down dip, from the ground to the top edge."
        )
    row.geometry = from_points(trace)
    if 0 < dip < 90:
        row.cells["dip_azimuth"] = round(right_hand_azimuth(trace), 1) % 360
        row.derived["dip_azimuth"] = "The plane dips to the right of its trace, as in every NRML file."


def _edges(source: Element) -> tuple[sources.Edge, sources.Edge]:
    """The top and bottom edges of a complex, kite or planar surface."""
    if profiles := [_edge(profile, 3) for profile in source.iter("profile")]:
        return [profile[0] for profile in profiles], [profile[-1] for profile in profiles]
    if planes := list(source.iter("planarSurface")):

        def corners(level: str) -> sources.Edge:
            found = [plane.find(level + side) for plane in planes for side in ("Left", "Right")]
            axes = ("lon", "lat", "depth")
            return [
                tuple(number(None if c is None else c.get(a), f"a corner's {a}") for a in axes) for c in found
            ]

        return corners("top"), corners("bottom")
    return _edge(source.find(".//faultTopEdge"), 3), _edge(source.find(".//faultBottomEdge"), 3)


def _earthquakes(mfd: Element) -> sources.Earthquakes | None:
    def value(name: str) -> float:
        return number(mfd.get(name), name)

    rates = _numbers(mfd.findtext("occurRates"), "a rate")
    if mfd.tag == "incrementalMFD":
        return [(round(value("minMag") + i * value("binWidth"), 6), rate) for i, rate in enumerate(rates)]
    if mfd.tag == "arbitraryMFD":
        magnitudes = _numbers(mfd.findtext("magnitudes"), "a magnitude")
        if len(magnitudes) != len(rates):
            raise BadCell(f"its MFD has {len(magnitudes)} magnitudes and {len(rates)} rates")
        return list(zip(magnitudes, rates, strict=True))
    if mfd.tag == "truncGutenbergRichterMFD":  # whose a-value is cumulative
        a, b, low = value("aValue"), value("bValue"), value("minMag")
        edges = [low + index * BIN for index in range(sources.bin_count(low, value("maxMag"), BIN))]
        above = partial(sources.gutenberg_richter, a, b)
        return [(m + BIN / 2, above(m) - above(m + BIN)) for m in edges]
    return None


def _fill(row: Row, source: Element) -> None:
    if source.find("rake") is not None:
        row.cells["rake"] = source.findtext("rake")
    row.cells |= {t: text.strip() for t in ("magScaleRel", "ruptAspectRatio") if (text := source.findtext(t))}
    if (plane := source.find(".//simpleFaultGeometry")) is not None:
        _simple(row, plane)
    else:
        sources.fit_plane(row, *_edges(source))
    for mfd in (child for child in source if child.tag.endswith("MFD")):
        row.cells[mfd.tag] = mfd.attrib | {part.tag: " ".join((part.text or "").split()) for part in mfd}
        if "slipRate" in mfd.attrib:  # in place of an a-value
            row.cells["slip_rate"] = mfd.get("slipRate")
        elif (earthquakes := _earthquakes(mfd)) is None:
            row.notes.append(f"Its {mfd.tag} is kept but not read, so the slip rate stays empty.")
        else:
            width = sources.down_dip_width(*(row.cells[key] for key in ("upper_depth", "lower_depth", "dip")))
            sources.take_earthquakes(row, earthquakes, width)


def read(file: Content) -> Table:
    table = Table("OpenQuake NRML", [], "OGC:CRS84")
    elements = [element for element in file.root.iter() if element.tag.endswith(("Source", "section"))]
    for index, source in enumerate(elements, 1):
        if source.tag in FAULT_SOURCES:
            table.rows.append(row := Row(f"source {index}", dict(source.attrib)))
            with noting_problem(row.problems):
                _fill(row, source)
    others = Counter(source.tag for source in elements if source.tag not in FAULT_SOURCES)
    table.notes += [f"Sources of the kind {tag} were left out: {count}." for tag, count in others.items()]
    return table
