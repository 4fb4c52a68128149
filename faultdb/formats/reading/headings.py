"""A sheet's headings, which may stand below a title and take more than one row."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from faultdb.errors import Refusal
from faultdb.formats.reading.columns import apart_field, recognised
from faultdb.formats.reading.limits import MAX_COLUMNS
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.units import is_unit, squashed

MAX_ROWS = 3
BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
Cells = Sequence[object]


def score(cells: Cells, options: ReadOptions) -> tuple[int, int]:
    """How many fields the cells would name, if they were the headings. Failing that, how many are words."""
    chosen = {squashed(heading): field for field, heading in options.columns.items() if heading}
    texts = [cell.strip() for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and len(cell) < 200]
    named = len({chosen.get(squashed(text)) or _field(text) for text in texts} - {None})
    # One stray word such as `Fault` in a title or a row does not outweigh a full line of unknown headings.
    return named if named > 1 else 0, sum(text[:1].isalpha() for text in texts) + named


def _field(text: str) -> str | None:
    return recognised(text) or apart_field(text)


def _texts(cells: Cells) -> list[str]:
    texts = [" ".join(str("" if cell is None else cell).lstrip("#").split()) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def distinct(texts: Sequence[str], name: str) -> list[str]:
    headings: list[str] = []
    for number, text in enumerate(texts, 1):
        heading = text or f"column {number}"
        if heading in headings and recognised(heading):
            raise Refusal(f"{name} has two columns headed '{heading}'. Rename or remove one.")
        headings.append(f"{heading} (column {number})" if heading in headings else heading)
    return headings


def _apart(text: str) -> tuple[str, str]:
    """A heading's words, and its unit in brackets."""
    if is_unit(text) and not _field(text):
        return "", f" ({text.strip('()[] ')})" if squashed(text) else ""
    for match in BRACKETED.finditer(text):
        if is_unit(match[1]):
            return text.replace(match[0], ""), f" ({match[1]})"
    words, _, last = text.rpartition(" ")
    if words and is_unit(last):
        return re.sub(r"(?:,| in)$", "", words), f" ({last})"
    return re.sub(r"±|\+/?-", "error", text), ""


def _stacked(upper: str, lower: str, *, is_shared: bool, is_unique: bool) -> tuple[str, bool]:
    """One heading of two, and whether it took both to name a field or its unit."""
    if not (upper and lower) or upper == lower:
        return upper or lower, False
    (group, outer), (part, inner) = _apart(upper), _apart(lower)
    unit = inner or outer
    for words in (f"{group} {part}", f"{part} {group}"):
        if _field(heading := words.strip() + unit):
            return heading, True
    if part and is_unique and _field(part + unit):  # under a word such as Geometry
        return part + unit, bool(outer and not inner)
    if not is_shared and _field(upper) and _field(upper) == _field(lower):
        return upper, False
    if part and is_unique and _field(lower):
        return lower, False
    return f"{group} {part}".strip() + unit, False


def _combined(upper: Sequence[str], lower: Sequence[str]) -> tuple[list[str], int]:
    """Two rows as one, and how many of its headings needed both. One of the upper row reaches to the next."""
    pairs, above = [], ""
    for own, below in zip_longest(upper, lower, fillvalue=""):
        above = own or (above if below else "")
        pairs.append((above, below))
        above = above if below and below != above else ""
    for index in reversed(range(len(pairs) - 1)):  # a heading may also stand over the middle of its group
        (top, below), (beside, _) = pairs[index : index + 2]
        is_orphan = below and not top and not _field(below)
        if is_orphan and beside and _field(_stacked(beside, below, is_shared=True, is_unique=False)[0]):
            pairs[index] = beside, below
    groups, parts = Counter(top for top, _ in pairs), Counter(lower)
    stacked = [_stacked(a, b, is_shared=groups[a] > 1, is_unique=parts[b] == 1) for a, b in pairs]
    return [heading for heading, _ in stacked], sum(is_gain for _, is_gain in stacked)


def _are_words(texts: Sequence[str]) -> bool:
    """Whether a row may be one of headings: it has no number, trace or long sentence."""
    is_value = re.compile(
        r"[-+−(\[<>~]*\.?\d(?!.*(?:σ|sigma|sd))|.*LINESTRING|POINT ?\(|.{100}", re.IGNORECASE
    )
    return 0 < len(texts) <= MAX_COLUMNS and not any(map(is_value.match, texts))


class Headings(NamedTuple):
    """They take the rows from `first` up to `end`."""

    texts: list[str]
    first: int
    end: int


def find_headings(rows: Sequence[Cells], best: int, options: ReadOptions) -> Headings:
    """`best` is the row that names most fields. Those above and below it join it if they complete it."""
    found = Headings(_texts(rows[best]), best, best + 1)
    while found.end - found.first < MAX_ROWS:
        above = _texts(rows[found.first - 1]) if found.first else []
        below = _texts(rows[found.end]) if found.end < len(rows) else []
        count = score(found.texts, options)[0]
        is_title = len(above) == 1
        over, gained_above = _combined(above, found.texts) if _are_words(above) and not is_title else ([], 0)
        under, gained_below = _combined(found.texts, below) if _are_words(below) else ([], 0)
        restates = sum(
            bool(_field(a)) and _field(a) == _field(b) for a, b in zip(found.texts, below, strict=False)
        )
        is_completed = gained_below or restates > 1 or score(under, options)[0] > count
        if gained_above and score(over, options)[0] >= count:
            found = Headings(over, found.first - 1, found.end)
        elif under and is_completed and score(under, options)[0] >= count:
            found = Headings(under, found.first, found.end + 1)
        else:
            break
    return found
