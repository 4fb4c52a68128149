"""CSV files and xlsx workbooks, with whatever stands above and between their rows."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest

from faultdb.errors import Refusal, detail
from faultdb.formats.reading.columns import is_unit, recognised, squashed
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_RECORDS, check_limit
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import Row, Table, choose_layer

SEPARATORS = ",;\t|"
TOTALS = ("total", "totals", "grandtotal", "sum")
MAX_TITLE_LINES = 50
LAST_SHEET_ROW = 1_048_576
# A formula that a script wrote would be read as an empty cell. One that gives "" is marked t="str".
NEVER_COMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<>]*+</f>(?:<v ?/>|<v></v>)?</c>')
NO_HEADINGS = (
    "has no line of headings such as name, dip and trace. Name its columns with --column FIELD=HEADING."
)

csv.field_size_limit(MAX_FILE_BYTES)  # a long trace is one cell


def _clean(cell: object) -> object:
    """Without padding, or the apostrophe that kept it from being a formula."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"^'(?='*[=+@-])", "", cell.strip()) or None


def _score(cells: Sequence[object], options: ReadOptions) -> tuple[int, int]:
    """How many fields the cells would name, if they were the headings. Failing that, how many are words."""
    chosen = {squashed(heading): field for field, heading in options.columns.items() if heading}
    texts = [cell.strip() for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and len(cell) < 200]
    named = len({chosen.get(squashed(text)) or recognised(text) for text in texts} - {None})
    # One stray word such as `Fault` in a title or a row does not outweigh a full line of unknown headings.
    return named if named > 1 else 0, sum(text[:1].isalpha() for text in texts) + named


def _headings(cells: Sequence[object], name: str) -> list[str]:
    headings: list[str] = []
    for number, cell in enumerate(cells, 1):
        heading = " ".join(str("" if cell is None else cell).lstrip("#").split()) or f"column {number}"
        if heading in headings and recognised(heading):
            raise Refusal(f"{name} has two columns headed '{heading}'. Rename or remove one.")
        headings.append(f"{heading} (column {number})" if heading in headings else heading)
    return headings


def _is_remark(filled: Sequence[object], columns: int) -> bool:
    """A subheading, a footnote or a line of totals."""
    first = str(filled[0])
    return (len(filled) == 1 and columns > 2 and "(" not in first[:16]) or squashed(first) in TOTALS


def _table(format: str, lines: Iterable[tuple[str, Sequence[object]]], name: str) -> Table:
    """From (place, cells) pairs, of which the first holds the headings."""
    table = Table(format, [], has_geometry=False)
    top: list[object] = []
    for place, raw in lines:
        cells = [_clean(cell) for cell in raw]
        while cells and cells[-1] is None:
            cells.pop()
        filled = [cell for cell in cells if cell is not None]
        if not top:
            check_limit(name, len(cells), MAX_COLUMNS, "columns")
            top, headings = cells, _headings(cells, name)
        elif not table.rows and len(filled) > 1 and all(isinstance(c, str) and is_unit(c) for c in filled):
            units = zip_longest(headings, cells[: len(headings)])
            headings = [
                f"{heading} ({unit})" if squashed(str(unit or "")) else heading for heading, unit in units
            ]
        elif filled and _is_remark(filled, len(top)):
            table.notes.append(f"{place.capitalize()} was taken for a remark: '{str(filled[0])[:60]}'.")
        elif filled and cells != top:
            row = Row(place, dict.fromkeys(headings) | dict(zip(headings, cells, strict=False)))
            if len(cells) > len(top):
                cause = f"it has {len(cells)} values under {len(top)} headings; quotes look lost"
                row.problems.append(("", cause))
            table.rows.append(row)
        check_limit(name, len(table.rows) + len(table.notes), MAX_RECORDS, "records")
    for row in table.rows:  # a column with no heading and no values is only a margin
        row.cells = {
            h: cell for h, cell in row.cells.items() if cell is not None or not h.startswith("column ")
        }
    return table


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), [])


def read_csv(file: Content) -> Table:
    name, lines = file.name, file.text.split("\n", MAX_TITLE_LINES)
    trials = [
        (_score(_split(line, mark), file.options), -start, mark)
        for start, line in enumerate(lines[:MAX_TITLE_LINES])
        for mark in SEPARATORS
    ]
    score, before, separator = max(trials, key=lambda trial: trial[:2])
    if score < (0, 2):
        raise Refusal(f"{name} {NO_HEADINGS}")
    body = "\n".join(lines[-before:])
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True)

    def numbered() -> Iterator[tuple[str, list[str]]]:
        line = 1 - before
        for cells in reader:
            # An unclosed quote swallows the rows below it into one cell.
            if any(
                "\n" in cell and cell.count(separator) > 2 and "LINESTRING" in cell.partition("\n")[2]
                for cell in cells
            ):
                raise Refusal(f"{name}, line {line}: a closing quote is missing.")
            yield f"line {line}", cells
            line = reader.line_num + 1 - before

    return _table("CSV", numbered(), name)


def _sheets(name: str, data: bytes) -> dict[str, list[tuple[str, Sequence[object]]]]:
    """The rows that are not empty, by sheet. openpyxl parses with defusedxml, and follows no link."""
    import openpyxl

    sheets = {}
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # which some programs state wrongly
        rows: list[tuple[str, Sequence[object]]] = []
        for number, cells in enumerate(islice(sheet.iter_rows(values_only=True), LAST_SHEET_ROW), 1):
            if filled := [column for column, cell in enumerate(cells, 1) if cell is not None]:
                check_limit(name, filled[-1], MAX_COLUMNS, "columns")
                rows.append((f"row {number}", cells[:MAX_COLUMNS]))
                check_limit(name, len(rows) - MAX_TITLE_LINES, MAX_RECORDS, "records")
        sheets[sheet.title] = rows
    return sheets


def read_xlsx(file: Content) -> Table:
    name, archive, options = file.name, file.archive, file.options
    if any(NEVER_COMPUTED.search(archive.read(part)) for part in archive.names if "worksheets/" in part):
        raise Refusal(f"{name} has formulas with no values. Open it in a spreadsheet, and save it again.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            sheets = _sheets(file.name, file.upload.data)
    except Refusal:
        raise
    except Exception as error:  # openpyxl lets every kind through from a damaged workbook
        raise Refusal(f"{name} is a damaged workbook{detail(error)}.") from None
    scores = {
        t: [_score(cells, options) for _, cells in rows[:MAX_TITLE_LINES]] for t, rows in sheets.items()
    }
    best = {title: max(each, default=(0, 0)) for title, each in scores.items()}
    worded = [title for title in sheets if best[title] > (0, 1)]
    headed = [title for title in worded if best[title][0] and not options.layer] or worded
    if not headed:
        raise Refusal(f"{name} {NO_HEADINGS}")
    title = choose_layer(name, headed, options.layer, "sheet")
    return _table("xlsx", sheets[title][scores[title].index(max(scores[title])) :], name)
