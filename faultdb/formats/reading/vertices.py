"""Tables that give a trace point by point: a row for each vertex, or a pair of columns for each."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import shapely

from faultdb.domain.values import name_key
from faultdb.formats.reading.aliases import LAT_WORDS, LON_WORDS
from faultdb.formats.reading.cells import BadCell, decimal_mark, estimate, is_unknown, noting_problem
from faultdb.formats.reading.columns import column_of, recognised
from faultdb.formats.reading.coordinates import is_west_or_south, signed, without_hemisphere
from faultdb.formats.reading.geometry import from_points, from_text
from faultdb.formats.reading.notes import correction, warning
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import Row, Table
from faultdb.formats.reading.units import END_POINTS, UNITS, squashed
from faultdb.formats.reading.words import printable

NUMBERED = re.compile(
    rf"(?:({'|'.join(LON_WORDS.split())})|{'|'.join(LAT_WORDS.split())})(\d{{1,3}})(?:deg)?"
)
POINT_FIELDS = ("lon", "lat", "vertex", "part")
ZIGZAG = 1.4  # a trace's length over the diagonal of its bounds, which is 1.4 for a semicircle


def with_lines(table: Table, options: ReadOptions) -> Table:
    """The table with a row and a line for each fault, if it had only their points."""
    headings = table.headings
    found = {field: column_of(field, headings, options.columns) for field in (*POINT_FIELDS, "trace", "lon1")}
    if not any(row.geometry for row in table.rows) and found["lon1"] and not found["trace"]:
        _sign_end_points(table, options)
        return _from_numbered_columns(table, options)
    kinds = {_kind(row, found["trace"]) for row in table.rows} - {""}
    if kinds == {"Point"}:
        found |= {"lon": "", "lat": ""}
    elif kinds or not (found["lon"] and found["lat"]):
        return table
    faults = _by_fault(table.rows, headings, options, found["part"])
    # Otherwise each row is a fault, and its point only says where that is.
    if 2 * sum(len(rows) for rows in faults if len(rows) > 1) <= len(table.rows):
        return table
    if "part" not in options.columns and not _has_parts(faults, found["part"]):
        found["part"] = ""
    used = {field: heading for field, heading in found.items() if heading}
    table.notes += [note for axis in ("lon", "lat") for note in _hemisphere_notes(found[axis], axis)]
    axes = [row.cells.get(found[axis]) for row in table.rows for axis in ("lon", "lat")]
    decimal, positions = options.decimal or decimal_mark(axes), {id(r): i for i, r in enumerate(table.rows)}
    merged = []
    for rows in faults:
        merged.append(row := _one_row(rows, set(used.values()), options))
        with noting_problem(row.problems, "trace"):
            row.geometry = _line(rows, found, decimal)
        if not found["vertex"] and positions[id(rows[-1])] - positions[id(rows[0])] >= len(rows):
            text = "Its rows are apart in the file, and were joined in the file's order. Check its trace."
            row.notes.append(warning("Vertices apart in the file", text))
        elif _doubles_back(row.geometry):
            text = (
                "Its trace doubles back. If a column numbers its vertices or tells its strands apart, give "
                "--column vertex=HEADING or --column part=HEADING."
            )
            row.notes.append(warning("Trace doubles back", text))
    order = f"the order of {found['vertex']}" if found["vertex"] else "the file's order"
    text = f"Each row is a vertex: those of each fault were joined into its trace, in {order}."
    notes = [*table.notes, correction("Vertices joined", text)]
    return replace(table, rows=merged, has_geometry=True, notes=notes, used=table.used | used)


def _hemisphere_notes(heading: str, axis: str) -> list[str]:
    text = f"The values under {heading} were read as {'west' if axis == 'lon' else 'south'}."
    return [correction("Hemisphere from a heading", text)] * is_west_or_south(heading, axis)


def _sign_end_points(table: Table, options: ReadOptions) -> None:
    for field in END_POINTS:
        heading = column_of(field, table.headings, options.columns)
        table.notes += _hemisphere_notes(heading, field[:3])
        for row in (row for row in table.rows if heading in row.cells):
            row.cells[heading] = signed(row.cells[heading], heading, field[:3])


def _has_parts(faults: Sequence[Sequence[Row]], heading: str) -> bool:
    """A column such as `segment` may instead number the steps from each vertex to the next."""
    labels = [(id(rows), str(row.cells.get(heading))) for rows in faults for row in rows]
    return 4 * len(set(labels)) < 3 * len(labels) or heading.casefold().startswith("part")


def _doubles_back(line: shapely.Geometry | None) -> bool:
    if not line or line.geom_type != "LineString":
        return False
    west, south, east, north = line.bounds
    return max(map(abs, line.bounds)) < 1e9 and line.length > ZIGZAG * math.hypot(east - west, north - south)


def _kind(row: Row, trace_heading: str) -> str:
    if row.geometry:
        return str(row.geometry.geom_type)
    if is_unknown(cell := row.cells.get(trace_heading)):
        return ""
    return "Point" if str(cell).lstrip().upper().startswith("POINT") else "other"


def _by_fault(
    rows: Sequence[Row], headings: Sequence[str], options: ReadOptions, part: str
) -> list[list[Row]]:
    """A row that names no fault goes on from the one above. With no names, each part is a fault."""
    slug, name, number = (column_of(field, headings, options.columns) for field in ("slug", "name", "id"))
    ids = Counter(str(cell) for row in rows if not is_unknown(cell := row.cells.get(number)))
    counts_rows = len(ids) == len(rows) or all(
        a.cells.get(number) != b.cells.get(number) and not is_unknown(b.cells.get(number))
        for a, b in pairwise(rows)
    )
    keys = [heading for heading in (slug, name, "" if counts_rows and name else number) if heading]
    keys = [part] if part and not (slug or name) and (counts_rows or not number) else keys
    faults: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    above = ("",) * len(keys)
    for row in rows if keys else ():
        own = tuple("" if is_unknown(c := row.cells.get(h)) else name_key(printable(str(c))) for h in keys)
        above = above if all(new in ("", old) for new, old in zip(own, above, strict=True)) else own
        faults[above].append(row)
    return list(faults.values())


def _one_row(rows: Sequence[Row], of_points: set[str], options: ReadOptions) -> Row:
    """A value may stand on any of the rows. One that is no field, and differs, is kept as a list."""
    merged = Row(rows[0].place, {}, problems=[problem for row in rows for problem in row.problems])
    merged.notes = [note for row in rows for note in row.notes]
    chosen = {squashed(heading): field for field, heading in options.columns.items()}
    for heading in dict.fromkeys(h for row in rows for h in row.cells if h not in of_points):
        field = chosen.get(squashed(heading)) or recognised(heading) or ""
        known = [row for row in rows if not is_unknown(row.cells.get(heading))] or [rows[0]]
        merged.cells[heading] = first = known[0].cells.get(heading)
        other = next((row for row in known if _plain(row.cells.get(heading)) != _plain(first)), None)
        if other is None or field == "id":
            continue
        if field == "notes":
            merged.cells[heading] = " ".join(dict.fromkeys(str(row.cells[heading]) for row in known))
        elif not field or (field in options.columns and squashed(heading) not in chosen):
            merged.cells[heading] = [row.cells.get(heading) for row in rows]
        else:
            cause = (
                f"{heading} is '{str(first)[:40]}' at {known[0].place} and "
                f"'{str(other.cells[heading])[:40]}' at {other.place}; a section has one. Give each stretch "
                f"a name of its own, or leave the column unused with --column {field}="
            )
            merged.problems.append((field, cause))
    return merged


def _plain(cell: object) -> float | str:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return name_key(printable(str(cell)))


def _number(row: Row, heading: str, decimal: str, axis: str = "") -> float:
    cell = signed(row.cells.get(heading), heading, axis) if axis else row.cells.get(heading)
    try:
        found = estimate(cell, decimal, 1.0, UNITS["lon1"]).best
    except BadCell as cause:
        advice = str(cause) if "--decimal" in str(cause) else "it must be a number"
        raise BadCell(f"has '{str(cell)[:40]}' for {heading} at {row.place}; {advice}") from None
    if found is None:
        raise BadCell(f"has no {heading} at {row.place}")
    return found


def _point(row: Row, found: dict[str, str], decimal: str) -> Sequence[float]:
    if found["lon"]:
        return [_number(row, found[axis], decimal, axis) for axis in ("lon", "lat")]
    point = row.geometry or from_text(str(row.cells.get(found["trace"]) or "POINT EMPTY"))
    if point.is_empty:
        raise BadCell(f"has no point at {row.place}")
    return list(point.coords[0])


def _line(rows: Sequence[Row], found: dict[str, str], decimal: str) -> shapely.Geometry:
    parts: list[list[Row]] = []
    label = None
    for row in rows:
        own, point = row.cells.get(found["part"]), [row.cells.get(found[axis]) for axis in ("lon", "lat")]
        is_break = all(str(cell).casefold() == "nan" for cell in point)  # as MATLAB parts its lines
        if not parts or is_break or (not is_unknown(own) and own != label):
            label = label if is_unknown(own) else own
            parts.append([])
        if not (found["lon"] and all(map(is_unknown, point))):  # a fault's values may have a row of their own
            parts[-1].append(row)
    parts = [part for part in parts if part]
    if found["vertex"]:
        parts = [run for part in parts for run in _in_order(part, found["vertex"], decimal)]
    lines = [from_points([_point(row, found, decimal) for row in part]) for part in parts]
    return lines[0] if len(lines) == 1 else shapely.GeometryCollection(lines)


def _in_order(rows: list[Row], heading: str, decimal: str) -> list[list[Row]]:
    """Numbers that start again begin another part."""
    numbers = [_number(row, heading, decimal) for row in rows]
    if len(set(numbers)) == len(rows):
        return [[rows[index] for index in sorted(range(len(rows)), key=numbers.__getitem__)]]
    starts = [0, *(index for index in range(1, len(rows)) if numbers[index] <= numbers[index - 1])]
    parts = [rows[start:end] for start, end in pairwise([*starts, len(rows)])]
    if any(len(part) < 2 for part in parts):
        raise BadCell(f"has the same {heading} twice; if that is no order of vertices, give --column vertex=")
    return parts


def _from_numbered_columns(table: Table, options: ReadOptions) -> Table:
    """`lon1`, `lat1`, `lon2`, `lat2`, `lon3` and so on. Two pairs alone are read as end points."""
    matches = ((NUMBERED.fullmatch(squashed(without_hemisphere(h)[:40])), h) for h in table.headings)
    ordered = sorted((int(match[2]), not match[1], heading) for match, heading in matches if match)
    pairs = [list(group) for _, group in groupby(ordered, key=lambda each: each[0])]
    if len(pairs) < 3 or any([is_lat for _, is_lat, _ in pair] != [False, True] for pair in pairs):
        return table
    headings = [heading for _, _, heading in ordered]
    decimal = options.decimal or decimal_mark(row.cells.get(h) for row in table.rows for h in headings)
    for row in table.rows:
        given = [p for p in pairs if not all(is_unknown(row.cells.get(heading)) for *_, heading in p)]
        with noting_problem(row.problems, "trace"):
            points = [
                [_number(row, h, decimal, "lat" if is_lat else "lon") for _, is_lat, h in p] for p in given
            ]
            row.geometry = from_points(points) or None
        row.cells = {heading: cell for heading, cell in row.cells.items() if heading not in headings}
    text = f"Each trace runs through its points in the columns from {headings[0]} to {headings[-1]}."
    used = dict(zip(("lon1", "lat1", "lon2", "lat2"), headings, strict=False))
    notes = [*table.notes, correction("Vertices joined", text)]
    return replace(table, has_geometry=True, notes=notes, used=table.used | used)
