"""From one row of any format to a section's values, with every correction and assumption."""

import datetime
import json
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import shapely

from faultdb.formats.reading import geometry, slip
from faultdb.formats.reading.cells import BadCell, Estimate, estimate, is_unknown, tidy, without_noise
from faultdb.formats.reading.columns import COMPONENTS, END_POINTS, UNITS, Column
from faultdb.formats.reading.conventions import OWN, Convention
from faultdb.formats.reading.table import ReadOptions, Row
from faultdb.formats.records import Origin, SectionRecord
from faultdb.formats.senses import compass_azimuth, in_words, stated_rakes
from faultdb.formats.traces import angle_between, right_hand_azimuth, runs_backwards
from faultdb.formats.values import CHOICES, RANGES, impossible_values, within_one_turn

SLIP = ("slip_rate", "slip_rate_min", "slip_rate_max")
PLAIN_NUMBERS = tuple(name for name in RANGES if name not in (*SLIP, "dip_azimuth"))
SLUG = re.compile(r"[a-z0-9][a-z0-9_-]{0,79}")
NEAR_STRIKE = 15  # degrees; a compass word is good to 22.5
NOT_TEXT = re.compile("[\x00\ud800-\udfff]")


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
    file_id: tuple[str, Any] | None  # the heading and value of the file's own id
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """What holds for every row of a file."""

    columns: Mapping[str, Column]
    unused: Collection[str]
    convention: Convention
    options: ReadOptions
    decimal: str
    rake: str = "aki-richards"
    project: geometry.Projection | None = None


def as_kept(cell: Any) -> Any:
    """A cell as JSON that the database takes."""
    if isinstance(cell, dict):
        return {as_kept(str(key)): as_kept(value) for key, value in cell.items()}
    if isinstance(cell, list | tuple):
        return [as_kept(value) for value in cell]
    if isinstance(cell, float):
        return None if not math.isfinite(cell) else int(cell) if cell.is_integer() else cell
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return cell if cell is None or isinstance(cell, int) else NOT_TEXT.sub("\ufffd", str(cell))


