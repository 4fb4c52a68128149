"""Refuse sections and stored sources that no earthquake could come from."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import polygon_area, segment_lengths, trace_length
from hazard.mfd.distributions import MAX_MAGNITUDE, MIN_MAGNITUDE
from hazard.mfd.scaling import RELATIONS
from hazard.recipes.rules import GUTENBERG_RICHTER, SHAPES
from hazard.records import SOURCE_KINDS, Section, SourceRecord
from hazard.settings import number

SECTION_RANGES = {
    "rake": (-360, 360),
    "upper_depth": (-10, 1000),
    "lower_depth": (-10, 1000),
    "slip_rate": (0, np.inf),
    "slip_rate_min": (0, np.inf),
    "slip_rate_max": (0, np.inf),
    "aseismicity": (0, 1),
    "coupling": (0, 1),
}
PLANE = ("trace", "dip", "upper_depth", "width", "rake", "fault_class", "extensional")
ADJUSTMENTS = ("magnitude_shift", "moment_factor")


def _number(value: Any, what: str, low: float, high: float = np.inf, *, above: bool = False) -> float:
    if value is None:
        raise HazardError(f"{what} is missing")
    if not isinstance(value, Real):
        raise HazardError(f"{what} is {value!r}; it must be a number")
    return number(value, what, low, high, from_low=not above)


def _numbers(values: Any, what: str, low: float, high: float = np.inf) -> list[float]:
    if not isinstance(values, list | tuple) or not values:
        raise HazardError(f"{what} must be a list of numbers")
    return [_number(value, f"a value of {what}", low, high) for value in values]


def _choice(value: Any, what: str, choices: Sequence[Any]) -> None:
    if value not in choices:
        raise HazardError(f"{what} is {value!r}; it must be one of {', '.join(map(repr, choices))}")


def _index(value: Any, what: str, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise HazardError(f"{what} is {value!r}; it must be a whole number from {low} to {high}")


def _keys(values: Any, what: str, known: Sequence[str]) -> None:
    if not isinstance(values, Mapping):
        raise HazardError(f"{what} must map names to values")
    if unknown := [key for key in values if key not in known]:
        raise HazardError(f"{what} has no {unknown[0]!r}; it may have {', '.join(known)}")


def check_line(points: Any, what: str, columns: int = 2) -> np.ndarray:
    try:
        line = np.array(points)
    except ValueError:
        line = np.empty(0)
    if line.dtype.kind not in "fi" or line.ndim != 2 or line.shape[1] != columns or len(line) < 2:
        raise HazardError(
            f"{what} must be two or more points of {('lon, lat', 'lon, lat, depth')[columns - 2]}"
        )
    if not (np.abs(line) <= (180, 90, 1000)[:columns]).all() or (line[:, 2:] < 0).any():
        raise HazardError(f"{what} has a point off the Earth; longitude comes first")
    if trace_length(line.tolist()) < 0.001:
        raise HazardError(f"{what} has no length")
    return line


def check_section(section: Section) -> None:
    try:
        if section.trace is not None:
            check_line(section.trace, "trace")
        if section.dip is not None:
            _number(section.dip, "dip", 0, 90, above=True)
        for field, limits in SECTION_RANGES.items():
            if getattr(section, field) is not None:
                _number(getattr(section, field), field, *limits)
        upper, lower = section.upper_depth, section.lower_depth
        if upper is not None and lower is not None and lower <= upper:
            raise HazardError(f"lower_depth is {lower:g}; it must be below upper_depth, {upper:g}")
    except HazardError as error:
        raise HazardError(f"{section.label}: {error}") from None


def _adjustments(record: SourceRecord) -> None:
    _number(record.parameters.get("magnitude_shift", 0), "magnitude_shift", -9, 9)
    _number(record.parameters.get("moment_factor", 1), "moment_factor", 0)


def _plane(record: SourceRecord, *others: str) -> None:
    p = record.parameters
    _keys(p, f"the form {record.form}", (*PLANE, *others, *ADJUSTMENTS))
    check_line(p.get("trace"), "trace")
    _number(p.get("dip"), "dip", 0, 90, above=True)
    _number(p.get("upper_depth"), "upper_depth", -10, 100)
    _number(p.get("width"), "width", 0, 2000, above=True)
    _number(p.get("rake"), "rake", -180, 180)
    _choice(p.get("fault_class"), "fault_class", ("A", "B"))
    _choice(p.get("extensional", False), "extensional", (True, False))
    _adjustments(record)


def _earthquake(p: Mapping[str, Any]) -> None:
    _number(p.get("magnitude"), "magnitude", MIN_MAGNITUDE, MAX_MAGNITUDE)
    _number(p.get("rate"), "rate", 0)


def _fault(record: SourceRecord) -> None:
    _plane(record, "magnitude", "rate", "floats")
    _earthquake(record.parameters)
    _choice(record.parameters.get("floats", False), "floats", (True, False))


def _fault_tree(record: SourceRecord) -> None:
    p = record.parameters
    _plane(record, "branches", "shifts", "shift_weights", "sigma")
    shifts, weights = (
        _numbers(p.get("shifts"), "shifts", -0.3, 0.3),
        _numbers(p.get("shift_weights"), "shift_weights", 0, 1),
    )
    if len(shifts) != len(weights) or abs(sum(weights) - 1) > 1e-3:
        raise HazardError("shift_weights must be one for each of shifts, and sum to 1")
    _number(p.get("sigma"), "sigma", 0, 1)
    if not isinstance(p.get("branches"), list | tuple) or not p["branches"]:
        raise HazardError("branches must be a list of at least one branch")
    for branch in p["branches"]:
        _keys(branch, "a branch", ("shape", "weight", "relation", "magnitude", "rate", "a", "b"))
        _choice(branch.get("shape"), "a branch's shape", SHAPES)
        _choice(branch.get("relation"), "a branch's relation", (None, *RELATIONS))
        _number(branch.get("weight"), "a branch's weight", 0, 1)
        if branch["shape"] == GUTENBERG_RICHTER:
            _number(branch.get("magnitude"), "a Gutenberg-Richter magnitude", 6.6, MAX_MAGNITUDE)
            _number(branch.get("a"), "a", -20, 20)
            _number(branch.get("b"), "b", 0, 3)
        else:
            _earthquake(branch)


def _class_b(record: SourceRecord) -> None:
    _keys(record.parameters, "the form class-b", ADJUSTMENTS)
    _adjustments(record)
    if not record.spans:
        raise HazardError("the form class-b needs a section")


def _grid(record: SourceRecord) -> None:
    p = record.parameters
    known = ("b", "min_magnitude", "max_magnitude", "bin_width", "strike", "centres", "extensional")
    _keys(p, "the form grid", known)
    _number(p.get("b"), "b", 0, 3)
    least = _number(p.get("min_magnitude"), "min_magnitude", MIN_MAGNITUDE, MAX_MAGNITUDE)
    width = _number(p.get("bin_width"), "bin_width", 0.01, 1)
    _number(p.get("max_magnitude"), "max_magnitude", round(least + width, 6), MAX_MAGNITUDE)
    _choice(p.get("centres"), "centres", ("edges", "inside"))
    _choice(p.get("extensional", False), "extensional", (True, False))
    if p.get("strike") is not None:
        _number(p["strike"], "strike", -360, 360)
    limits = {
        "lon": (-180, 180),
        "lat": (-90, 90),
        "rate": (0, 1e30),
        "max_magnitude": (0, MAX_MAGNITUDE),
    }
    _keys(record.arrays, "a grid's arrays", tuple(limits))
    for name in dict.fromkeys(("lon", "lat", "rate", *record.arrays)):
        values, (low, high) = np.asarray(record.arrays.get(name, ())), limits[name]
        if values.ndim != 1 or not values.size or values.shape != np.shape(record.arrays["lon"]):
            raise HazardError(f"the array {name} must have one value for each cell")
        if values.dtype.kind not in "fi" or not ((values >= low) & (values <= high)).all():
            raise HazardError(f"the array {name} must hold numbers from {low:g} to {high:g}")


def _edges(p: Mapping[str, Any]) -> np.ndarray:
    """Return the latitudes along the middle of an interface."""
    upper, lower = (check_line(p.get(name), name, 3) for name in ("upper_edge", "lower_edge"))
    if upper.shape != lower.shape or (lower[:, 2] <= upper[:, 2]).any():
        raise HazardError("lower_edge must have a deeper point for each point of upper_edge")
    lats = (upper[:, 1] + lower[:, 1]) / 2
    if (np.diff(lats) <= 0).any() or min(segment_lengths(upper.tolist())) == 0:
        raise HazardError("upper_edge and lower_edge must run from south to north")
    return lats


def _interface_tree(record: SourceRecord) -> None:
    p = record.parameters
    _keys(p, "the form interface-tree", ("upper_edge", "lower_edge", "ruptures"))
    last = len(_edges(p)) - 1
    if not isinstance(p.get("ruptures"), list | tuple) or not p["ruptures"]:
        raise HazardError("ruptures must be a list of at least one rupture")
    for row in p["ruptures"]:
        _keys(row, "a rupture", ("first_point", "last_point", "floats", "magnitude", "rate"))
        _earthquake(row)
        _choice(row.get("floats"), "a rupture's floats", (True, False))
        _index(row.get("first_point"), "a rupture's first_point", 0, last - 1)
        _index(row.get("last_point"), "a rupture's last_point", row["first_point"] + 1, last)


def _interface(record: SourceRecord) -> None:
    p = record.parameters
    _keys(p, "the form interface", ("upper_edge", "lower_edge", "magnitude", "rate", "floats"))
    _earthquake(p)
    lats = _edges(p)
    if (floats := p.get("floats")) is not None:
        _keys(floats, "floats", ("length", "south", "north"))
        _number(floats.get("length"), "floats.length", 10)
        south = _number(floats.get("south"), "floats.south", -90, lats[-1] - 0.01)
        _number(floats.get("north"), "floats.north", max(south, lats[0]) + 0.01, 90)


def _b_value(record: SourceRecord) -> None:
    _number(record.parameters.get("b"), "b", 0, 1.49, above=True)


def _strain_zone(record: SourceRecord) -> None:
    p = record.parameters
    _keys(
        p, "the form strain-zone", ("border", "strain_rate", "depth", "b", "min_magnitude", "max_magnitude")
    )
    area = polygon_area(check_line(p.get("border"), "border").tolist())
    _number(round(area, 3), "the area inside border, in km²,", 1, 2e6)
    _number(p.get("strain_rate"), "strain_rate, per year,", 1e-12, 1e-4)
    _number(p.get("depth"), "depth", 0, 100, above=True)
    _b_value(record)
    least = _number(p.get("min_magnitude"), "min_magnitude", MIN_MAGNITUDE, MAX_MAGNITUDE)
    _number(p.get("max_magnitude"), "max_magnitude", round(least + 0.1, 6), MAX_MAGNITUDE)


def _exponential(record: SourceRecord) -> None:
    _keys(record.parameters, "the form exponential", ("b",))
    _b_value(record)


ANDERSON_FORMS = {"exponential": _exponential, "strain-zone": _strain_zone}
FORMS: dict[str, Callable[[SourceRecord], None]] = {
    "fault": _fault,
    "fault-tree": _fault_tree,
    "class-b": _class_b,
    "grid": _grid,
    "interface": _interface,
    "interface-tree": _interface_tree,
    "strain-zone": _strain_zone,
}


def check_form(record: SourceRecord, forms: Mapping[str, Callable[[SourceRecord], None]] = FORMS) -> None:
    try:
        _choice(record.form, "form", tuple(forms))
        _choice(record.kind, "kind", SOURCE_KINDS)
        _number(record.weight, "weight", 0, 1)
        for span in record.spans:
            if not 0 <= span.start < span.end <= 1:
                raise HazardError(f"its span of {span.section} must run between rising fractions from 0 to 1")
        forms[record.form](record)
    except HazardError as error:
        raise HazardError(f"source {record.slug}: {error}") from None
