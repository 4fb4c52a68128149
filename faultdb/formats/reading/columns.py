"""Which of a file's columns holds which field, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from faultdb.errors import Refusal, nearest


def _bound(*words: str) -> str:
    stems = ("slip_rate", "net_slip_rate", "slip", "sr", "rate")
    return " ".join(f"{stem}_{word} {word}_{stem}" for stem in stems for word in words)


def _end(axes: str, *words: str) -> str:
    return " ".join(f"{axis}_{word} {word}_{axis}" for axis in axes.split() for word in words)


# Each field's usual headings, best first. One that ends in ? is taken only if its values fit the field.
ALIASES = {
    "slug": "",
    "id": "fault_id section_id sec_id ogc_fid catalog_id mssm_id number objectid fid",
    "name": "fault_name section_name sec_name segment_name source_name flt_name fault section fz_name",
    "trace": "wkt wkt_geom geometry? geom? the_geom fault_trace shape? coordinates? linestring",
    "dip": "dip_deg average_dip ave_dip avg_dip dip_best dip_pref dip_int dip_angle mean_dip dip_mean",
    "dip_azimuth": "dip_dir dip_direction dip_az dip_azi dip_dirn dip_quadrant",
    "rake": "average_rake ave_rake avg_rake rake_best rake_pref rake_angle mean_rake rake_mean",
    "upper_depth": "up_depth upper_seis_depth upper_seismo_depth upper_seismogenic_depth ave_upper_depth "
    "top_depth depth_top depth_upper upper_dep usd ztor rupture_top top?",
    "lower_depth": "low_depth lower_seis_depth lower_seismo_depth lower_seismogenic_depth ave_lower_depth "
    "bottom_depth depth_bottom depth_lower lower_dep depth_best depth_pref lsd zbot rupture_bottom bottom?",
    "width": "down_dip_width fault_width ddw",
    "slip_rate": "net_slip_rate ave_long_term_slip_rate sr_best sr_pref pref_rate slip_rate_best "
    "slip_rate_pref pref_slip_rate mean_slip_rate slip_rate_mean average_slip_rate net_slip sr?",
    "slip_rate_min": _bound("min", "low", "lower", "minimum"),
    "slip_rate_max": _bound("max", "high", "upper", "maximum"),
    "slip_rate_error": "slip_rate_err s_rate_err sr_err slip_err slip_rate_uncertainty",
    "strike_slip_rate": "lateral_slip_rate ss_rate",
    "dip_slip_rate": "ds_rate",
    "vertical_slip_rate": "vert_slip_rate throw_rate vertical_rate vert_rate",
    "shortening_rate": "extension_rate heave_rate",
    "slip_rate_rank": "slip_rank rank?",
    "aseismicity": "aseismic_slip_factor aseismicity_factor aseismic aseis",
    "coupling": "coupling_coeff coupling_coefficient",
    "fault_class": "class?",
    "style": "slip_type slip_sense sense_dom dom_sense sense sense_of_slip kinematics mechanism "
    "fault_style fault_type? type?",
    "second_sense": "sense_sec sub_sense",
    "stated_length": "length? fault_length?",
    "zone": "zone_polygon",
    "magnitude": "mag mw mmax max_magnitude mag_int",
    "recurrence": "recurrence_interval ri_int ri? return_period",
    "notes": "note comments comment remarks",
    "extra": "",
    "lon1": _end("lon long longitude x", "1", "start", "begin", "from"),
    "lat1": _end("lat latitude y", "1", "start", "begin", "from"),
    "lon2": _end("lon long longitude x", "2", "end", "to"),
    "lat2": _end("lat latitude y", "2", "end", "to"),
}
FIELDS = tuple(ALIASES)
END_POINTS = ("lon1", "lat1", "lon2", "lat2")
COMPONENTS = ("strike_slip_rate", "dip_slip_rate", "vertical_slip_rate", "shortening_rate")
# Other people use these of our own names for other things.
DOUBTFUL = ("zone", "extra", "fault_class", "width")
DBF_LETTERS = 10

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "km": 1e6, "in": 25.4}
_YEARS = dict.fromkeys(("yr", "yrs", "y", "a", "year", "years"), 1.0)
_YEARS |= dict.fromkeys(("kyr", "ky", "ka"), 1e3) | dict.fromkeys(("myr", "ma"), 1e6)
_RATES = {
    f"{length}{joint}{time}{power}": millimetres / years
    for length, millimetres in reversed(_MILLIMETRES.items())  # so that mma is mm/a and not m/Ma
    for time, years in _YEARS.items()
    for joint, power in (("/", ""), ("", ""), ("", "1"))
}
_LENGTHS = {"km": 1.0, "m": 1e-3, "metres": 1e-3, "meters": 1e-3, "ft": 0.0003048, "mi": 1.609344}
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd"), 1.0)
_SHARES = {"%": 0.01, "percent": 0.01, "fraction": 1.0}
UNITS: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(("slip_rate", "slip_rate_min", "slip_rate_max", "slip_rate_error", *COMPONENTS), _RATES),
    **dict.fromkeys(("upper_depth", "lower_depth", "width", "stated_length"), _LENGTHS),
    **dict.fromkeys(("dip", "dip_azimuth", "rake", *END_POINTS), _DEGREES),
    **dict.fromkeys(("aseismicity", "coupling"), _SHARES),
    "recurrence": _YEARS,
    "magnitude": {"mw": 1.0},
    "trace": {"wkt": 1.0},
}


@dataclass(frozen=True)
class Column:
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
    return factor


@cache
def _known() -> dict[str, tuple[str, int, bool, float]]:
    """Squashed heading -> field, rank, whether it is doubtful, and the factor of its unit."""
    known: dict[str, tuple[str, int, bool, float]] = {}
    cut = defaultdict(list)
    for field, others in ALIASES.items():
        for rank, alias in enumerate([field + "?" * (field in DOUBTFUL), *others.split()]):
            meaning = (field, rank, alias.endswith("?"))
            for unit, factor in {"": 1.0, **UNITS.get(field, {})}.items():
                known.setdefault(squashed(alias) + unit, (*meaning, factor))
            for spelling in (alias.rstrip("?"), squashed(alias)):
                cut[squashed(spelling[:DBF_LETTERS])].append((*meaning, 1.0))
    clear = {short: found[0] for short, found in cut.items() if len({each[0] for each in found}) == 1}
    return clear | known


def recognised(heading: str) -> str | None:
    meaning = _known().get(squashed(heading))
    return meaning[0] if meaning else None


def _named(heading: str, headings: Sequence[str], name: str) -> str:
    for same in (str, str.casefold, squashed):
        if matches := [each for each in headings if same(each) == same(heading)]:
            return matches[0]
    raise Refusal(f"{name} has no column '{heading}'. {nearest(heading, headings)}")


def _factor_in(heading: str, field: str) -> float:
    """The unit that ends a heading of the user's own choice, as in `Vitesse (cm/a)` or `base_m`."""
    words = re.findall(r"[^\s_()\[\],]+", heading)
    endings = (squashed(" ".join(words[start:])) for start in range(1, len(words)))
    return next((UNITS[field][unit] for unit in endings if unit in UNITS.get(field, {})), 1.0)


def map_columns(
    headings: Sequence[str], chosen: Mapping[str, str], fits: Callable[[str, str], bool], name: str
) -> dict[str, Column]:
    """The column of each field that has one. `fits(field, heading)` settles a doubtful heading."""
    columns = {}
    for field, wanted in chosen.items():
        if wanted:
            heading = _named(wanted, headings, name)
            columns[field] = Column(heading, _factor_in(heading, field))
    taken = {column.heading for column in columns.values()}
    candidates = defaultdict(list)
    for heading in headings:
        if heading not in taken and (meaning := _known().get(squashed(heading))):
            field, rank, is_doubtful, factor = meaning
            if field not in chosen and (not is_doubtful or fits(field, heading)):
                # slip_rate_ is what a shapefile leaves of slip_rate_min.
                candidates[field].append(((heading.endswith("_"), rank), Column(heading, factor)))
    for field, found in candidates.items():
        best = min(rank for rank, _ in found)
        first, *rivals = (column for rank, column in found if rank == best)
        if rivals and field not in ("id", "notes"):
            raise Refusal(
                f"{name}: both '{first.heading}' and '{rivals[0].heading}' may be the {field}. "
                f"Choose with --column {field}=HEADING."
            )
        columns[field] = first
    return columns
