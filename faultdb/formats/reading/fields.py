"""One row's cells by field, and what has been made of them so far."""

import datetime
import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from faultdb.domain.records import Document, Origin
from faultdb.formats.reading.cells import (
    BadCell,
    Estimate,
    estimate,
    is_unknown,
    noting_problem,
    tidy,
    without_noise,
)
from faultdb.formats.reading.columns import Column
from faultdb.formats.reading.conventions import OWN, Convention
from faultdb.formats.reading.geometry import Projection
from faultdb.formats.reading.notes import Note, correction
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import Row
from faultdb.formats.reading.unit_columns import COVERS, own_factor
from faultdb.formats.reading.units import END_POINTS, UNITS
from faultdb.formats.reading.words import CONTROLS, fitted, printable

ASSUMED = Origin("derived", "Assumed when its file was imported.")
NOT_TEXT = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True)
class Layout:
    """What holds for every row of a file."""

    columns: Mapping[str, Column]
    unused: Collection[str]
    convention: Convention
    options: ReadOptions
    decimal: str
    rake: str = "aki-richards"
    r_is_right: bool = False  # as a sense of slip, where R is otherwise reverse
    project: Projection | None = None

    @property
    def headings(self) -> dict[str, str]:
        """That of each field's column, and of each column of units."""
        found = {name: column.heading for name, column in self.columns.items()}
        for group, covered in COVERS.items():
            of_units = (self.columns[name].unit_heading for name in covered if name in self.columns)
            found |= {group: heading} if (heading := next(filter(None, of_units), "")) else {}
        return found


def json_safe(cell: object) -> Any:
    """A cell as JSON that the database takes."""
    if isinstance(cell, Note):
        return Note(json_safe(str(cell)), json_safe(cell.kind), cell.severity)
    if isinstance(cell, dict):
        return {json_safe(str(key)): json_safe(value) for key, value in cell.items()}
    if isinstance(cell, list | tuple):
        return [json_safe(value) for value in cell]
    if isinstance(cell, float):
        return None if not math.isfinite(cell) else int(cell) if cell.is_integer() else cell
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return cell if cell is None or isinstance(cell, int) else NOT_TEXT.sub("\ufffd", str(cell))


def _as_marker(cell: object) -> float | str:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return str(cell).strip().casefold()


