"""Which of a file's columns holds which field, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from faultdb.errors import Refusal, nearest
from faultdb.formats.reading.aliases import (
    AFTER,
    ALIASES,
    APART,
    AXIS_QUALIFIERS,
    BEFORE,
    DOUBTFUL,
    QUALIFIED,
    SLIP_BOUNDS,
)
from faultdb.formats.reading.coordinates import without_hemisphere
from faultdb.formats.reading.units import (
    ALL_UNITS,
    COMPONENTS,
    END_POINTS,
    MAX_HEADING_LENGTH,
    UNITS,
    factor_in,
    squashed,
    unit_factor,
)
from hazard.memory import cached_by_name

DBF_LETTERS = 10


class Column(NamedTuple):
    """A cell times `factor` is in the field's own unit, unless a column of units says otherwise."""

    heading: str
    factor: float = 1.0
    unit_heading: str = ""


class Meaning(NamedTuple):
    """Of two headings for one field, that of the lower rank is taken."""

    field: str
    rank: int
    is_doubtful: bool
    factor: float = 1.0


def _aliases() -> Iterator[tuple[str, Meaning]]:
    for field, others in ALIASES.items():
        for rank, alias in enumerate([field + "?" * (field in DOUBTFUL), *others.split()]):
            yield alias, Meaning(field, rank, alias.endswith("?"))


@cache
def _known() -> dict[str, tuple[Meaning, bool]]:
    """By squashed alias, each with whether it needs a unit."""
    return {squashed(alias): (meaning, alias.endswith("!")) for alias, meaning in reversed(list(_aliases()))}


@cache
def _cut_short() -> dict[str, Meaning]:
    """What a shapefile leaves of the longer aliases. `net_slip_r` is the rate, and not one of its bounds."""
    found = defaultdict(list)
    for alias, meaning in _aliases():
        for spelling in (alias.rstrip("?!"), squashed(alias)):
            is_bare = meaning.field in COMPONENTS and (alias.endswith("!") or alias.startswith("slip_rate"))
            if len(spelling) > DBF_LETTERS and not is_bare:
                found[squashed(spelling[:DBF_LETTERS])].append((spelling, meaning))
    clear = {}
    for short, long in found.items():
        stem, meaning = min(long, key=lambda each: len(each[0]))
        if all(other.field == meaning.field or squashed(s).startswith(squashed(stem)) for s, other in long):
            clear[short] = meaning
    return clear


def _qualified(text: str, unit: str, words: int = 0) -> Meaning | None:
    meaning, needs_unit = _known().get(text, (None, False))
    if meaning and (unit in UNITS.get(meaning.field, {}) if unit else not needs_unit):
        factor = UNITS[meaning.field][unit] if unit else 1.0
        return meaning._replace(rank=meaning.rank + QUALIFIED * words, factor=factor)
    if words < 3:
        rests = [text.removeprefix(word) for word in BEFORE] + [text.removesuffix(word) for word in AFTER]
        return next(filter(None, (_qualified(rest, unit, words + 1) for rest in rests if rest != text)), None)
    return None


@cached_by_name
def meaning_of(heading: str) -> Meaning | None:
    if len(heading) > MAX_HEADING_LENGTH:
        return None
    text = squashed(heading)
    found = _qualified(text, "")
    if found is None and len(heading) <= DBF_LETTERS:
        found = _cut_short().get(text)
        is_whole_word = len(heading) < DBF_LETTERS and found and found.field == "sinistral_rate"
        found = None if is_whole_word else found  # which may be an offset, or a flag
    if found is None and (end := _qualified(squashed(without_hemisphere(heading)), "")):
        found = end if end.field in END_POINTS else None
    splits = ((text[:end], text[end:]) for end in range(len(text) - 1, 0, -1) if text[end:] in ALL_UNITS)
    return found or next(filter(None, (_qualified(*split) for split in splits)), None)


def recognised(heading: str) -> str | None:
    meaning = meaning_of(heading)
    return meaning.field if meaning else None


@cache
def _known_apart() -> dict[str, tuple[str, int]]:
    aliases = ((field, alias) for field, others in APART.items() for alias in others.split())
    found = {
        squashed(a[:cut]): (f, rank) for rank, (f, a) in enumerate(aliases) for cut in (DBF_LETTERS, None)
    }
    return found | {squashed(field): (field, -1) for field in ("lon", "lat")}


