"""The ground under each site of a list: its Vs30 and its basin depths."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from faultdb.errors import Refusal
from faultdb.formats.reading.cells import BadCell, estimate, is_unknown, tidy
from faultdb.formats.reading.units import LENGTHS, squashed
from faultdb.formats.vs30 import FASTEST, SLOWEST
from hazard.settings import NAMED_SITES

Conditions = dict[str, float | bool]  # by their names in hazard.Settings

SPEEDS = {
    f"{length}{time}": metres
    for length, metres in (
        ("m", 1.0),
        ("meters", 1.0),
        ("metres", 1.0),
        ("km", 1e3),
        ("ft", 0.3048),
        ("feet", 0.3048),
        ("f", 0.3048),
    )
    for time in ("/s", "/sec", "/second", "s", "sec", "s1", "ps")
}
YES, NO = ("1", "true", "t", "yes", "y", "measured"), ("0", "false", "f", "no", "n", "inferred")


class Quantity(NamedTuple):
    heading: str
    units: Mapping[str, float]
    unit: str
    low: float
    high: float


QUANTITIES = {
    "vs30": Quantity(
        "(?:site|station|reference|pref|preferred|a)?vs?30(?:value)?", SPEEDS, "m/s", SLOWEST, FASTEST
    ),
    "z1p0": Quantity("z1(?:p0|pt0|0|000)?", LENGTHS, "km", 0, 10),
    "z2p5": Quantity("z2(?:p5|pt5|5|500)", LENGTHS, "km", 0, 10),
}
MEASURED = "vs30_measured"


class ConditionColumn(NamedTuple):
    """`unit_place` is that of a column that gives each site's own unit."""

    place: int
    unit: str = ""
    unit_place: int | None = None


def condition_columns(headings: Sequence[str], place: str) -> dict[str, ConditionColumn]:
    """A heading that names Vs30 with a unit that is unknown is left for the caller to warn of."""
    found: dict[str, ConditionColumn] = {}
    plain = (unicodedata.normalize("NFKC", heading[:100]) for heading in headings)
    texts = [squashed(re.sub(r"(?i)\bin\b", "", heading)) for heading in plain]
    for index, text in enumerate(texts):
        if text == squashed(MEASURED):
            found[MEASURED] = ConditionColumn(index)
        for name, quantity in QUANTITIES.items():
            match = re.fullmatch(rf"({quantity.heading})(\D.*)?", text)
            if not match or (match[2] and match[2] not in quantity.units):
                continue
            if name in found:
                raise Refusal(f"{place}: two columns are headed as {name}. Keep one.")
            beside = [f"{match[1]}unit", f"{match[1]}units", *["unit", "units"] * (name == "vs30")]
            unit_place = next((texts.index(each) for each in beside if each in texts), None)
            # OpenQuake's site models give this one depth in metres.
            found[name] = ConditionColumn(index, match[2] or "m" * (text == "z1pt0"), unit_place)
    return found


def read_conditions(cells: Sequence[str], columns: Mapping[str, ConditionColumn], place: str) -> Conditions:
    """Those that the row gives."""
    found: Conditions = {}
    for name, column in columns.items():
        if is_unknown(cell := cells[column.place]):
            continue
        if name == MEASURED:
            if cell.lower() not in YES + NO:
                raise Refusal(f"{place}: {name} is '{cell[:40]}'; it must be true or false.")
            found[name] = cell.lower() in YES
        elif name == "vs30" and cell.lower() in NAMED_SITES:
            found[name] = NAMED_SITES[cell.lower()]
        else:
            own = "" if column.unit_place is None else cells[column.unit_place]
            if (value := _value(name, cell, _factor(name, own, column.unit, place), place)) is not None:
                found[name] = value
    return found


def _factor(name: str, own: str, of_heading: str, place: str) -> float:
    units = QUANTITIES[name].units
    if is_unknown(own):
        return units.get(of_heading, 1.0)
    if squashed(own) not in units or units.get(of_heading, units[squashed(own)]) != units[squashed(own)]:
        raise Refusal(f"{place}: the unit '{own[:40]}' does not fit the column of {name}.")
    return units[squashed(own)]


def _value(name: str, cell: str, factor: float, place: str) -> float | None:
    """The range settles whether 1,130 is a thousand and more."""
    quantity = QUANTITIES[name]
    for decimal in ("point", "comma"):
        try:
            found = estimate(cell, decimal, factor, quantity.units)
        except BadCell:
            continue
        if found.best is None and not found.has_bounds:  # such as -999
            return None
        if found.best is not None and quantity.low <= found.best <= quantity.high:
            return tidy(found.best)
    raise Refusal(
        f"{place}: {name} is '{cell[:40]}'; it must be from {quantity.low:g} to {quantity.high:g} "
        f"{quantity.unit}. Another unit goes in brackets in the heading."
    )
