"""Fault files to plain records. A reader makes a table of its format; `sections` reads every table alike."""

from faultdb.formats.reading.cells import is_unknown
from faultdb.formats.reading.detect import read_table
from faultdb.formats.reading.fields import json_safe
from faultdb.formats.reading.limits import MAX_COLUMNS, MAX_FILE_BYTES
from faultdb.formats.reading.options import OPTIONS, Option, ReadOptions
from faultdb.formats.reading.rows import Incoming, Problem
from faultdb.formats.reading.sections import Malformed, Reading, read_faults
from faultdb.formats.reading.table import Upload

__all__ = [
    "MAX_FILE_BYTES",
    "OPTIONS",
    "Incoming",
    "Malformed",
    "Option",
    "Problem",
    "ReadOptions",
    "Reading",
    "Upload",
    "examples",
    "read_faults",
]


def examples(upload: Upload, options: ReadOptions) -> dict[str, list[str]]:
    """A file's headings, each with its first few different values, for a user to map them by."""
    table = read_table(upload, options)
    found: dict[str, dict[str, None]] = {heading: {} for heading in table.headings[:MAX_COLUMNS]}
    for row in table.rows[:1000]:
        for heading, cell in row.cells.items():
            if heading in found and len(found[heading]) < 3 and not is_unknown(cell):
                found[heading][str(json_safe(cell))[:40]] = None
    return {json_safe(heading): list(cells) for heading, cells in found.items()}
