"""Which of a file's columns holds which field, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from faultdb.domain import fields
from faultdb.errors import Refusal, nearest


def _pairs(stems: str, words: str) -> str:
    """Each stem with each word, in both orders."""
    return " ".join(f"{stem}_{word} {word}_{stem}" for stem in stems.split() for word in words.split())


_LON, _LAT = "lon long lng longitude x easting", "lat latitude y northing"
_START, _END = "1 a start begin from", "2 b end to"
_SLIP = "slip_rate net_slip_rate slip sr rate"
_LEAST, _MOST = "min low lower minimum", "max high upper maximum"
# Each field's usual headings, best first. One that ends in ? is taken only if its values fit the field,
# and one that ends in ! only if it names its unit.
ALIASES = {
    "slug": "",
    "id": "fault_id section_id sec_id source_id catalog_id ogc_fid mssm_id idfs idsource number objectid fid",
    "name": "fault_name section_name sec_name segment_name source_name flt_name fault section fz_name",
    "trace": "wkt wkt_geom geometry? geom? the_geom fault_trace shape? coordinates? linestring",
    "dip": "dip_deg average_dip ave_dip avg_dip dip_best dip_pref dip_int dip_angle",
    "dip_min": _pairs("dip", _LEAST),
    "dip_max": _pairs("dip", _MOST),
    "dip_azimuth": "dip_dir dip_direction dip_az dip_azi dip_azim dip_dirn dip_quadrant dip_quad dip_side",
    "strike": "average_strike?",
    "rake": "average_rake ave_rake avg_rake rake_best rake_pref rake_angle geo_rake",
    "rake_min": _pairs("rake", _LEAST),
    "rake_max": _pairs("rake", _MOST),
    "upper_depth": "up_depth upper_seis_depth upper_seismo_depth upper_seismogenic_depth upper_sm_depth "
    "ave_upper_depth top_depth depth_top depth_to_top depth_upper upper_dep up_dep upd_dth usd ztor ztop "
    "rupture_top top? upper! min_depth depth_min minimum_depth",
    "lower_depth": "low_depth lower_seis_depth lower_seismo_depth lower_seismogenic_depth lower_sm_depth "
    "ave_lower_depth bottom_depth base_depth depth_bottom depth_to_bottom depth_lower lower_dep low_dep "
    "depth_best depth_pref depth_d90 d90 depth_dfc seismogenic_depth locking_depth lsd zbot zbor "
    "rupture_bottom bottom? lower! base! max_depth depth_max maximum_depth",
    "width": "down_dip_width ddw",
    "slip_rate": "net_slip_rate ave_long_term_slip_rate long_term_slip_rate sr_best sr_pref pref_rate "
    "geologic_slip_rate geo_slip_rate sramean net_slip sr? slip! rate!",
    "slip_rate_min": _pairs(_SLIP, _LEAST),
    "slip_rate_max": _pairs(_SLIP, _MOST),
    "slip_rate_error": "slip_rate_err s_rate_err sr_err slip_err slip_rate_uncertainty slip_rate_unc "
    "slip_rate_std_dev slip_rate_st_dev slip_rate_std slip_rate_sd slip_rate_sigma",
    "rate_type": "slip_rate_type",
    "strike_slip_rate": "lateral_slip_rate lateral_rate ss_rate",
    "dip_slip_rate": "ds_rate",
    "vertical_slip_rate": "vert_slip_rate throw_rate vertical_rate vert_rate",
    "shortening_rate": "extension_rate heave_rate",
    "slip_rate_rank": "slip_rank rank?",
    "aseismicity": "aseismic_slip_factor aseismicity_factor aseismic aseis",
    "coupling": "coupling_coeff coupling_coefficient",
    "fault_class": "class?",
    "style": "slip_type slip_sense sense_dom dom_sense sense sense_of_slip sense_of_movement kinematics "
    "mechanism faulting_style style_of_faulting movement? motion? fault_type? type?",
    "second_sense": "sense_sec sub_sense",
    "stated_length": "length?",
    "zone": "zone_polygon",
    "magnitude": "mag mw mmax mw_max max_mag max_magnitude mag_int",
    "recurrence": "recurrence_interval ri_int ri? return_period",
    "notes": "note comments comment remarks",
    "extra": "",
    "lon1": _pairs(_LON, _START),
    "lat1": _pairs(_LAT, _START),
    "lon2": _pairs(_LON, _END),
    "lat2": _pairs(_LAT, _END),
}
ALIASES |= {name: "" for name in fields.FIELDS if name not in ALIASES}  # known by their own names alone
# Words that may stand before or after any of those, as in `Fault dip` or `Slip rate (preferred)`.
_BEST = "preferred pref prf best mean average avg ave"
BEFORE, AFTER = f"{_BEST} fault flt section ns".split(), f"{_BEST} angle value projected".split()
QUALIFIED = 100  # added to the rank for each such word
FIELDS = tuple(ALIASES)
END_POINTS = ("lon1", "lat1", "lon2", "lat2")
COMPONENTS = ("strike_slip_rate", "dip_slip_rate", "vertical_slip_rate", "shortening_rate")
# These only help to find a section's fields, so their cells are kept with it too.
AIDS = (
    *("id", "width", "strike", "dip_min", "dip_max", "rake_min", "rake_max", "slip_rate_error", "rate_type"),
    *COMPONENTS,
)
# Other people use these of our own names for other things.
DOUBTFUL = ("zone", "extra", "fault_class", "width", "strike")
DBF_LETTERS = 10
MAX_HEADING_LENGTH = 100

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "km": 1e6, "in": 25.4}
_YEARS = dict.fromkeys(("yr", "yrs", "y", "a", "year", "years"), 1.0)
_YEARS |= dict.fromkeys(("kyr", "ky", "ka"), 1e3) | dict.fromkeys(("myr", "ma"), 1e6)
_RATES = {
    f"{length}{joint}{time}{power}": millimetres / years
    for length, millimetres in reversed(_MILLIMETRES.items())  # so that mma is mm/a and not m/Ma
    for time, years in _YEARS.items()
    for joint, power in (("/", ""), ("", ""), ("", "1"))
}
_LENGTHS = dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1.0) | {"mi": 1.609344, "miles": 1.609344}
_LENGTHS |= dict.fromkeys(("m", "metres", "meters"), 1e-3) | dict.fromkeys(("ft", "feet"), 0.0003048)
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd"), 1.0)
_SHARES = {"%": 0.01, "percent": 0.01, "fraction": 1.0}
_CONVERSIONS = {"mm/yr": _RATES, "km": _LENGTHS, "degrees": _DEGREES, "years": _YEARS}
UNITS: dict[str, Mapping[str, float]] = {
    **{name: _CONVERSIONS.get(bounds.unit, {}) for name, bounds in fields.RANGES.items()},
    **dict.fromkeys(("slip_rate_error", *COMPONENTS), _RATES),
    **dict.fromkeys(("dip_min", "dip_max", "rake_min", "rake_max", "strike", *END_POINTS), _DEGREES),
    **dict.fromkeys(("aseismicity", "coupling"), _SHARES),
    "width": _LENGTHS,
    "magnitude": {"mw": 1.0},
    "trace": {"wkt": 1.0},
}
_ALL_UNITS = {unit for units in UNITS.values() for unit in units}


class Column(NamedTuple):
    """A cell times `factor` is in the field's own unit."""

    heading: str
    factor: float = 1.0