@dataclass
class Fields:
    row: Row
    layout: Layout
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    extra: Document = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)

    @property
    def is_own(self) -> bool:
        """Whether faultdb wrote the file, so that nothing in it is to be corrected or filled in."""
        return self.layout.convention is OWN

    def has(self, name: str) -> bool:
        """Whether the record speaks of the field, if only to leave it empty."""
        column = self.layout.columns.get(name)
        return (column is not None and column.heading in self.row.cells) or name in self.layout.options.assume

    def written(self, name: str) -> object:
        column = self.layout.columns.get(name)
        cell = self.row.cells.get(column.heading) if column else None
        if (markers := self.layout.options.no_data) and _as_marker(cell) in map(_as_marker, markers):
            return None
        return cell

    def cell(self, name: str) -> object:
        cell = self.written(name)
        return self._assumed(name) if name in self.layout.options.assume and is_unknown(cell) else cell

    def _assumed(self, name: str) -> str:
        value = self.layout.options.assume[name]
        self.notes.append(f"{name} is assumed to be {value}.")
        self.origins[name] = ASSUMED
        return value

    def text(self, name: str) -> str:
        cell = self.cell(name)
        if cell is None:
            return ""
        text = cell if isinstance(cell, str) else str(json_safe(cell))
        # A workbook or a GIS file from a Mac may hold an accent apart from its letter.
        return printable(text if self.is_own else unicodedata.normalize("NFC", text).replace("\xa0", " "))

    def short_text(self, name: str) -> str:
        """As a field can hold it, with a note of any change that shows."""
        text, cell = self.text(name), self.written(name)
        if isinstance(cell, str) and re.search(f"[{CONTROLS}]", cell.strip()):
            said = f"Line breaks or control characters were taken out of the {name}."
            self.notes.append(correction(f"Control characters taken out of the {name}", said))
        if (short := fitted(text)) != text:
            self.extra[f"full_{name}"] = text
            said = f"The {name} has {len(text)} characters, and was cut; extra has it whole, as full_{name}."
            self.notes.append(correction(f"Long {name} cut", said))
        return short

    def factor(self, name: str) -> float:
        """What brings the field's cell into our unit: by the record's own unit, or else the column's."""
        column, written = self.layout.columns.get(name, Column("")), self.written(name)
        if not column.unit_heading or is_unknown(written):
            return column.factor
        with noting_problem(self.problems, name):
            unit = json_safe(self.row.cells.get(column.unit_heading))
            return own_factor(name, column, unit, written, self.notes)
        return column.factor

    def number(self, name: str, part: str | None = None, *, zero_is_unknown: bool = False) -> Estimate:
        """The field's cell, or a part of it. A malformed one is empty, and among the problems."""
        cell = self.written(name) if part is None else part
        found = self._estimate(name, cell, self.factor(name))
        if found.best == 0 and (zero_is_unknown or self.is_zero_unknown(name)):
            self.notes.append(f"A {name} of 0 was read as unknown.")
            found = Estimate(None)
        elif found.best is None and not found.has_bounds and not is_unknown(cell):
            self.notes.append(f"A {name} of {cell} was read as unknown.")
        if name in self.layout.options.assume and found[:3] == (None,) * 3:
            found = self._estimate(name, self._assumed(name), 1.0)
        return found

    def is_zero_unknown(self, name: str) -> bool:
        return name in self.layout.convention.zero_unknown or name in self.layout.options.zero_unknown

    def _estimate(self, name: str, cell: object, factor: float) -> Estimate:
        try:
            found = estimate(cell, self.layout.decimal, factor, UNITS.get(name, {}))
        except BadCell as cause:
            self.refuse(name, cell, str(cause))
            return Estimate(None)
        return found if self.is_own or name in END_POINTS else found.map(without_noise)

    def best(self, name: str, found: Estimate) -> float | None:
        """The preferred value. A range alone gives none, unless the user asked for its middle."""
        if found.low is None or found.high is None:
            return found.best
        span, width = f"{found.low:g} to {found.high:g}", found.high - found.low
        if found.best is not None:
            is_outside = (found.best - found.low) * (found.best - found.high) > 0
            if is_outside and name not in ("rake", "dip_azimuth", "slip_rate"):
                self.notes.append(
                    f"{name} is {found.best:g}, outside its own range of {span}. Check their order."
                )
            return found.best
        if width == 0:
            return found.low
        if not self.layout.options.midpoints:
            self.notes.append(
                f"{name} stays empty: it is only a range, {span}. --midpoints takes the middle."
            )
            return None
        self.derive(name, f"{name} is the middle of its range, {span}.", span)
        if name not in ("rake", "dip_azimuth") or abs(width) <= 180:
            return tidy(found.low + width / 2)
        return tidy((found.low + width / 2 + 180) % 360)  # the shorter way round

    def refuse(self, name: str, cell: object, cause: str) -> None:
        heading = self.layout.columns[name].heading if name in self.layout.columns else name
        self.problems.append((name, f"{heading} is '{str(json_safe(cell))[:60]}'; {cause}"))

    def keep(self, name: str) -> None:
        """Keep a cell of which its field holds only a part."""
        if not is_unknown(cell := self.written(name)):
            self.extra[json_safe(self.layout.columns[name].heading)] = json_safe(cell)

    def derive(self, name: str, how: str, printed: str = "") -> None:
        self.origins[name] = Origin("derived", how, printed)
        self.notes.append(how)
