"""Appendix A of Petersen and others (1996): its rows as printed, and as corrected."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from faultdb.domain.records import CitationRecord, Document, Origin, SectionRecord
from faultdb.published.tables import parse_citations, read_table

PAPER = CitationRecord("petersen1996")

# The field whose origin tells of a slip in a column that has no field of its own name.
FIELD_OF_COLUMN = {
    "north_end": "trace",
    "south_end": "trace",
    "rate": "recurrence",
    "length": "stated_length",
}
SAME_NAME = ("dip", "rake", "upper_depth", "lower_depth", "slip_rate", "magnitude", "recurrence")


@dataclass(frozen=True, kw_only=True)
class Row(SectionRecord):
    kind: str  # section, rupture (of several sections), zone or interface


def rows() -> Iterator[Row]:
    comments = {slug: row for row in read_table("comments_1996") for slug in row["slugs"].split()}
    corrections = read_table("corrections_1996")
    for cells in read_table("appendix_a_1996"):
        slug, origins = cells["slug"], {}
        for correction in (row for row in corrections if row["slug"] == slug):
            column = correction["column"]
            origins[FIELD_OF_COLUMN.get(column, column)] = Origin(
                "corrected" if correction["value"] else "disputed", correction["note"], cells[column]
            )
            cells[column] = correction["value"] or cells[column]
        citations, note = (PAPER, *parse_citations(comments[slug]["citations"])), comments[slug]["note"]
        yield Row(slug, values(cells), origins, citations, note, _extra(cells), kind=cells["kind"])


def values(cells: Mapping[str, str]) -> dict[str, Any]:
    """The section fields that a row of the table gives."""
    numbers = {name: float(cells[name]) if cells[name] else None for name in SAME_NAME}
    slip_rate, error = float(cells["slip_rate"]), float(cells["slip_rate_error"])
    return numbers | {
        "name": cells["name"],
        # The table writes 0 for the azimuth of a vertical fault, which has none.
        "dip_azimuth": None if numbers["dip"] == 90 else float(cells["dip_azimuth"]),
        "slip_rate_min": round(slip_rate - error, 2),
        "slip_rate_max": round(slip_rate + error, 2),
        "slip_rate_rank": cells["rank"],
        "fault_class": cells["fault_class"],
        "style": cells["style"],
        "stated_length": float(cells["length"]),
    }


def _extra(cells: Mapping[str, str]) -> Document:
    extra: Document = {
        "group": cells["group"],
        "length_error": float(cells["length_error"]),
        "slip_rate_error": float(cells["slip_rate_error"]),
        "stated_width": float(cells["width"]),
        "width_error": float(cells["width_error"]),
        "characteristic_rate": float(cells["rate"]),
    }
    if cells["weight"]:
        extra["weight"] = float(cells["weight"])
    for end in ("north_end", "south_end"):
        extra[end] = [float(number) for number in cells[end].split()] or None
    return extra | {name: cells[name] for name in ("dip_label", "archive_code") if cells[name]}