def _apart(heading: str) -> tuple[str, int] | None:
    text = squashed(heading[:MAX_HEADING_LENGTH])
    known, axis = _known_apart(), _known_apart().get(squashed(without_hemisphere(heading)))
    axis = axis if axis and axis[0] in ("lon", "lat") else None
    return known.get(text) or known.get(AXIS_QUALIFIERS.sub("", text)) or axis


def apart_field(heading: str) -> str | None:
    """The field of APART that a heading names."""
    return found[0] if (found := _apart(heading)) else None


def column_of(field: str, headings: Sequence[str], chosen: Mapping[str, str]) -> str:
    """The likeliest heading of one field, or "", before the file's columns have been mapped as a whole."""
    if field in chosen:
        wanted = squashed(chosen[field])
        return next((heading for heading in headings if wanted and squashed(heading) == wanted), "")
    taken = set(map(squashed, chosen.values()))
    meanings = (
        (h, (_apart if field in APART else meaning_of)(h)) for h in headings if squashed(h) not in taken
    )
    return min(((m[1], h) for h, m in meanings if m and m[0] == field), default=(0, ""))[1]


def named(heading: str, headings: Sequence[str], name: str) -> str:
    for same in (str, str.casefold, squashed):
        if matches := [each for each in headings if same(each) == same(heading)]:
            return matches[0]
    raise Refusal(f"{name} has no column '{heading}'. {nearest(heading, headings)}")


def apply_units(columns: dict[str, Column], units: Mapping[str, str], name: str) -> None:
    """Use the units that the user gave. A slip rate's bounds are in its unit, unless they have their own."""
    for field, unit in units.items():
        if field == "shortening_rate" and field not in columns:  # which once stood for both
            field = "extension_rate" if "extension_rate" in columns else field
        if field not in columns:
            raise Refusal(f"{name} has no column of {field} to be in {unit}. Name it with --column.")
        columns[field] = Column(columns[field].heading, unit_factor(field, unit))
    for bound in columns.keys() & set(SLIP_BOUNDS):
        heading, factor, _ = columns[bound]
        has_unit = bound in units or factor != 1 or factor_in(heading, bound) is not None
        if "slip_rate" in columns and not has_unit:
            columns[bound] = Column(heading, columns["slip_rate"].factor)


Rank = tuple[bool, int]  # whether the heading was cut short, and its place among the aliases


def _drop_bounds_of_depth(candidates: dict[str, list[tuple[Rank, Column]]], headings: set[str]) -> None:
    """In Europe the least and greatest depths are a plane's edges; in New Zealand they bound its bottom."""

    def is_bound(column: Column) -> bool:
        return bool(re.search("min|max", column.heading.casefold()))

    has_best = not all(is_bound(column) for _, column in candidates.get("lower_depth", ()))
    if has_best or headings & {"depth", "depthkm"}:
        for field in ("upper_depth", "lower_depth"):
            if rest := [each for each in candidates.pop(field, ()) if not is_bound(each[1])]:
                candidates[field] = rest


def map_columns(
    headings: Sequence[str], chosen: Mapping[str, str], fits: Callable[[str, str], bool], name: str
) -> dict[str, Column]:
    """The column of each field that has one. `fits(field, heading)` settles a doubtful heading."""
    columns = {}
    for field, wanted in chosen.items():
        if wanted and (heading := named(wanted, headings, name)) and field not in APART:
            columns[field] = Column(heading, factor_in(heading, field) or 1.0)
    taken = {named(wanted, headings, name) for wanted in chosen.values() if wanted}
    candidates: dict[str, list[tuple[Rank, Column]]] = defaultdict(list)
    for heading in headings:
        if heading not in taken and (meaning := meaning_of(heading)):
            field, rank, is_doubtful, factor = meaning
            if field not in chosen and (not is_doubtful or fits(field, heading)):
                # slip_rate_ is what a shapefile leaves of slip_rate_min.
                candidates[field].append(((heading.endswith("_"), rank), Column(heading, factor)))
    _drop_bounds_of_depth(candidates, set(map(squashed, headings)))
    for field, found in candidates.items():
        best = min(rank for rank, _ in found)
        first, *rivals = (column for rank, column in found if rank == best)
        if rivals and field not in ("id", "notes", "strike", "width"):
            raise Refusal(
                f"{name}: both '{first.heading}' and '{rivals[0].heading}' may be the {field}. "
                f"Choose with --column {field}=HEADING."
            )
        columns[field] = first
    return columns
