"""Fault files to plain records. A reader makes a table of its format; `sections` reads every table alike."""

from faultdb.formats.reading.detect import read_table
from faultdb.formats.reading.limits import LARGEST_FILE
from faultdb.formats.reading.rows import Incoming, Problem
from faultdb.formats.reading.sections import Malformed, Reading, interpret
from faultdb.formats.reading.table import ReadOptions, Upload

__all__ = [
    "LARGEST_FILE",
    "Incoming",
    "Malformed",
    "Problem",
    "ReadOptions",
    "Reading",
    "Upload",
    "read_faults",
]


def read_faults(upload: Upload, options: ReadOptions | None = None) -> Reading:
    """A file's sound records and its malformed ones. What is wrong with the file as a whole is a Refusal."""
    options = options or ReadOptions()
    return interpret(read_table(upload, options), options, upload.name)
