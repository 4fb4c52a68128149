"""GMT's multi-segment text, plain or with OGR's @ comments.

GDAL cannot be held to its GMT driver for a text file, and that driver drops a plain file's labels.
"""

import re

import shapely

from faultdb.formats.reading import counting
from faultdb.formats.reading.cells import noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_point, with_heights
from faultdb.formats.reading.limits import MAX_POINTS, MAX_RECORDS, check_limit
from faultdb.formats.reading.notes import left_out, warning
from faultdb.formats.reading.table import Row, Table
from faultdb.formats.reading.units import unusual_unit

QUOTED = r'"(?:[^"\\]|\\.)*+"'
VERTEX = re.compile(r"(?m)^[^\S\n]*+[^#>\n]")
PAIR = re.compile(rf"(?<![^\s,;])([A-Za-z]\w{{0,40}})=({QUOTED}|[^\s;]*[^\s;,])")


def _unquoted(text: str) -> str:
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        return re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], text[1:-1])
    return text


def _split(text: str) -> list[str]:
    return [_unquoted(cell) for cell in re.findall(rf"({QUOTED}|[^|]*)\|", text + "|")]


def _label(header: str) -> dict[str, str | None]:
    """A segment's -L label, or its header if that is no list of options; and any `dip=60` or -Z in it."""
    cells: dict[str, str | None] = {}
    cells |= {heading: _unquoted(value) for heading, value in PAIR.findall(header)}
    header = PAIR.sub("", header).strip(" ,;")
    if match := re.search(r"(?:^|\s)-Z(\S+)", header):
        cells["-Z"] = match[1]
    if match := re.search(rf"(?:^|\s)-L({QUOTED}|\S+)", header):
        return {"name": _unquoted(match[1])} | cells
    return {"name": _unquoted(header)} | cells if header and not header.startswith("-") else cells


def _row(line: int, header: str, headings: list[str], cells: list[str] | None) -> Row:
    row = Row(f"line {line}", dict(zip(headings, cells or (), strict=False)) or _label(header))
    if cells is not None and len(cells) != len(headings):
        row.problems.append(("", f"it has {len(cells)} values for {len(headings)} names"))
    return row


def recognises(file: Content) -> bool:
    return file.suffix == ".gmt" or bool(re.match(r"(?:\s*+#.*+)*+\s*+>|\s*+# *@VGMT", file.text))


def read(file: Content) -> Table:
    table, systems = Table("GMT", []), {}
    headings: list[str] = []
    parts: list[list[list[list[str]]]] = []  # by row, part and point
    header, cells, is_new = "", None, True
    vertices = counting.count(VERTEX.finditer(file.text), MAX_POINTS)
    check_limit(file.name, vertices, MAX_POINTS, "vertices")
    for number, line in enumerate(map(str.strip, counting.lines(file.text, file.name)), 1):
        if line.startswith(">"):
            header, is_new = line[1:].strip(), True
        elif match := re.match(r"# *@(N|D|J[epw])(.*)", line):
            if match[1] == "N":
                headings = _split(re.split(r" @T", match[2])[0])
            elif match[1] == "D":
                cells, is_new = _split(match[2]), True  # points have no > between them
            else:
                systems[match[1]] = ("EPSG:" if match[1] == "Je" else "") + _unquoted(match[2])
        elif line.startswith("#") and (unit := unusual_unit(line)) and len(table.notes) < 10:
            text = f"The comment on line {number} speaks of {unit}. To apply it, give --unit FIELD={unit}."
            table.notes.append(warning("Unit in a comment", text))
        elif line and not line.startswith("#"):
            # A segment with no attributes of its own, in a file that has them, is a further part.
            if is_new and (cells is not None or not headings or not parts):
                table.rows.append(_row(number, header, headings, cells))
                parts.append([])
                check_limit(file.name, len(parts), MAX_RECORDS, "records")
            if is_new:
                parts[-1].append([])
            parts[-1][-1].append(re.split(r"[\s,;]+", line) if "." in line else _plain_point(line))
            cells, is_new = None, False
    for row, lines in zip(table.rows, parts, strict=True):
        with noting_problem(row.problems, "trace"):
            if len(lines) == len(lines[0]) == 1 and headings:
                row.geometry = from_point(lines[0][0])
            else:
                row.geometry = shapely.GeometryCollection([with_heights(points) for points in lines])
        if any(len(point) > 3 for points in lines for point in points):
            row.notes.append(left_out("the values after each point's third"))
    table.crs = next((systems[key] for key in ("Je", "Jw", "Jp") if key in systems), None)
    return table


def _plain_point(line: str) -> list[str]:
    """With no decimal point in a line, a comma between digits is one, unless it is all that parts them."""
    words = line.replace(";", " ").replace(", ", " ").split()
    return [word.replace(",", ".") for word in words] if len(words) > 1 else line.split(",")
