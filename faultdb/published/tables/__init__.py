"""Figures taken from the papers. docs/data.md says what each table holds."""

import csv
from pathlib import Path

from faultdb.domain.records import CitationRecord, ReferenceRecord


def read_table(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def references() -> tuple[ReferenceRecord, ...]:
    """The reference lists of the four papers that define the models, as one bibliography."""
    return tuple(
        ReferenceRecord(
            r["key"], r["authors"], int(r["year"]), r["title"], r["published_in"], r["doi"], r["entry_type"]
        )
        for r in read_table("references")
    )


def parse_citations(cell: str) -> tuple[CitationRecord, ...]:
    """Read a table's `slip_rate dip: key1 key2; : key3`. Keys after a bare colon support the whole record."""
    fields_by_key: dict[str, list[str]] = {}
    for group in filter(None, cell.split(";")):
        fields, keys = group.split(":")
        for key in keys.split():
            fields_by_key.setdefault(key, []).extend(fields.split())
    return tuple(CitationRecord(key, tuple(fields)) for key, fields in fields_by_key.items())
