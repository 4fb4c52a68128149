"""From one row of any format to a section's values, with every correction and assumption."""

import json
import math
import re
from dataclasses import dataclass
from typing import cast

import shapely

from faultdb.domain.fields import CHOICES, RANGES, TEXT_FIELDS, Value
from faultdb.domain.records import Document, SectionRecord
from faultdb.domain.values import impossible_values, parse_value
from faultdb.errors import Refusal
from faultdb.formats.reading import geometry, orientation
from faultdb.formats.reading.aliases import AIDS
from faultdb.formats.reading.cells import BadCell, is_unknown, noting_problem
from faultdb.formats.reading.fields import Fields, Layout, json_safe
from faultdb.formats.reading.notes import warning
from faultdb.formats.reading.slip import take_slip_rate
from faultdb.formats.reading.table import Row
from faultdb.formats.reading.units import END_POINTS

# The modules `orientation` and `slip` read these.
READ_APART = ("dip", "dip_azimuth", "rake", "style", "slip_rate", "slip_rate_min", "slip_rate_max")
PLAIN_NUMBERS = tuple(name for name in RANGES if name not in READ_APART)
PLAIN_TEXTS = tuple(name for name in TEXT_FIELDS if name not in ("name", *READ_APART))
SLUG = re.compile(r"[a-z0-9][a-z0-9_-]{0,79}")
USUAL_MARKERS = (-1, -9, -99, 99, 999, 9999, -99999)  # of no data
HIGHEST_GROUND = 8.9  # km above sea level


@dataclass(frozen=True)
class Problem:
    """Why one record cannot be taken."""

    place: str
    section: str
    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}{f' ({self.section})' if self.section else ''}: {self.message}."


@dataclass(frozen=True)
class Incoming:
    """A sound record. Its values are only those that the file speaks of; its slug may be empty."""

    place: str
    record: SectionRecord
    label: str  # its name, or one made for it
    file_id: tuple[str, object] | None  # the heading and value of the file's own id
    notes: tuple[str, ...]
    parts: tuple["Incoming", ...] = ()  # the subsections that were joined to make it


def read_row(row: Row, layout: Layout) -> Incoming | list[Problem]:
    fields = Fields(row, layout, notes=list(row.notes), problems=list(row.problems))
    _take_kept_columns(fields)
    _take_words(fields)
    _take_geometry(fields)
    _take_last_events(fields)
    orientation.take_style(fields)
    orientation.take_rake(fields)
    orientation.take_dip_direction(fields, orientation.take_dip(fields))
    _take_numbers(fields)
    take_slip_rate(fields)
    orientation.check_sense(fields)
    for name, how in row.derived.items():
        fields.derive(name, how)

    values, problems = fields.values, fields.problems
    column, own_id = layout.columns.get("id"), json_safe(fields.cell("id"))
    file_id = (column.heading, own_id) if column and not is_unknown(own_id) else None
    slug, label = fields.text("slug").lower(), _label(fields)
    if slug and not SLUG.fullmatch(slug):
        problems.append(("slug", f"slug is '{slug[:90]}'; it must be letters, digits and dashes"))
    if not (slug or values.keys() & {"name", "trace"} or problems):
        problems.append(("name", "the record has neither a name nor a trace"))
    for name, cause in impossible_values(values | {"name": label}):
        problems.append((name, cause + _hint(name, values.get(name), cause)))
    place = row.place + (f", {file_id[0]} {str(file_id[1])[:40]}" if file_id else "")
    if problems:
        return [Problem(place, values.get("name", "")[:80], *each) for each in dict.fromkeys(problems)]
    remarks = "" if is_unknown(fields.cell("notes")) else str(json_safe(fields.cell("notes"))).strip()
    record = SectionRecord(slug, values, fields.origins, notes=remarks, extra=fields.extra)
    return Incoming(place, record, label, file_id, tuple(dict.fromkeys(json_safe(fields.notes))))


def _hint(name: str, value: Value, cause: str) -> str:
    """The option that would settle an impossible value."""
    if "look swapped" in cause:
        return ". If so, give --latitude-first"
    if name not in RANGES or not isinstance(value, int | float):
        return ""
    if value == 0 and value not in RANGES[name]:
        return f". If 0 stands for unknown, give --zero-unknown {name}"
    if value in USUAL_MARKERS and value not in RANGES[name]:
        return f". If it stands for unknown, give --no-data {value:g}"
    if name.endswith("depth") and value < 0:
        return f". If depths are counted upwards, give --unit {name}=-{'km' if value > -700 else 'm'}"
    if name.endswith(("depth", "length")) and value > RANGES[name].high:
        return f". If it is in metres, give --unit {name}=m"
    return ""


