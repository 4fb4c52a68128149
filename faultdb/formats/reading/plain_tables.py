"""Checked cells from the tables of a GeoPackage that have no geometry."""

import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from faultdb.domain.records import Document
from faultdb.errors import Refusal
from faultdb.formats.reading.fields import json_safe
from faultdb.formats.reading.limits import (
    DEEPEST_NESTING,
    MAX_FILE_BYTES,
    MAX_POINTS,
    MAX_RECORDS,
    MAX_UNPACKED_BYTES,
    check_limit,
)
from hazard.errors import HazardError

Made = TypeVar("Made")
WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bytes: "binary data",
    dict: "a JSON object",
    list: "a JSON list",
}


class Damaged(Exception):
    """What is wrong with a row, which is reported with the row's place."""


def _is_too_deep(value: object, room: int = DEEPEST_NESTING) -> bool:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return not room or any(_is_too_deep(part, room - 1) for part in parts if isinstance(part, dict | list))


def _json(text: str) -> object:
    """None unless it is JSON that the database can store."""
    if text.count(",") > MAX_POINTS:
        return None
    try:
        value = json.loads(text)
        written = json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        return None
    return None if _is_too_deep(value) else json_safe(value) if b"\\u0000" in written else value


def _cell(column: str, cell: object, kind: type) -> object:
    """A GIS writes an empty cell as null."""
    if cell in (None, "") and kind in (str, dict, list):
        return kind()
    if isinstance(cell, str):
        cell = _json(cell) if kind in (dict, list) else json_safe(cell)
    elif kind is float and isinstance(cell, int):
        cell = float(cell)
    if not isinstance(cell, kind):
        raise Damaged(f"{column} must be {WORDS[kind]}")
    return cell


class PlainTables:
    """All that is read or unpacked counts against one limit."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self.database, self.name, self._size = database, name, 0
        database.execute("PRAGMA trusted_schema = OFF")
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_FILE_BYTES)

    def columns(self, table: str) -> set[str]:
        """Empty if there is no such table. A computed column is a program, and is not listed."""
        return {row[1].lower() for row in self.database.execute(f'PRAGMA table_info("{table}")')}

    def count_bytes(self, size: int) -> None:
        self._size += size
        check_limit(self.name, self._size, MAX_UNPACKED_BYTES, "bytes when unpacked")

    @contextmanager
    def refusing(self, place: str) -> Iterator[None]:
        try:
            yield
        except (Damaged, HazardError, Refusal) as error:
            raise Refusal(
                f"{self.name}, {place}: {str(error).rstrip('.')}. Nothing was imported. Export the version "
                "again, or give --layer traces to take the sections alone."
            ) from None

    def read(self, table: str, columns: Mapping[str, type], make: Callable[[Document], Made]) -> list[Made]:
        """What `make` gives for each row, in the order that they were written."""
        with self.refusing(f"table {table}"):
            if not (present := self.columns(table)):
                raise Damaged("the table is missing")
            if missing := [column for column in columns if column not in present]:
                raise Damaged(f"it has no column {missing[0]}")
        listed, made = ", ".join(f'"{column}"' for column in columns), []
        rows = self.database.execute(f'SELECT {listed} FROM "{table}" ORDER BY rowid')
        for number, cells in enumerate(rows, 1):
            check_limit(f"The table {table} of {self.name}", number, 10 * MAX_RECORDS, "rows")
            self.count_bytes(sum(len(cell) for cell in cells if isinstance(cell, str | bytes)))
            with self.refusing(f"table {table}, row {number}"):
                pairs = zip(columns.items(), cells, strict=True)
                made.append(make({column: _cell(column, cell, kind) for (column, kind), cell in pairs}))
        return made
