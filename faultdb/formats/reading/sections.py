"""From a table to sections: settle what holds for the whole file, then read each row."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import shapely

from faultdb.errors import Refusal
from faultdb.formats.reading import conventions, geometry
from faultdb.formats.reading.cells import BadCell, decimal_mark, estimate, is_unknown
from faultdb.formats.reading.columns import END_POINTS, UNITS, Column, map_columns, squashed, unit_factor
from faultdb.formats.reading.limits import MOST_COLUMNS, MOST_POINTS, MOST_RECORDS, check_limit
from faultdb.formats.reading.rows import Incoming, Layout, Problem, RowReader, as_kept
from faultdb.formats.reading.table import ReadOptions, Table
from faultdb.formats.senses import stated_rakes
from faultdb.formats.values import CHOICES


class Malformed(Refusal):
    """Records that cannot be taken, all of them at once."""

    def __init__(self, name: str, problems: Sequence[Problem], *, can_skip: bool = True) -> None:
        self.problems = list(problems)
        count = len({problem.place for problem in problems})
        lines = [f"{name} has {count} malformed record{'s' * (count != 1)}, so nothing was imported."]
        lines += [f"  {problem}" for problem in problems]
        super().__init__("\n".join(lines + ["--skip-invalid takes the rest."] * can_skip))


@dataclass(frozen=True)
class Reading:
    """`columns` maps each field that was found to its heading. `notes` are about the file as a whole."""

    format: str
    convention: str
    columns: dict[str, str]
    unused: list[str]
    notes: list[str]
    has_traces: bool
    sections: list[Incoming]
    problems: list[Problem]


def _fits(table: Table, field: str, heading: str) -> bool:
    """Whether a column whose heading could mean something else holds this field's kind of value."""

    def fits(cell: object) -> bool:
        text = str(cell).strip().upper()
        if field in CHOICES:
            return text in CHOICES[field]
        if field == "style":
            return len(text) > 1 and bool(stated_rakes(text))
        if field in ("trace", "zone", "extra"):
            return any(
                mark in text for mark in {"trace": ("LINE", "[["), "zone": ("POLYGON",), "extra": "{"}[field]
            )
        with suppress(BadCell):
            return estimate(cell, "point", 1.0, UNITS.get(field, {})).best is not None
        return False

    cells = [cell for row in table.rows if not is_unknown(cell := row.cells.get(heading))]
    return 2 * sum(map(fits, cells)) > len(cells) or not cells


def _columns(table: Table, headings: list[str], options: ReadOptions, name: str) -> dict[str, Column]:
    columns = map_columns(headings, options.columns, lambda *column: _fits(table, *column), name)
    if any(row.geometry for row in table.rows):
        columns = {field: column for field, column in columns.items() if field not in ("trace", *END_POINTS)}
    if "style" not in columns:
        columns.pop("second_sense", None)
    for field, unit in options.units.items():
        if field not in columns:
            raise Refusal(f"{name} has no column of {field} to be in {unit}. Name it with --column.")
        columns[field] = replace(columns[field], factor=unit_factor(field, unit))
    missing = [field for field in END_POINTS if field not in columns]
    if 0 < len(missing) < len(END_POINTS) and "trace" not in columns:
        raise Refusal(
            f"{name} has end points but no {missing[0]}. Name it with --column {missing[0]}=HEADING."
        )
    if not (table.has_geometry or columns.keys() & {"name", "slug", "trace", "lon1"}):
        raise Refusal(f"{name} has no column of names or traces. Name one with --column trace=HEADING.")
    return columns


def _rake_convention(table: Table, layout: Layout, name: str) -> str:
    readers = (RowReader(row, layout) for row in table.rows if {"rake", "style"} <= layout.columns.keys())
    pairs = [(rake, each.text("style")) for each in readers if (rake := each.number("rake").best) is not None]
    return conventions.rake_convention(layout.convention, pairs, name)


def _layout(table: Table, options: ReadOptions, name: str, notes: list[str]) -> Layout:
    check_limit(name, len(headings := table.headings), MOST_COLUMNS, "columns")
    convention = conventions.detect(headings)
    ignored = {squashed(heading[:cut]) for heading in convention.ignored for cut in (None, 10)}
    headings = [h for h in headings if squashed(h) not in ignored or h in options.columns.values()]
    columns = _columns(table, headings, options, name)
    used = {column.heading for column in columns.values()}
    numeric = [column.heading for field, column in columns.items() if field in UNITS]
    decimal = options.decimal or decimal_mark(row.cells.get(h) for row in table.rows for h in numeric)
    layout = Layout(
        columns, dict.fromkeys(h for h in headings if h not in used), convention, options, decimal
    )
    layout = replace(layout, rake=options.rake_convention or _rake_convention(table, layout, name))

    if convention.note:
        notes.append(f"By the {convention.name} convention, {convention.note}")
    if layout.rake == "new-zealand":
        notes.append("Rakes are read as 360 dextral, 270 reverse and 90 normal, and turned by 180°.")
    notes += [
        f"{column.heading} was multiplied by {column.factor:g}, for its unit."
        for column in columns.values()
        if column.factor != 1
    ]
    if crs := options.crs or table.crs:
        project, title = geometry.projection(crs, name)
        notes += [f"Coordinates were converted from {title} to WGS84."] if project else []
        return replace(layout, project=project)
    if convention is not conventions.OWN:
        notes.append("The file names no coordinate system, so WGS84 longitude and latitude are assumed.")
    return layout


def interpret(table: Table, options: ReadOptions, name: str) -> Reading:
    if not table.rows:
        raise Refusal(" ".join([f"{name} has no fault records.", *table.notes]))
    check_limit(name, len(table.rows), MOST_RECORDS, "records")
    points = shapely.get_num_coordinates([row.geometry for row in table.rows]).sum()
    check_limit(name, points, MOST_POINTS, "vertices")
    notes = list(table.notes)
    layout = _layout(table, options, name, notes)
    sections, problems, points = [], [], 0
    places: dict[str, str] = {}
    for row in table.rows:
        found = RowReader(row, layout).read()
        if isinstance(found, list):
            problems += found
        elif (slug := found.record.slug) and places.setdefault(slug, found.place) != found.place:
            problems.append(Problem(found.place, found.label, "slug", f"{places[slug]} has the same slug"))
        else:
            sections.append(found)
            points += len(found.record.values.get("trace", ()))
            check_limit(name, points, MOST_POINTS, "vertices")
    return Reading(
        table.format,
        layout.convention.name,
        {field: as_kept(column.heading) for field, column in layout.columns.items()},
        as_kept(list(layout.unused)),
        as_kept(notes),
        table.has_geometry or bool(layout.columns.keys() & {"trace", "lon1"}),
        sections,
        [Problem(*as_kept(list(vars(problem).values()))) for problem in problems],
    )
