"""Fault files to plain records. A reader makes a table of its format; `sections` reads every table alike."""

from faultdb.formats.reading.cells import is_unknown
from faultdb.formats.reading.detect import read_table
from faultdb.formats.reading.fields import as_kept
from faultdb.formats.reading.limits import LARGEST_FILE, MAX_COLUMNS
from faultdb.formats.reading.options import OPTIONS, Option, ReadOptions
from faultdb.formats.reading.rows import Incoming, Problem
from faultdb.formats.reading.sections import Malformed, Reading, interpret
from faultdb.formats.reading.table import Upload

__all__ = [
    "LARGEST_FILE",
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
                found[heading][str(as_kept(cell))[:40]] = None
    return {as_kept(heading): list(cells) for heading, cells in found.items()}


def read_faults(upload: Upload, options: ReadOptions | None = None) -> Reading:
    """A file's sound records and its malformed ones. What is wrong with the file as a whole is a Refusal."""
    options = options or ReadOptions()
    return interpret(read_table(upload, options), options, upload.name)
