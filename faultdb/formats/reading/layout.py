"""What holds for a whole file: its convention, columns, decimal mark, rakes and coordinate system."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from faultdb.domain.fields import CHOICES
from faultdb.domain.senses import stated_rakes
from faultdb.errors import Refusal
from faultdb.formats.reading import conventions, geometry
from faultdb.formats.reading.aliases import FIELDS
from faultdb.formats.reading.cells import BadCell, decimal_mark, estimate, is_unknown
from faultdb.formats.reading.columns import DBF_LETTERS, Column, apply_units, map_columns
from faultdb.formats.reading.fields import Fields, Layout, json_safe
from faultdb.formats.reading.limits import MAX_COLUMNS, check_limit
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.orientation import style_of
from faultdb.formats.reading.table import Table
from faultdb.formats.reading.unit_columns import SLIP, find_unit_columns, rates_by_unit, with_unit_columns
from faultdb.formats.reading.units import END_POINTS, UNITS, squashed

MAX_FAULT_KM = 2000  # km; a column of lengths with more is in metres
MARKS = {"trace": ("LINE", "[["), "zone": ("POLYGON",), "extra": ("{",)}  # a cell of the field has one


def _merge_spellings(table: Table) -> None:
    """A file put together from others may have `DIP` in some records and `dip` in the rest."""
    spellings = defaultdict(list)
    for heading in table.headings:
        spellings[heading.strip().casefold()].append(heading)
    for alike in (headings for headings in spellings.values() if len(headings) > 1):
        if all(sum(not is_unknown(row.cells.get(h)) for h in alike) < 2 for row in table.rows):
            for row in table.rows:
                if cells := [row.cells.pop(heading) for heading in alike if heading in row.cells]:
                    row.cells[alike[0]] = min(cells, key=is_unknown)


def _fits(table: Table, field: str, heading: str) -> bool:
    """Whether a column whose heading could mean something else holds this field's kind of value."""

    def fits(cell: object) -> bool:
        text = str(cell).strip().upper()
        if field in CHOICES:
            return text in CHOICES[field]
        if field == "style":
            return (len(text) > 1 or squashed(heading) != "type") and bool(stated_rakes(text))
        if field in MARKS:
            return any(mark in text for mark in MARKS[field])
        number = _number(cell, field)
        return number is not None and (field != "stated_length" or 0 < number < MAX_FAULT_KM)

    cells = [cell for row in table.rows if not is_unknown(cell := row.cells.get(heading))]
    if field in ("stated_length", "strike", "width"):  # which are not worth a refusal
        return all(map(fits, cells))
    return 2 * sum(map(fits, cells)) > len(cells) or not cells


def _number(cell: object, field: str) -> float | None:
    for decimal in ("point", "comma"):
        with suppress(BadCell):
            return estimate(cell, decimal, 1.0, UNITS.get(field, {})).best
    return None


def _settle_cut_headings(
    table: Table, given: list[str], columns: dict[str, Column], options: ReadOptions, name: str
) -> None:
    """A shapefile turns slip_rate_min and slip_rate_max into slip_rate_ and slip_rat_1, in either order."""
    headings = {heading.casefold(): heading for heading in given}
    for field, column in columns.items():
        twin = headings.get(f"{column.heading[:8].casefold()}_1", column.heading)
        is_cut = len(column.heading) == DBF_LETTERS and twin != column.heading
        is_settled = field in options.columns or field in ("id", "name", "notes") or column.heading in FIELDS
        if is_cut and not is_settled and twin not in options.columns.values():
            raise Refusal(
                f"{name}: '{column.heading}' and '{twin}' were cut to ten letters, and either may be the "
                f"{field}. Choose with --column {field}=HEADING."
            )
    pair = [headings.get("slip_rate_", ""), headings.get("slip_rat_1", "")]
    taken = {*options.columns, *columns, *(column.heading for column in columns.values())}
    if all(pair) and "slip_rate" in columns and not taken & {"slip_rate_min", "slip_rate_max", *pair}:
        in_order = pair[0], columns["slip_rate"].heading, pair[1]
        rates = ([_number(row.cells.get(h), "slip_rate") for h in in_order] for row in table.rows)
        known = [rate for each in rates if len(set(rate := [n for n in each if n is not None])) > 1]
        for is_reversed in (False, True):
            if known and all(each == sorted(each, reverse=is_reversed) for each in known):
                columns["slip_rate_min"], columns["slip_rate_max"] = map(Column, pair[:: 1 - 2 * is_reversed])


