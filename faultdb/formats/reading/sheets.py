"""CSV files and xlsx workbooks, with whatever stands above and between their rows."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from faultdb.errors import Refusal
from faultdb.formats.reading import counting, headings
from faultdb.formats.reading.columns import apart_field, recognised
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_RECORDS,
    MAX_TITLE_LINES,
    check_limit,
)
from faultdb.formats.reading.notes import Note, remark, warning
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import Row, Table, choose_layer, others_left_out
from faultdb.formats.reading.units import is_unit, squashed, unusual_unit
from faultdb.formats.reading.workbooks import read_sheets

SEPARATORS = ",;\t|"
TOTALS = ("total", "totals", "grandtotal", "sum")
NO_HEADINGS = (
    "has no line of headings such as name, dip and trace. Name its columns with --column FIELD=HEADING."
)
Line = tuple[str, Sequence[object]]  # a place, and its cells

csv.field_size_limit(MAX_FILE_BYTES)  # a long trace is one cell


def _clean(raw: Sequence[object]) -> list[object]:
    """Without padding, or the apostrophe that kept a cell from being a formula."""
    cells = [re.sub(r"^'(?='*[=+@-])", "", c.strip()) or None if isinstance(c, str) else c for c in raw]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def is_no_record(cells: Sequence[str]) -> bool:
    """A line of totals, or the fence round a table that was pasted from a page."""
    return squashed(cells[0][:20]) in TOTALS or cells[0].startswith("```")


def _is_remark(filled: Sequence[object], columns: int) -> bool:
    """A subheading, a footnote or a line of totals."""
    first = str(filled[0])
    return (len(filled) == 1 and columns > 2 and "(" not in first[:16]) or squashed(first) in TOTALS


def _passed_over(place: str, cells: Sequence[object], what: str) -> Note:
    text = " ".join(str(cell) for cell in cells if cell is not None)
    said = f"{place.capitalize()} was taken for a {what}: '{text[:60]}'."
    if unit := unusual_unit(text):
        advice = f"Its unit, {unit}, was not applied; if it is a column's, give --unit FIELD={unit}."
        return warning(f"Unit in a {what}", f"{said} {advice}")
    return remark(f"Line taken for a {what}", said)


def _table(format: str, lines: Iterable[Line], best: str, name: str, options: ReadOptions) -> Table:
    """`best` is the place of the line that names most fields."""
    table = Table(format, [], has_geometry=False)
    rest = ((place, cells) for place, raw in lines if (cells := _clean(raw)))
    start = list(islice(rest, MAX_TITLE_LINES + headings.MAX_ROWS))
    if best not in (places := [place for place, _ in start]):
        raise Refusal(f"{name} {NO_HEADINGS}")
    texts, first, end = headings.find_headings([cells for _, cells in start], places.index(best), options)
    check_limit(name, len(texts), MAX_COLUMNS, "columns")
    names, own_rows = headings.distinct(texts, name), [cells for _, cells in start[first:end]]
    titles = [line for line in start[:first] if not str(line[1][0]).lower().startswith("sep=")]
    table.notes += [_passed_over(*line, "title") for line in titles]
    above: list[object] = []
    has_points = {"lon", "lat"} <= set(map(apart_field, names)) and recognised(names[0]) in ("name", "id")
    for place, cells in chain(start[end:], rest):
        filled = [cell for cell in cells if cell is not None]
        are_units = not table.rows and all(isinstance(cell, str) and is_unit(cell) for cell in filled)
        if are_units and len(filled) > 1:
            units = zip_longest(names, cells[: len(names)])
            names = [
                f"{heading} ({unit})" if squashed(str(unit or "")) else heading for heading, unit in units
            ]
        elif cells in own_rows:  # again, at the top of a page or of a file that was appended
            continue
        elif _is_remark(filled, len(names)):
            table.notes.append(_passed_over(place, filled, "remark"))
            above = cells
        else:
            if has_points and len(above) == 1 and cells[0] is None:  # a fault's name, above its vertices
                cells[0] = above[0]
                table.notes.pop()
            above = []
            row = Row(place, dict.fromkeys(names) | dict(zip(names, cells, strict=False)))
            if len(cells) > len(names):
                cause = f"it has {len(cells)} values under {len(names)} headings; quotes look lost"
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
    name = file.name
    lines = [line.removesuffix("\n") for line in islice(counting.lines(file.text, name), MAX_TITLE_LINES)]
    trials = [
        (headings.score(_split(line, mark), file.options), -start, mark)
        for start, line in enumerate(lines or [""])
        for mark in SEPARATORS
    ]
    score, before, separator = max(trials, key=lambda trial: trial[:2])
    if score < (0, 2):
        raise Refusal(f"{name} {NO_HEADINGS}")
    reader = csv.reader(counting.lines(file.text, name, -before), delimiter=separator, skipinitialspace=True)

    def numbered() -> Iterator[Line]:
        # A title is split by itself, since it may hold a lone quotation mark.
        yield from ((f"line {n}", _split(text, separator)) for n, text in enumerate(lines[:-before], 1))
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

    return _table("CSV", numbered(), f"line {1 - before}", name, file.options)


def read_xlsx(file: Content) -> Table:
    name, options, sheets = file.name, file.options, read_sheets(file)
    scores = {
        title: {n: headings.score(cells, options) for n, cells in islice(rows.items(), MAX_TITLE_LINES)}
        for title, rows in sheets.items()
    }
    best = {title: max(each.values(), default=(0, 0)) for title, each in scores.items()}
    worded = [title for title in sheets if best[title] > (0, 1)]
    headed = [title for title in worded if best[title][0] and not options.layer] or worded
    if not headed:
        raise Refusal(f"{name} {NO_HEADINGS}")
    title = choose_layer(name, headed, options.layer, "sheet")
    lines = ((f"row {number}", cells) for number, cells in sheets[title].items())
    table = _table("xlsx", lines, f"row {max(scores[title], key=scores[title].__getitem__)}", name, options)
    table.notes += others_left_out("sheet", [other for other, rows in sheets.items() if rows], title)
    return table