def squashed(heading: str) -> str:
    """A heading or unit without its case, spaces and punctuation."""
    text = re.sub(r"(?<![a-z])per(?![a-z])", "/", heading.casefold().replace("¹", "1"))
    return re.sub(r"[^\w/%]|_", "", text)


def unit_factor(field: str, unit: str) -> float:
    if (factor := UNITS.get(field, {}).get(squashed(unit))) is None:
        raise Refusal(f"'{unit}' is not a unit of {field}. Units are like km, m, mm/yr, m/kyr, kyr and %.")
    return -factor if unit.strip().startswith("-") and field.endswith("depth") else factor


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
            if len(spelling) > DBF_LETTERS:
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


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    if len(heading) > MAX_HEADING_LENGTH:
        return None
    text = squashed(heading)
    found = _qualified(text, "")
    if found is None and len(heading) <= DBF_LETTERS:
        found = _cut_short().get(text)
    splits = ((text[:end], text[end:]) for end in range(len(text) - 1, 0, -1) if text[end:] in _ALL_UNITS)
    return found or next(filter(None, (_qualified(*split) for split in splits)), None)


def recognised(heading: str) -> str | None:
    meaning = meaning_of(heading)
    return meaning.field if meaning else None


def is_unit(text: str) -> bool:
    return squashed(text) in _ALL_UNITS or text.strip("()[] ") in ("°", "º", "-")


def _named(heading: str, headings: Sequence[str], name: str) -> str:
    for same in (str, str.casefold, squashed):
        if matches := [each for each in headings if same(each) == same(heading)]:
            return matches[0]
    raise Refusal(f"{name} has no column '{heading}'. {nearest(heading, headings)}")


def _factor_in(heading: str, field: str) -> float | None:
    """The unit that ends a heading, as in `Vitesse (cm/a)` or `base_m`."""
    words = re.findall(r"[^\s_()\[\],]+", heading[-MAX_HEADING_LENGTH:])
    endings = (squashed(" ".join(words[start:])) for start in range(1, len(words)))
    return next((UNITS[field][unit] for unit in endings if unit in UNITS.get(field, {})), None)


def apply_units(columns: dict[str, Column], units: Mapping[str, str], name: str) -> None:
    """Use the units that the user gave. A slip rate's bounds are in its unit, unless they have their own."""
    for field, unit in units.items():
        if field not in columns:
            raise Refusal(f"{name} has no column of {field} to be in {unit}. Name it with --column.")
        columns[field] = Column(columns[field].heading, unit_factor(field, unit))
    for bound in columns.keys() & {"slip_rate_min", "slip_rate_max", "slip_rate_error"}:
        heading, factor = columns[bound]
        has_unit = bound in units or factor != 1 or _factor_in(heading, bound) is not None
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
        if wanted:
            heading = _named(wanted, headings, name)
            columns[field] = Column(heading, _factor_in(heading, field) or 1.0)
    taken = {column.heading for column in columns.values()}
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