def _label(fields: Fields) -> str:
    if "name" in fields.values or "trace" not in fields.values:
        return fields.values.get("name") or fields.text("slug") or "Unnamed"
    lon, lat = min(fields.values["trace"][0], fields.values["trace"][-1])
    return f"Unnamed fault at {abs(lat):.2f}{'NS'[lat < 0]} {abs(lon):.2f}{'EW'[lon < 0]}"


def _take_kept_columns(fields: Fields) -> None:
    if not is_unknown(cell := fields.cell("extra")):
        try:
            document = json.loads(cell) if isinstance(cell, str) else cast(Document, cell)
            fields.extra |= json_safe(dict(document))
        except (ValueError, TypeError, RecursionError):
            fields.refuse("extra", cell, "it must be a JSON object")
    fields.extra |= json_safe(fields.row.kept)
    for heading, cell in fields.row.cells.items():
        if heading in fields.layout.unused and (kept := json_safe(cell)) not in (None, ""):
            fields.extra[json_safe(heading)] = kept
    for name in AIDS:
        fields.keep(name)


def _take_words(fields: Fields) -> None:
    if name := fields.short_text("name"):
        fields.values["name"] = name
    for name in filter(fields.has, PLAIN_TEXTS):
        fields.values[name] = fields.short_text(name) or None
    for choice in filter(fields.has, CHOICES):
        fields.values[choice] = None if is_unknown(text := fields.text(choice)) else text.upper()


def _take_numbers(fields: Fields) -> None:
    values = fields.values
    for name in filter(fields.has, PLAIN_NUMBERS):
        found = fields.number(name)
        values[name] = fields.best(name, found)
        if found.low is not None or found.high is not None:
            fields.keep(name)
    top, dip = values.get("upper_depth"), values.get("dip")
    if values.get("lower_depth") is None and dip and (width := fields.number("width").best):
        if top is None:
            fields.notes.append(
                "The width gives no lower depth without an upper one: --assume upper_depth=0."
            )
        else:
            values["lower_depth"] = round(top + width * math.sin(math.radians(dip)), 3)
            fields.derive("lower_depth", "The lower depth is derived from the upper depth, width and dip.")
    if top is not None and -HIGHEST_GROUND < top < 0 < (values.get("lower_depth") or 0):
        values["upper_depth"] = 0.0
        text = f"Its top was {top:g} km, above sea level, and is 0: depths start at the ground."
        fields.derive("upper_depth", warning("Top above sea level", text), f"{top:g}")


def _take_last_events(fields: Fields) -> None:
    if not fields.has("last_events"):
        return
    cell = fields.cell("last_events")
    text = json.dumps(cell) if isinstance(cell, list | dict) else "" if is_unknown(cell) else str(cell)
    try:
        fields.values["last_events"] = parse_value("last_events", text)
    except Refusal as refusal:
        fields.problems.append(("last_events", str(refusal).rstrip(".")))


def _shape(fields: Fields, name: str) -> shapely.Geometry | None:
    if is_unknown(cell := fields.cell(name)):
        return None
    return geometry.from_geojson(cell) if isinstance(cell, dict) else geometry.from_text(str(cell))


def _line(fields: Fields) -> shapely.Geometry | None:
    if (line := fields.row.geometry or _shape(fields, "trace")) is not None:
        return line
    ends = [fields.number(name).best for name in END_POINTS]
    return None if set(ends) == {None} else geometry.from_points([ends[:2], ends[2:]])


def _take_geometry(fields: Fields) -> None:
    how, zone = (fields.layout.project, fields.layout.options.latitude_first), None
    with noting_problem(fields.problems, "trace"):
        if line := _line(fields):
            line, zone = geometry.without_polygon(line)
            fields.values["trace"] = geometry.as_trace(line, *how, fields.notes)
    with noting_problem(fields.problems, "zone"):
        if in_cell := _shape(fields, "zone"):
            # A GIS reprojects a layer's geometry, but not the WKT in its cells.
            zone, how = in_cell, how if fields.row.geometry is None else (None, False)
        if zone and zone.geom_type not in ("Polygon", "MultiPolygon"):
            raise BadCell(f"is a {zone.geom_type}; it must be a polygon")
        if zone or fields.has("zone"):
            fields.values["zone"] = zone and shapely.transform(
                zone, lambda xy: geometry.lon_lat(xy, *how, fields.notes)
            )
