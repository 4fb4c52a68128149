"""What may be a misreading of a file as a whole: fields with no column, and columns with no field."""

import re
from collections.abc import Iterator, Sequence

from faultdb.domain.records import SectionRecord
from faultdb.formats.reading.cells import is_unknown
from faultdb.formats.reading.columns import recognised
from faultdb.formats.reading.conventions import OWN
from faultdb.formats.reading.fields import Layout
from faultdb.formats.reading.notes import Note, warning
from faultdb.formats.reading.table import Table
from faultdb.formats.reading.units import COMPONENTS, RATES, squashed

NEEDED = {
    "dip": ("dip", "dip_min"),
    "rake": ("rake", "rake_min", "style", *COMPONENTS[5:], "shortening_rate"),
    "lower_depth": ("lower_depth", "width"),
    "slip_rate": ("slip_rate", "slip_rate_min", "recurrence", *COMPONENTS),
}
# How the words of a heading begin, if its column could change the hazard. A short one is the whole word.
BEARS_ON_HAZARD = re.compile(
    r"\b(?:unit|weight|prob|slip|rate|recur|return|moment|magn|depth|dip|rake|width|aseis|coupl|creep|mfd"
    r"|veloc|sense|throw|heave|activ|inactiv|scal(?:ing|e factor)|factor|likel|[ab] ?val)"
    r"|\b(?:last event|proxy|parent|sub ?sec|top\b|bottom\b)"
    r"|\b(?:dextral|sinistral|lateral|exten[st]ion|shortening|vertical|horizontal|[mc]?m (?:yr|a|ka|kyr)\b)"
    r"|\b(?:wt|wgt|sr|ri|mag|mw|mmax|dep|dth|z|vs 30)\b|(?:rate|depth|weight)\b"
)
ABOUT_A_VALUE = re.compile(
    r"\b(?:err|unc|sigma|std|sd\b|dev|qual|ref|source|comment|note|remark|method|basis|cit|rank|conf)"
)
BOUND = re.compile(r"\b(?:min|max|minimum|maximum|low|high|lower|upper)\b")
SECOND_GEOMETRY = re.compile(r"(?i)\w*(?:LINESTRING|POLYGON)")


def _bears_on_hazard(table: Table, layout: Layout, heading: str) -> bool:
    """By its heading, unless it only qualifies a value that was read; or by holding units or geometries."""
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", heading[:200])).lower()
    subject = BOUND.sub("", words).strip()
    bounded = "lower_depth" if subject == "depth" else recognised(subject)
    is_bound = subject != words and bounded in layout.columns
    if BEARS_ON_HAZARD.search(words) and not (is_bound or ABOUT_A_VALUE.search(words)):
        return True
    cells = [row.cells.get(heading) for row in table.rows[:1000]]
    # A GeoJSON property may be an object that holds the values.
    keys = (key for cell in cells if isinstance(cell, dict) for key in cell)
    texts = (cell[:40] for cell in cells if isinstance(cell, str))
    return any(recognised(key) in NEEDED for key in keys) or any(
        ("/" in text and squashed(text) in RATES) or SECOND_GEOMETRY.match(text) for text in texts
    )


def _unused(table: Table, layout: Layout) -> Iterator[Note]:
    filled = {heading for row in table.rows for heading, cell in row.cells.items() if not is_unknown(cell)}
    doubtful = []
    for heading in filter(filled.__contains__, layout.unused):
        field = recognised(heading) or ""
        if field in NEEDED and field in layout.columns and not re.search("(?i)min|max", heading):
            text = f"{field} was read from {layout.columns[field].heading}, and not from {heading}."
            yield warning(f"Two columns of {field}", text)
        elif layout.options.columns.get(field) != "" and _bears_on_hazard(table, layout, heading):
            doubtful.append(heading[:60])
    if doubtful:
        text = f"Kept in extra but not used, though they may bear on hazard: {', '.join(doubtful[:50])}."
        yield warning("Columns that may bear on hazard", text)


def doubts(table: Table, layout: Layout, records: Sequence[SectionRecord]) -> Iterator[Note]:
    spoken = {*layout.columns, *layout.options.assume}
    lacking = [field for field, givers in NEEDED.items() if not spoken & set(givers)]
    if lacking and layout.unused:
        text = f"No column was read as {', '.join(lacking)}. If one is, give --column {lacking[0]}=HEADING."
        yield warning("Fields with no column", text)
    yield from _unused(table, layout)
    for field in ("slip_rate", "coupling") if layout.convention is not OWN else ():
        if zeros := sum(record.values.get(field) == 0 for record in records):
            text = f"Sections with a {field} of 0, which add no hazard: {zeros}."
            advice = f"If 0 stands for unknown, give --zero-unknown {field}."
            yield warning(f"A {field} of 0", f"{text} {advice}")
