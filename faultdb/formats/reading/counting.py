"""Counting what a file holds before it is parsed. As objects, its parts take 10 to 50 times their bytes."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from faultdb.errors import Refusal
from faultdb.formats.reading.limits import (
    DEEPEST_NESTING,
    MAX_MEMBERS,
    MAX_POINTS,
    MAX_RECORDS,
    MAX_STYLE_ELEMENTS,
    check_limit,
)

STRETCH = 1 << 20  # characters that are looked at together
NOT_JSON_MARKS = bytes(set(range(256)) - set(b'"[]{}:,'))
STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)  # in depth
OTHER_ITEMS = 10_000  # room for those of a collection's `bbox`, `crs` and the like, beside its features
SEPARATORS = ",;\t| "
XML_TAG = re.compile(r"<(?:!\[CDATA\[.*?(?:\]\]>|\Z)|!--.*?(?:-->|\Z)|([^/!?]))", re.DOTALL)
POINT = re.compile(r"[^\s,]++(?:\s*+,\s*+[^\s,]*+)*+")  # lon,lat,depth


def count(items: Iterable[object], limit: int) -> int:
    """It stops one past the limit."""
    return sum(1 for _ in islice(items, limit + 1))


def _json_marks(text: str) -> Iterator[np.ndarray]:
    """The punctuation that stands outside strings, a stretch at a time."""
    text, quotes = text.replace("\\\\", "").replace('\\"', ""), 0
    for start in range(0, len(text), STRETCH):
        data = text[start : start + STRETCH].encode("ascii", "ignore").translate(None, NOT_JSON_MARKS)
        marks = np.frombuffer(data, np.uint8)
        is_quote = marks == ord('"')
        yield marks[~is_quote & (np.logical_xor.accumulate(is_quote) == bool(quotes % 2))]
        quotes += data.count(b'"')


def check_json(text: str, name: str) -> None:
    """A vertex is an innermost list that is an item of another. A record is an item of an outermost list."""
    depth = vertices = items = 0
    before, of_records = b"", 1 if re.match(r"\s*+\[", text) else 2
    for marks in filter(len, _json_marks(text)):
        depths, is_comma = depth + STEPS[marks].cumsum(dtype=np.int32), marks == ord(",")
        check_limit(name, int(depths.max()), DEEPEST_NESTING, "levels of nesting")
        items += int((is_comma & (depths == of_records)).sum())
        check_limit(name, items - OTHER_ITEMS, MAX_RECORDS, "records")
        brackets = before + marks[~is_comma].tobytes()
        vertices += _innermost(brackets) - _innermost(before)
        check_limit(name, vertices, MAX_POINTS, "vertices")
        depth, before = int(depths[-1]), brackets[-2:]


def _innermost(brackets: bytes) -> int:
    return brackets.count(b"[]") - brackets.count(b":[]")


def check_elements(text: str, name: str) -> None:
    if text.count("<") > MAX_POINTS:
        elements = (tag for tag in XML_TAG.finditer(text) if tag[1])
        check_limit(name, count(elements, MAX_POINTS), MAX_POINTS, "elements")


def check_points(lists: Iterable[str | None], name: str, numbers_in_each: int = 1) -> None:
    """Of lines whose points, or else whose numbers, are parted by white space."""
    points = (point for text in lists for point in POINT.finditer(text or ""))
    check_limit(name, count(islice(points, 0, None, numbers_in_each), MAX_POINTS), MAX_POINTS, "vertices")


def check_traces(cells: Iterable[object], name: str) -> None:
    """A vertex has one comma in plain WKT, and up to four in JSON or with decimal commas."""
    texts = (cell for cell in cells if isinstance(cell, str))
    least = sum(text.count(",") // (1 if "." in text and "[" not in text else 4) for text in texts)
    check_limit(name, least, MAX_POINTS, "vertices")


def lines(text: str, name: str, first: int = 0) -> Iterator[str]:
    """One at a time and with their ends, from the one of index `first`."""
    for number, match in islice(enumerate(re.finditer(r"[^\n]*+\n?", text), 1), first, None):
        start, end = match.span()
        if end - start > MAX_POINTS and max(text.count(mark, start, end) for mark in SEPARATORS) > MAX_POINTS:
            raise Refusal(f"{name}, line {number} has more than {MAX_POINTS:,} values, which is the limit.")
        if end > start:
            yield match[0]


def check_zip_directory(data: bytes, name: str) -> None:
    """zipfile makes an object of every entry at once. A few may be those of a zip that is stored inside."""
    if (entries := data.count(b"PK\1\2")) > 50 * MAX_MEMBERS:
        check_limit(name, entries, MAX_MEMBERS, "files")


def check_workbook_part(data: bytes, part: str, name: str) -> None:
    """openpyxl holds one row of a sheet at a time, all the shared strings, and the other parts whole."""
    if re.search(rb"<(?:\w+:)?sst\b", data[:1000]):
        strings = re.finditer(rb"<(?:\w+:)?si\b", data)
        check_limit(name, count(strings, MAX_POINTS), MAX_POINTS, "different texts")
        spans, most = _spans(rb"<(?:\w+:)?si\b", data), MAX_STYLE_ELEMENTS
    elif re.search(rb"<(?:\w+:)?worksheet\b", data[:1000]):
        spans, most = _spans(rb"<(?:\w+:)?row\b", data), MAX_POINTS
    elif re.fullmatch(r"xl/(styles|workbook)\.xml|docProps/.*|.*\.rels|\[Content_Types]\.xml", part):
        spans, most = iter([(0, len(data))]), MAX_STYLE_ELEMENTS
    else:
        return
    for start, end in spans:
        if end - start > most:
            elements = data.count(b"<", start, end) - data.count(b"</", start, end)
            check_limit(f"{name}: {part}", elements, most, "elements in one place")


def _spans(pattern: bytes, data: bytes) -> Iterator[tuple[int, int]]:
    """The stretches into which a pattern's matches cut the data."""
    start = 0
    for match in re.finditer(pattern, data):
        yield start, (start := match.start())
    yield start, len(data)


def check_shapefile(shp: bytes, shx: bytes, name: str) -> None:
    """From the heads of the records, as GDAL finds them: the index may name one record many times."""
    check_limit(name, records := max(len(shx) - 100, 0) // 8, MAX_RECORDS, "records")
    vertices = 0
    for words in np.frombuffer(shx[100 : 100 + 8 * records], ">u4")[::2].tolist():
        head = shp[2 * words + 8 : 2 * words + 52]
        kind = int.from_bytes(head[:4], "little")
        # Lines and polygons give their count after that of their parts, and sets of points have no parts.
        given = b"" if kind in (0, 1, 11, 21) else head[36:40] if kind in (8, 18, 28) else head[40:44]
        if 16 * (points := int.from_bytes(given, "little")) <= len(shp):  # or the record is only damaged
            vertices += points
    check_limit(name, vertices, MAX_POINTS, "vertices")
