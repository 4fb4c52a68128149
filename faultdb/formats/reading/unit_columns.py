"""Columns that give each record's own unit, as `slip_rate_unit` does."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from faultdb.domain.fields import UNITS as OUR_UNITS
from faultdb.errors import Refusal
from faultdb.formats.reading.aliases import SLIP_BOUNDS
from faultdb.formats.reading.cells import BadCell, is_unknown
from faultdb.formats.reading.columns import DBF_LETTERS, Column, named, recognised
from faultdb.formats.reading.notes import correction, warning
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import Table
from faultdb.formats.reading.units import ALL_UNITS, COMPONENTS, LENGTHS, RATES, UNITS, factor_in, squashed

SLIP, DEPTH = "slip_rate_unit", "depth_unit"
COVERS = {SLIP: ("slip_rate", *SLIP_BOUNDS, *COMPONENTS), DEPTH: ("upper_depth", "lower_depth", "width")}
_WORD = "(?:unitsofmeasure|unitofmeasure|units(?!r$|lip)|unit|uom|unidad(?:es)?|unit[eéà]s?|einheit)"
UNIT_HEADING = re.compile(rf"{_WORD}(?:of|for)?(.*)|(.*?){_WORD}")
# What a shapefile leaves of slip_rate_unit, depth_units and the like.
CUT_HEADING = re.compile(r"(?i).*(_|_u|_un|uni|u|_\d)")


def units_in(cell: object) -> list[str]:
    """One cell may hold a unit of each kind: `mm/yr; km`."""
    return [] if is_unknown(cell) else [squashed(part) for part in re.split("[;,]", str(cell)[:100])]


def _holds(table: Table, heading: str, units: Mapping[str, float]) -> bool:
    cells = [each for row in table.rows if (each := units_in(row.cells.get(heading)))]
    return bool(cells) and 2 * sum(any(unit in units for unit in each) for each in cells) >= len(cells)


def _subjects(table: Table, heading: str) -> Iterator[str]:
    """The fields, or the groups of them in COVERS, whose unit the column gives."""
    match = UNIT_HEADING.fullmatch(squashed(re.sub(r" \(column \d+\)$", "", heading[:200])))
    if match is None:
        if len(heading) == DBF_LETTERS and CUT_HEADING.fullmatch(heading):
            yield from [SLIP] * _holds(table, heading, RATES)
            yield from [DEPTH] * ("dep" in heading.casefold() and _holds(table, heading, LENGTHS))
        return
    subject = match[1] or match[2] or ""
    if subject in ("", "rate", "rates", "slip", "velocity", "sr", "measurement", "name"):
        yield from [SLIP] * _holds(table, heading, RATES)
        yield from [DEPTH] * (not subject and _holds(table, heading, LENGTHS))
        yield from ["recurrence"] * (not subject and _holds(table, heading, UNITS["recurrence"]))
    elif subject in ("depth", "depths", "dep", "z", "seismogenicdepth"):
        yield DEPTH
    elif (field := recognised(subject) or "") == "slip_rate":
        yield SLIP
    elif UNITS.get(field):
        yield field


def find_unit_columns(
    table: Table, headings: Sequence[str], options: ReadOptions, name: str
) -> dict[str, str]:
    """The heading of each, by the field or the group of fields that it is about."""
    found = {key: named(wanted, headings, name) for key in COVERS if (wanted := options.columns.get(key))}
    taken = {squashed(heading) for field, heading in options.columns.items() if field not in COVERS}
    for heading in (heading for heading in headings if squashed(heading) not in taken):
        for subject in (each for each in _subjects(table, heading) if each not in options.columns):
            other = found.setdefault(subject, heading)
            if any(units_in(row.cells.get(other)) != units_in(row.cells.get(heading)) for row in table.rows):
                key = subject if subject in COVERS else ""
                raise Refusal(
                    f"{name}: both '{other}' and '{heading}' may give the same unit, and they differ. "
                    + (f"Choose with --column {key}=HEADING." if key else "Remove one.")
                )
    return found


def rates_by_unit(
    columns: Mapping[str, Column], headings: Sequence[str], options: ReadOptions
) -> dict[str, Column]:
    """Headings such as `rate` or `dextral`, which name a rate only beside a column of units of rate."""
    taken = {column.heading for column in columns.values()}
    fields = (
        (recognised(f"{heading} (mm/yr)"), heading) for heading in reversed(headings) if heading not in taken
    )
    free = set(COVERS[SLIP]) - {*columns, *options.columns}
    return {field: Column(heading) for field, heading in fields if field and field in free}


def with_unit_columns(
    columns: Mapping[str, Column], found: Mapping[str, str], overruled: Iterable[str]
) -> dict[str, Column]:
    """Each column with that of its unit. `overruled` are the fields whose unit the user gave."""
    given = {*overruled, *(SLIP_BOUNDS if "slip_rate" in overruled else ())}
    result = dict(columns)
    for field, column in columns.items():
        group = next((key for key, covered in COVERS.items() if field in covered), "")
        # The rate's unit does not reach a bound or a component whose heading has its own.
        is_apart = group == SLIP and field != "slip_rate" and factor_in(column.heading, field) is not None
        heading = found.get(field) or ("" if is_apart and "slip_rate" in columns else found.get(group))
        is_apart = field == "width" and factor_in(column.heading, field) is not None
        if heading and field not in given and not is_apart:
            result[field] = column._replace(unit_heading=heading)
    return result


def own_factor(field: str, column: Column, unit: object, value: object, notes: list[str]) -> float:
    """That of one record's unit. A bare `unit` column may give it the unit of another field, or none."""
    heading, ours = column.heading, OUR_UNITS.get(field, "mm/yr")
    given, says = units_in(unit), f"{column.unit_heading} is '{str(unit)[:40]}'"
    stated = factor_in(heading, field) if column.factor == 1 else column.factor
    if factor := next((UNITS[field][each] for each in given if each in UNITS[field]), None):
        if stated not in (None, factor):
            raise BadCell(
                f"has two units: it is headed {heading}, but {says}. Choose with --unit {field}=UNIT"
            )
        if factor != 1:
            text = f"{heading} was multiplied by {factor:g}, since {says}."
            notes.append(correction(f"{heading} converted from its own unit", text))
        return factor
    if given and not (squashed(column.unit_heading) in ("unit", "units") and set(given) <= ALL_UNITS):
        raise BadCell(f"has no known unit: {says}. It must be like {ours}")
    if stated is None and not re.search("[a-zA-Z]", str(value)):
        text = f"{column.unit_heading} gives no unit for {heading}, so {ours} is assumed."
        notes.append(warning("Unit missing", text))
    return column.factor
