from faultdb.checks.line_files import read_boundaries, read_mapped_traces
from faultdb.formats.reading import ReadOptions
from tests.fault_files import text
from tests.other_files import LINES


def test_a_file_of_lines_names_what_was_changed_or_not_used():
    upload = text(f"Blocks of a test\n{LINES}", "lines.csv")
    boundaries, notes = read_boundaries(upload, ReadOptions())
    assert len(boundaries) == 2
    assert notes[0].startswith("line 4: The trace's 2 parts were put in order and joined")
    assert notes[1:] == [
        "Line 1 was taken for a title: 'Blocks of a test'.",
        "Columns of lines.csv that were not used: mapper.",
    ]
    traces, notes = read_mapped_traces(upload, ReadOptions())
    assert (len(traces), notes[-1].partition(": ")[2]) == (3, "name, kind, sections, mapper.")
