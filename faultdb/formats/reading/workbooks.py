"""The cells of an xlsx workbook, with each merged cell's value in all the rows that it spans."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from itertools import islice

from faultdb.errors import Refusal, detail
from faultdb.formats.reading import counting
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.limits import MAX_COLUMNS, MAX_POINTS, MAX_RECORDS, MAX_TITLE_LINES, check_limit

LAST_SHEET_ROW = 1_048_576
MAX_CELLS = (MAX_RECORDS + MAX_TITLE_LINES) * MAX_COLUMNS  # in all the sheets, as many as one may have
# A formula that a script wrote would be read as an empty cell. One that gives "" is marked t="str".
NEVER_COMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<>]*+</f>(?:<v ?/>|<v></v>)?</c>')
MERGED = re.compile(rb"""<(?:\w{1,9}:)?mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")

Sheet = dict[int, list[object]]  # the rows that are not empty, by number


def read_sheets(file: Content) -> dict[str, Sheet]:
    name, archive = file.name, file.archive
    for part in archive.names:
        if part.endswith((".xml", ".rels")):
            counting.check_workbook_part(archive.read(part), part, name)
    if any(NEVER_COMPUTED.search(archive.read(part)) for part in archive.names if "worksheets/" in part):
        raise Refusal(f"{name} has formulas with no values. Open it in a spreadsheet, and save it again.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            return _sheets(file)
    except Refusal:
        raise
    except Exception as error:  # openpyxl lets every kind through from a damaged workbook
        raise Refusal(f"{name} is a damaged workbook{detail(error)}.") from None


def _sheets(file: Content) -> dict[str, Sheet]:
    """openpyxl parses with defusedxml, and follows no link."""
    import openpyxl
    from openpyxl.utils.escape import unescape

    sheets, held = {}, 0
    data = io.BytesIO(file.upload.data)
    for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False).worksheets:
        sheet.reset_dimensions()  # which some programs state wrongly
        rows: Sheet = {}
        for number, cells in enumerate(islice(sheet.iter_rows(values_only=True), LAST_SHEET_ROW), 1):
            if filled := [column for column, cell in enumerate(cells, 1) if cell is not None]:
                check_limit(file.name, filled[-1], MAX_COLUMNS, "columns")
                check_limit(file.name, held := held + filled[-1], MAX_CELLS, "cells")
                # Excel writes a control character as _x000B_.
                rows[number] = [unescape(c) if isinstance(c, str) else c for c in cells[: filled[-1]]]
                check_limit(file.name, len(rows) - MAX_TITLE_LINES, MAX_RECORDS, "records")
        # A sheet that is read row by row does not tell its merged cells, so they are taken from its XML.
        _fill_merged(rows, MERGED.findall(file.archive.read(sheet._worksheet_path)), file.name)
        sheets[sheet.title] = rows
    return sheets


def _fill_merged(rows: Sheet, ranges: list[bytes], name: str) -> None:
    """Only a figure is repeated across: words that span columns are a title or a group's heading."""
    from openpyxl.utils import range_boundaries

    numbers, count = list(rows), 0
    for left, top, right, bottom in (range_boundaries(each.decode()) for each in ranges):
        first = rows.get(top, [])
        if len(first) < left or (cell := first[left - 1]) is None:
            continue
        is_figure = re.match(r"[-+(<>~]*\.?\d", str(cell)) and sum(c is not None for c in first) > 1
        right = min(right, MAX_COLUMNS) if is_figure else left
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            check_limit(name, count := count + right - left + 1, MAX_POINTS, "merged cells")
            rows[number] += [None] * (right - len(rows[number]))
            rows[number][left - 1 : right] = [cell] * (right - left + 1)
