"""The units in which files give each field, and what turns them into ours."""

import re
from collections.abc import Mapping

from faultdb.domain import fields
from faultdb.errors import Refusal

END_POINTS = ("lon1", "lat1", "lon2", "lat2")
COMPONENTS = (
    *("strike_slip_rate", "dip_slip_rate", "vertical_slip_rate", "shortening_rate", "horizontal_slip_rate"),
    *("dextral_rate", "sinistral_rate", "reverse_rate", "normal_rate", "extension_rate"),
)


def _metric(prefix: str, size: float) -> dict[str, float]:
    return {f"{prefix}{word}": size for word in ("metres", "meters", "metre", "meter")}


_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "km": 1e6, "ft": 304.8} | dict.fromkeys(
    ("in", "inch", "inches"), 25.4
)
_MILLIMETRES |= {"μm": 1e-3} | _metric("milli", 1.0) | _metric("centi", 10.0) | _metric("", 1000.0)
_YEARS = dict.fromkeys(("yr", "yrs", "y", "a", "year", "years", "annum", "an", "año"), 1.0)
_YEARS |= dict.fromkeys(("ano", "anno", "jahr"), 1.0) | {"century": 100.0, "millennium": 1e3}
_YEARS |= dict.fromkeys(("kyr", "kyrs", "ky", "ka"), 1e3) | dict.fromkeys(("myr", "myrs", "my", "ma"), 1e6)
RATES = {
    f"{length}{joint}{time}{power}": millimetres / years
    for length, millimetres in reversed(_MILLIMETRES.items())  # so that mma is mm/a and not m/Ma
    for time, years in _YEARS.items()
    for joint, power in (("/", ""), ("", ""), ("", "1"))
}
RATES |= {
    f"{length}/{count}{time}": millimetres / count
    for length, millimetres in _MILLIMETRES.items()
    for count in (100, 1000)
    for time in ("yr", "yrs", "y", "a", "years")
}
LENGTHS = dict.fromkeys(("km", "kms"), 1.0) | _metric("kilo", 1.0) | {"mi": 1.609344, "miles": 1.609344}
LENGTHS |= {"m": 1e-3} | _metric("", 1e-3) | dict.fromkeys(("ft", "feet"), 0.0003048)
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd"), 1.0)
_SHARES = {"%": 0.01, "percent": 0.01, "fraction": 1.0}
_CONVERSIONS = {"mm/yr": RATES, "km": LENGTHS, "degrees": _DEGREES, "years": _YEARS}
UNITS: dict[str, Mapping[str, float]] = {
    **{name: _CONVERSIONS.get(bounds.unit, {}) for name, bounds in fields.RANGES.items()},
    **dict.fromkeys(("slip_rate_error", *COMPONENTS), RATES),
    **dict.fromkeys(("dip_min", "dip_max", "rake_min", "rake_max", "strike", *END_POINTS), _DEGREES),
    **dict.fromkeys(("aseismicity", "coupling"), _SHARES),
    "width": LENGTHS,
    "magnitude": {"mw": 1.0},
    "trace": {"wkt": 1.0},
}
ALL_UNITS = {unit for units in UNITS.values() for unit in units}
MAX_HEADING_LENGTH = 100


def squashed(heading: str) -> str:
    """A heading or unit without its case, spaces and punctuation."""
    text = re.sub(r"(?<![a-z])per(?![a-z])", "/", heading.casefold().replace("¹", "1"))
    return re.sub(r"[^\w/%]|_", "", text)


def is_unit(text: str) -> bool:
    return squashed(text) in ALL_UNITS or text.strip("()[] ") in ("°", "º", "-")


def unit_factor(field: str, unit: str) -> float:
    if (factor := UNITS.get(field, {}).get(squashed(unit))) is None:
        raise Refusal(f"'{unit}' is not a unit of {field}. Units are like km, m, mm/yr, m/kyr, kyr and %.")
    return -factor if unit.strip().startswith("-") and field.endswith("depth") else factor


def factor_in(heading: str, field: str) -> float | None:
    """That of the unit that ends a heading, as in `Vitesse (cm/a)` or `base_m`."""
    words = re.findall(r"[^\s_()\[\],]+", heading[-MAX_HEADING_LENGTH:])
    endings = (squashed(" ".join(words[start:])) for start in range(1, len(words)))
    return next((UNITS[field][unit] for unit in endings if unit in UNITS.get(field, {})), None)


def unusual_unit(text: str) -> str:
    """A unit other than ours that a title or a footnote speaks of, if there is one. N·m/yr is no slip."""
    for match in re.finditer(
        r"(?i)(?<!\bN[ ·*])\b[^\W\d]{1,12} ?(?:/|per) ?\d{0,4} ?[^\W\d]{1,6}", text[:1000]
    ):
        if RATES.get(squashed(match[0]), 1) != 1:
            return match[0]
    length = re.search(r"(?i)(?:\bin |\()(m|met(?:re|er)s|ft|feet|miles)\b", text[:1000])
    return length[1] if length else ""
