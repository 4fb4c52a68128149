"""The reference lists of the four papers that define the models, as one bibliography."""

from faultdb.domain.records import CitationRecord, ReferenceRecord
from faultdb.published.tables import read_table


def references() -> tuple[ReferenceRecord, ...]:
    return tuple(
        ReferenceRecord(
            key=row["key"],
            authors=row["authors"],
            year=int(row["year"]),
            title=row["title"],
            published_in=row["published_in"],
            doi=row["doi"],
            entry_type=row["entry_type"],
        )
        for row in read_table("references")
    )


def parse_citations(cell: str) -> tuple[CitationRecord, ...]:
    """Read a table's `slip_rate dip: key1 key2; : key3`. Keys after a bare colon support the whole record."""
    fields_by_key: dict[str, list[str]] = {}
    for group in filter(None, cell.split(";")):
        fields, keys = group.split(":")
        for key in keys.split():
            fields_by_key.setdefault(key, []).extend(fields.split())
    return tuple(CitationRecord(key, tuple(fields)) for key, fields in fields_by_key.items())