@dataclass
class RowReader:
    row: Row
    layout: Layout
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)

    def read(self) -> Incoming | list[Problem]:
        self.notes += self.row.notes
        self.problems += self.row.problems
        self._kept_columns()
        self._words()
        self._numbers()
        self._slip_rate()
        self._geometry()
        self._dip_direction()
        for name, how in self.row.derived.items():
            self._derived(name, how)
        column, own_id = self.layout.columns.get("id"), as_kept(self.cell("id"))
        file_id = (column.heading, own_id) if column and not is_unknown(own_id) else None
        slug, label = self.text("slug").lower(), self._label()
        if slug and not SLUG.fullmatch(slug):
            self.problems.append(("slug", f"slug is '{slug[:90]}'; it must be letters, digits and dashes"))
        if not (slug or self.values.keys() & {"name", "trace"} or self.problems):
            self.problems.append(("name", "the record has neither a name nor a trace"))
        self.problems += [
            (f, cause + self._hint(f, cause)) for f, cause in impossible_values(self.values | {"name": label})
        ]
        place = self.row.place + (f", {file_id[0]} {str(file_id[1])[:40]}" if file_id else "")
        if self.problems:
            return [Problem(place, self.values.get("name", "")[:80], *each) for each in self.problems]
        remarks = "" if is_unknown(self.cell("notes")) else str(as_kept(self.cell("notes"))).strip()
        record = SectionRecord(slug, self.values, self.origins, notes=remarks, extra=self.extra)
        return Incoming(place, record, label, file_id, tuple(dict.fromkeys(self.notes)))

    def speaks_of(self, name: str) -> bool:
        column = self.layout.columns.get(name)
        return (column is not None and column.heading in self.row.cells) or name in self.layout.options.assume

    def cell(self, name: str) -> Any:
        column = self.layout.columns.get(name)
        cell = self.row.cells.get(column.heading) if column else None
        if name in self.layout.options.assume and is_unknown(cell):
            cell = self.layout.options.assume[name]
            self.notes.append(f"{name} is assumed to be {cell}.")
            self.origins[name] = Origin("derived", "Assumed when its file was imported.")
        return cell

    def text(self, name: str) -> str:
        cell = as_kept(self.cell(name))
        return "" if cell is None else re.sub(r"[^\S \xa0]+", " ", str(cell)).replace("\u200b", "").strip()

    def number(self, name: str) -> Estimate:
        """Empty where the cell is, or is malformed, which is then among the problems."""
        cell, column = self.cell(name), self.layout.columns.get(name)
        is_own_cell = column is not None and cell is self.row.cells.get(column.heading)
        factor = column.factor if column and is_own_cell else 1.0
        try:
            found = estimate(cell, self.layout.decimal, factor, UNITS.get(name, {}))
        except BadCell as cause:
            self._refuse(name, cell, str(cause))
            return Estimate(None)
        if found.best == 0 and name in (
            *self.layout.convention.zero_unknown,
            *self.layout.options.zero_unknown,
        ):
            self.notes.append(f"A {name} of 0 was read as unknown.")
            return Estimate(None)
        if found.best is None and not found.has_bounds and not is_unknown(cell):
            self.notes.append(f"A {name} of {cell} was read as unknown.")
        if self.layout.convention is OWN or name in END_POINTS:
            return found
        best, low, high = (None if value is None else without_noise(value) for value in found[:3])
        return Estimate(best, low, high, found.has_bounds)

    def _refuse(self, name: str, cell: Any, cause: str) -> None:
        heading = self.layout.columns[name].heading if name in self.layout.columns else name
        self.problems.append((name, f"{heading} is '{str(as_kept(cell))[:60]}'; {cause}"))

    def _keep(self, name: str) -> None:
        """Keep a cell of which its field holds only a part."""
        if (column := self.layout.columns.get(name)) and not is_unknown(self.row.cells.get(column.heading)):
            self.extra[as_kept(column.heading)] = as_kept(self.row.cells[column.heading])

    def _derived(self, name: str, how: str, printed: str = "") -> None:
        self.origins[name] = Origin("derived", how, printed)
        self.notes.append(how)

    def _hint(self, name: str, cause: str) -> str:
        value = self.values.get(name)
        if "look swapped" in cause:
            return ". If so, give --latitude-first"
        if name in RANGES and value == 0 and 0 not in RANGES[name]:
            return f". If 0 stands for unknown, give --zero-unknown {name}"
        if name.endswith("depth") and (value or 0) > RANGES[name].high:
            return f". If it is in metres, give --unit {name}=m"
        return ""

    def _label(self) -> str:
        if "name" in self.values or "trace" not in self.values:
            return self.values.get("name") or self.text("slug") or "Unnamed"
        lon, lat = min(self.values["trace"][0], self.values["trace"][-1])
        return f"Unnamed fault at {abs(lat):.2f}{'NS'[lat < 0]} {abs(lon):.2f}{'EW'[lon < 0]}"

    def _kept_columns(self) -> None:
        if not is_unknown(cell := self.cell("extra")):
            try:
                self.extra |= as_kept(dict(json.loads(cell) if isinstance(cell, str) else cell))
            except (ValueError, TypeError, RecursionError):
                self._refuse("extra", cell, "it must be a JSON object")
        for heading, cell in self.row.cells.items():
            if heading in self.layout.unused and (kept := as_kept(cell)) not in (None, ""):
                self.extra[as_kept(heading)] = kept
        for name in ("id", "width", "slip_rate_error", *COMPONENTS):
            self._keep(name)

    def _words(self) -> None:
        if name := self.text("name"):
            self.values["name"] = name
        for choice in filter(self.speaks_of, CHOICES):
            self.values[choice] = None if is_unknown(text := self.text(choice)) else text.upper()
        if self.speaks_of("style") and self.layout.convention is OWN:
            self.values["style"] = self.text("style") or None
        elif self.speaks_of("style"):
            senses = [text for part in ("style", "second_sense") if not is_unknown(text := self.text(part))]
            self.values["style"] = "-".join(map(in_words, senses)) or None
            if (self.values["style"] or "") != "-".join(senses):
                self._derived("style", f"The style '{'-'.join(senses)}' was read as {self.values['style']}.")

    def _numbers(self) -> None:
        for name in filter(self.speaks_of, PLAIN_NUMBERS):
            found = self.number(name)
            self.values[name] = found.best
            if found.low is not None or found.high is not None:
                self._keep(name)
        if (rake := self.values.get("rake")) is not None:
            is_turned = self.layout.rake == "new-zealand" and "rake" not in self.origins
            self.values["rake"] = within_one_turn("rake", rake - 180 if is_turned else rake)
            if self.values["rake"] != rake:
                self.values["rake"] = tidy(self.values["rake"])
                self._derived(
                    "rake", f"Rake {rake:g} is {self.values['rake']:g} by Aki and Richards.", f"{rake:g}"
                )
        elif stated_rakes(self.values.get("style") or ""):
            self.notes.append("With no rake, hazard follows the sense of slip in style.")
        top, dip = self.values.get("upper_depth"), self.values.get("dip")
        if (
            self.values.get("lower_depth") is None
            and top is not None
            and dip
            and (width := self.number("width").best)
        ):
            self.values["lower_depth"] = round(top + width * math.sin(math.radians(dip)), 3)
            self._derived("lower_depth", "The lower depth is derived from the upper depth, width and dip.")

    def _slip_rate(self) -> None:
        rate = self.number("slip_rate")
        components = {name: self.number(name) for name in filter(self.speaks_of, COMPONENTS)}
        if self.layout.convention.signed_rates and any((value or 0) < 0 for value in rate[:3]):
            rate = slip.unsigned(rate)
            self.notes.append("The slip rate's sign was dropped.")
        if rate.best is None and any(each.best is not None for each in components.values()):
            net, how = slip.net_rate(components, self.values.get("dip"))
            self.notes.append(how)
            if net:
                rate, self.origins["slip_rate"] = net, Origin("derived", how)
        if self.speaks_of("slip_rate") or rate.best is not None:
            self.values["slip_rate"] = rate.best
        bounds = dict(zip(SLIP[1:], rate[1:3], strict=True)) if rate.has_bounds else {}
        if (error := self.number("slip_rate_error").best) and rate.best is not None:
            bounds = {SLIP[1]: tidy(max(rate.best - abs(error), 0)), SLIP[2]: tidy(rate.best + abs(error))}
            for name in bounds:
                self._derived(name, "The slip rate's bounds are the rate ± its error, and not below 0.")
        for name in filter(self.speaks_of, SLIP[1:]):
            if (bound := self.number(name).best) is not None or name not in bounds:
                bounds[name] = bound
                self.origins.pop(name, None)
        low, high = map(bounds.get, SLIP[1:])
        if rate.best is None and low == high == 0:
            bounds = dict.fromkeys(bounds, 0.0 if self.layout.convention is OWN else None)
        elif low is not None and high is not None and low > high and rate.has_bounds:
            bounds = {SLIP[1]: high, SLIP[2]: low}
            self.notes.append("The slip rate's bounds came high first, and were exchanged.")
        self.values |= bounds

    def _shape(self, name: str) -> shapely.Geometry | None:
        if not is_unknown(cell := self.cell(name)):
            return geometry.from_geojson(cell) if isinstance(cell, dict) else geometry.from_text(str(cell))
        return None

    def _line(self) -> shapely.Geometry | None:
        if (line := self.row.geometry or self._shape("trace")) is not None:
            return line
        ends = [self.number(name).best for name in END_POINTS]
        return None if set(ends) == {None} else geometry.from_points([ends[:2], ends[2:]])

    def _geometry(self) -> None:
        how = (self.layout.project, self.layout.options.latitude_first)
        try:
            if line := self._line():
                self.values["trace"] = geometry.as_trace(line, *how, self.notes)
        except BadCell as cause:
            self.problems.append(("trace", f"trace {cause}"))
        try:
            if zone := self._shape("zone"):
                if zone.geom_type not in ("Polygon", "MultiPolygon"):
                    raise BadCell(f"is a {zone.geom_type}; it must be a polygon")
                # A GIS reprojects a layer's geometry, but not the WKT in its cells.
                how = how if self.row.geometry is None else (None, False)
                zone = shapely.transform(zone, lambda points: geometry.lon_lat(points, *how))
            if self.speaks_of("zone"):
                self.values["zone"] = zone or None
        except BadCell as cause:
            self.problems.append(("zone", f"zone {cause}"))

    def _dip_direction(self) -> None:
        if not self.speaks_of("dip_azimuth"):
            return
        word, dip, trace = self.text("dip_azimuth"), self.values.get("dip"), self.values.get("trace")
        if word.casefold() in ("vertical", "vert", "v", "subvertical"):
            azimuth = None
            if dip is None:
                self.values["dip"] = 90.0
                self._derived("dip", "The dip is 90, since its direction is given as vertical.")
            elif dip != 90:
                self.notes.append(f"The dip direction is '{word}', yet the dip is {dip:g}; the dip was kept.")
        elif (azimuth := compass_azimuth(word)) is not None:
            self.origins["dip_azimuth"] = Origin("derived", "From a compass word.", word)
        elif word[:1].isalpha() and not is_unknown(word):
            self._refuse("dip_azimuth", word, "it must be degrees from north, or a compass word such as NE")
        elif (azimuth := self.number("dip_azimuth").best) is not None:
            azimuth = within_one_turn("dip_azimuth", azimuth)
        self.values["dip_azimuth"] = azimuth
        if azimuth is None or dip == 90 or not trace or any(abs(lat) > 90 for _, lat in trace):
            return
        if abs(angle_between(right_hand_azimuth(trace), azimuth) - 90) < NEAR_STRIKE:
            self.notes.append(
                f"The dip direction {word} lies nearly along the trace. Check the side it dips to."
            )
        if runs_backwards(trace, azimuth):
            self.values["trace"] = trace[::-1]
            self.notes.append(f"The trace was reversed, so that the plane dips towards {azimuth:g}°.")
