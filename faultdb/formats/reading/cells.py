"""Numbers as people write them: decimal commas, units, (best,min,max), 2 ± 1."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from faultdb.formats.reading.units import squashed

UNKNOWN = {
    *("", "null", "<null>", "none", "nan", "na", "n/a", "#n/a", "n.a.", "nd", "n.d.", "\\n", "?"),
    *("-", "--", "---", "—", "–", "unknown", "unk", "not known", "unspecified", "undefined"),
    *("no data", "nodata", "insufficient data", "not available", "not reported", "undetermined"),
    *("not determined", "indeterminate"),
}
NO_DATA = (-999.0, -9999.0)
FIGURE = r"([+-]?[\d.,]+)"
NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# 1,234 and 1.234 are a thousand and more in one country, and little over one in another.
GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ",."}
FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type
MAX_NUMBER_LENGTH = 100


class BadCell(Exception):
    """Its message ends the sentence "<heading> is '<cell>'; ..."."""


@contextmanager
def noting_problem(problems: list[tuple[str, str]], field: str = "") -> Iterator[None]:
    """A BadCell ends the block, and is added to a row's problems under the field's name."""
    try:
        yield
    except BadCell as cause:
        problems.append((field, f"{field} {cause}" if field else str(cause)))


class Estimate(NamedTuple):
    """`has_bounds` is true where the cell has a place for bounds, even an empty one."""

    best: float | None
    low: float | None = None
    high: float | None = None
    has_bounds: bool = False

    def map(self, change: Callable[[float], float]) -> "Estimate":
        """With each number that is known changed."""
        best, low, high = (None if value is None else change(value) for value in self[:3])
        return Estimate(best, low, high, self.has_bounds)


def is_unknown(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip().strip("\0").casefold() in UNKNOWN
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def decimal_mark(cells: Iterable[object]) -> str:
    """`point` or `comma`, if the numbers that can be read only one way all agree."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and (match := re.fullmatch(r"[+-]?\d*([.,])\d+", text := cell.strip())):
            found |= set() if GROUPED[match[1]].fullmatch(text) else {match[1]}
    return {".": "point", ",": "comma", ",.": "mixed", "": ""}["".join(sorted(found))]


def without_noise(value: float) -> float:
    """11.300000190734863 is what single precision makes of 11.3."""
    if value == round(value, 6) or not 1e-30 < abs(value) < 1e30:
        return value
    single = np.float32(value)
    return float(str(single)) if math.isclose(float(single), value, rel_tol=1e-13, abs_tol=1e-15) else value


def _number(text: str, decimal: str) -> float | None:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text.strip())
    if is_unknown(text):
        return None
    if "," in text and "." in text:
        grouping = "," if text.index(",") < text.index(".") else "."
        if GROUPED[grouping].fullmatch(text.rpartition("." if grouping == "," else ",")[0]):
            text = text.replace(grouping, "")
    elif GROUPED[","].fullmatch(text) and decimal != "comma":
        if decimal != "point" and text.count(",") == 1:
            raise BadCell("its comma may mark decimals or thousands. Give --decimal comma or --decimal point")
        text = text.replace(",", "")
    elif GROUPED["."].fullmatch(text) and decimal == "comma":
        text = text.replace(".", "")
    if not NUMBER.fullmatch(text := text.replace(",", ".")) or math.isinf(float(text)):
        raise BadCell("it must be a number, or (best,min,max)")
    return None if float(text) in NO_DATA else float(text)


def _range(text: str, decimal: str) -> Estimate | None:
    """Bounds with no preferred value, as the USGS gives the slip rates of its Quaternary faults."""
    if match := re.fullmatch(rf"(?i)(?:between |from )?{FIGURE} ?(?:-|to|and) ?{FIGURE}", text):
        return Estimate(None, _number(match[1], decimal), _number(match[2], decimal), True)
    if match := re.fullmatch(rf"(?i)(?:<=?|≤|less than|up to) ?{FIGURE}", text):
        return Estimate(None, 0.0, _number(match[1], decimal), True)
    if match := re.fullmatch(rf"(?i)(?:>=?|≥|greater than|more than|at least) ?{FIGURE}", text):
        return Estimate(None, _number(match[1], decimal), None, True)
    return None


def _parts(text: str, decimal: str) -> Estimate:
    if text[0] + text[-1] in ("()", "[]"):
        parts = text[1:-1].split(";" if ";" in text else ",")
        if len(parts) != 3:
            raise BadCell("(best,min,max) must have three places, of which the last two may be empty")
        best, low, high = (_number(part, decimal if ";" in text else "point") for part in parts)
        return Estimate(best, low, high, True)
    if match := re.fullmatch(r"([\d.,]+) ?\(?\+ ?([\d.,]+?)[ ,]*/? ?- ?([\d.,]+)\)?", text):  # 2 +1/-0.5
        best, up, down = (_number(part, decimal) or 0.0 for part in match.groups())
        return Estimate(best, tidy(max(best - down, 0.0)), tidy(best + up), True)
    if len(parts := re.split(r"±|\+/?-", text)) == 2:
        best, error = (_number(part, decimal) for part in parts)
        if best is not None and error is not None:
            low = max(best - error, 0.0) if best >= 0 else best - error
            return Estimate(best, tidy(low), tidy(best + error), True)
    if match := re.fullmatch(r"([\d.,]+) ?[(\[] ?([\d.,]+) ?(?:-|to|, |;) ?([\d.,]+) ?[)\]]", text):
        best, low, high = (_number(part, decimal) for part in match.groups())
        return Estimate(best, low, high, True)
    return _range(text, decimal) or Estimate(_number(re.sub(r"^(~|≈|ca?\.) ?(?=.)", "", text), decimal))


def tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves."""
    return float(f"{value:.12g}")


def estimate(cell: object, decimal: str, factor: float, units: Mapping[str, float]) -> Estimate:
    """A cell's number and bounds, times its own unit's factor or else the column's."""
    if is_unknown(cell):
        return Estimate(None)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        found = Estimate(None if cell in NO_DATA else float(cell))
    elif isinstance(cell, list) and len(cell) == 3:
        found = _parts(f"({';'.join(map(str, cell))})", "point")
    elif isinstance(cell, str) and len(cell) <= MAX_NUMBER_LENGTH:
        text = re.sub("[−–]", "-", re.sub("[°º]", "", cell.strip("\0"))).translate(FULL_WIDTH)
        text = " ".join(text.split()).removeprefix("'")
        if (match := re.fullmatch(r"(.*[\d)]) ?([^\d\s.,)].*)", text)) and squashed(match[2]) in units:
            text, factor = match[1], units[squashed(match[2])]
        found = _parts(text or cell, decimal)
    else:
        raise BadCell("it must be a number")
    return found if factor == 1 else found.map(lambda value: tidy(value * factor) + 0.0)
