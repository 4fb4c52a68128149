"""Mapped traces and block boundaries, from any format that faults are imported from."""

import re
from collections.abc import Iterator, Sequence

import shapely

from faultdb.domain.records import BOUNDARY_KINDS, BoundaryRecord
from faultdb.domain.values import impossible_values
from faultdb.errors import Refusal
from faultdb.formats.reading import ReadOptions, Upload
from faultdb.formats.reading.cells import BadCell, is_unknown
from faultdb.formats.reading.detect import read_table
from faultdb.formats.reading.digest import digest
from faultdb.formats.reading.fields import json_safe
from faultdb.formats.reading.geometry import as_trace, from_text, projection
from faultdb.formats.reading.limits import MAX_POINTS, check_limit
from faultdb.formats.reading.notes import remark
from faultdb.formats.reading.words import printable
from hazard.geo.traces import Trace

MAX_BOUNDARIES = 2000
GEOMETRY_COLUMNS = ("trace", "wkt", "geometry")
KIND_COLUMNS = ("kind", "type", "category")


def _lines(
    upload: Upload, options: ReadOptions, wanted: Sequence[Sequence[str]], notes: list[str], *, whole: bool
) -> Iterator[tuple[str, dict[str, str], Trace]]:
    """Yield a place, its cells and its line. A record's parts are joined, or else come one by one.

    `wanted` lists the headings that each value may have. The report, left in `notes`, names the rest.
    """
    table = read_table(upload, options)
    check_limit(upload.name, table.vertex_count, MAX_POINTS, "vertices")
    project = projection(crs, upload.name)[0] if (crs := options.crs or table.crs) else None
    unused: dict[str, None] = {}
    for row in table.rows:
        place = f"{upload.name}, {row.place}"
        cells = {key.lower(): str(cell).strip() for key, cell in row.cells.items() if cell is not None}
        text = next((cells[column] for column in GEOMETRY_COLUMNS if column in cells), "")
        choices = [*wanted, GEOMETRY_COLUMNS] if row.geometry is None else wanted
        used = {next((column for column in columns if column in cells), "") for columns in choices}
        unused |= {
            h[:60]: None for h, cell in row.cells.items() if h.lower() not in used and not is_unknown(cell)
        }
        try:
            if row.problems:
                raise Refusal(f"{place}: {' '.join(row.problems[0]).strip()}.")
            if row.geometry is None and not text:
                raise BadCell("is missing")
            geometry = from_text(text) if row.geometry is None else row.geometry
            for part in [geometry] if whole else shapely.get_parts(geometry):
                yield place, cells, as_trace(part, project, options.latitude_first, row.notes)
        except BadCell as error:
            raise Refusal(f"{place}: its line {error}.") from None
    text = f"Columns of {upload.name} that were not used: {', '.join(list(unused)[:30])}."
    of_file = [*table.notes, *[remark("Columns not used", text)] * bool(unused)]
    notes += [json_safe(line.message) for line in digest(of_file, ((r.place, r.notes) for r in table.rows))]


def _check(place: str, name: str, trace: Trace) -> None:
    for _, cause in impossible_values({"name": name, "trace": trace}):
        raise Refusal(f"{place}: {cause.replace('a section', 'a boundary')}.")


def read_mapped_traces(upload: Upload, options: ReadOptions) -> tuple[list[Trace], list[str]]:
    """With notes on how the file was read."""
    traces, notes = [], list[str]()
    for place, _, trace in _lines(upload, options, (), notes, whole=False):
        if len(set(trace)) > 1:  # large maps have slivers of one point
            _check(place, place[:100], trace)
            traces.append(trace)
    if not traces:
        raise Refusal(f"{upload.name} holds no line.")
    return traces, notes


def read_boundaries(
    upload: Upload, options: ReadOptions
) -> tuple[list[tuple[str, BoundaryRecord]], list[str]]:
    """Each with its place in the file, and its sections as the file names them; and notes on the reading."""
    wanted, notes = (("name",), KIND_COLUMNS, ("sections",)), list[str]()
    found: dict[str, tuple[str, BoundaryRecord]] = {}
    for place, cells, trace in _lines(upload, options, wanted, notes, whole=True):
        name = " ".join(printable(cells.get("name", "")).split())
        _check(place, name, trace)
        given = next((cells[column] for column in KIND_COLUMNS if column in cells), "")
        if (kind := re.sub(r"[\s_-]+", " ", given.lower())) not in BOUNDARY_KINDS:
            raise Refusal(f"{place}: kind is '{given[:40]}'; it must be one of {', '.join(BOUNDARY_KINDS)}.")
        if name in found:
            raise Refusal(f"{place}: the name '{name}' is that of {found[name][0]} too; each needs its own.")
        listed = cells.get("sections", "")
        names = re.findall(r"""["']([^"']+)["']""", listed) if listed.startswith("[") else listed.split(";")
        found[name] = place, BoundaryRecord(name, kind, trace, tuple(filter(None, map(str.strip, names))))
        check_limit(upload.name, len(found), MAX_BOUNDARIES, "boundaries")
    if not found:
        raise Refusal(f"{upload.name} holds no line.")
    return list(found.values()), notes