def _columns(table: Table, headings: list[str], options: ReadOptions, name: str) -> dict[str, Column]:
    columns = map_columns(headings, options.columns, lambda *column: _fits(table, *column), name)
    _settle_cut_headings(table, headings, columns, options, name)
    if "style" not in {*columns, *options.columns} and "rake" in columns and "rake" not in options.columns:
        cells = [cell for row in table.rows if not is_unknown(cell := row.cells.get(columns["rake"].heading))]
        if cells and all(stated_rakes(str(cell)) and not re.search(r"\d", str(cell)) for cell in cells):
            columns["style"] = columns.pop("rake")  # senses of slip, under the heading of rakes
    needless = ["second_sense"] * ("style" not in columns) + ["strike"] * ("dip_azimuth" in columns)
    needless += [f"{field}_{end}" for field in ("dip", "rake") if field in columns for end in ("min", "max")]
    needless = [field for field in needless if field not in options.columns]
    needless += ["trace", *END_POINTS] * any(row.geometry for row in table.rows)
    columns = {field: column for field, column in columns.items() if field not in needless}
    apply_units(columns, options.units, name)
    missing = [field for field in END_POINTS if field not in columns]
    if 0 < len(missing) < len(END_POINTS):
        if "trace" not in columns and not table.has_geometry:
            raise Refusal(
                f"{name} has end points but no {missing[0]}. Name it with --column {missing[0]}=HEADING."
            )
        columns = {field: column for field, column in columns.items() if field not in END_POINTS}
    if not (table.has_geometry or columns.keys() & {"name", "slug", "trace", "lon1"}):
        raise Refusal(
            f"{name} has no column of names or traces among {', '.join(json_safe(headings))[:300]}. "
            "Name them with --column FIELD=HEADING."
        )
    return columns


def _with_senses(table: Table, layout: Layout, name: str) -> Layout:
    """Settle how the file writes its senses of slip and its rakes."""
    if layout.convention is conventions.OWN:
        return replace(layout, rake=layout.options.rake_convention or layout.rake)
    codes = {Fields(row, layout).text("style").casefold() for row in table.rows}
    layout = replace(layout, r_is_right="l" in codes and not codes & {"rl", "d"})
    if layout.options.rake_convention:
        return replace(layout, rake=layout.options.rake_convention)
    pairs = []
    for fields in (Fields(row, layout) for row in table.rows):
        rake = fields.number("rake" if "rake" in layout.columns else "rake_min").best
        pairs += [] if rake is None else [(rake, style_of(fields))]
    layout = replace(layout, rake=conventions.rake_convention(layout.convention, pairs, name))
    if not layout.convention.either_rake:
        conventions.check_zero_rakes(pairs, name)
    return layout


def layout_of(table: Table, options: ReadOptions, name: str, notes: list[str]) -> Layout:
    check_limit(name, len(table.headings), MAX_COLUMNS, "columns")
    _merge_spellings(table)
    convention = conventions.detect(headings := table.headings)
    ignored = {squashed(heading[:cut]) for heading in convention.ignored for cut in (None, 10)}
    headings = [h for h in headings if squashed(h) not in ignored or h in options.columns.values()]
    unread = dict.fromkeys(convention.misleading, "")
    of_units = {} if convention is conventions.OWN else find_unit_columns(table, headings, options, name)
    chosen = {
        f: heading for f, heading in options.columns.items() if f not in table.used and f not in of_units
    }
    others = [heading for heading in headings if heading not in of_units.values()]
    columns = _columns(table, others, replace(options, columns={**unread, **chosen}), name)
    columns |= rates_by_unit(columns, others, options) if SLIP in of_units else {}
    columns = with_unit_columns(columns, of_units, options.units)
    used = {heading for column in columns.values() for heading in (column.heading, column.unit_heading)}
    numeric = [column.heading for field, column in columns.items() if field in UNITS]
    decimal = options.decimal or decimal_mark(row.cells.get(h) for row in table.rows for h in numeric)
    unused = dict.fromkeys(heading for heading in headings if heading not in used)
    layout = _with_senses(table, Layout(columns, unused, convention, options, decimal), name)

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
