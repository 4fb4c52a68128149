"""Refuse numbers, lines and sections that no earthquake could come from."""

from numbers import Real

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import trace_length
from hazard.records import Section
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


def check_number(value: object, what: str, low: float, high: float = np.inf, *, above: bool = False) -> float:
    if value is None:
        raise HazardError(f"{what} is missing")
    if not isinstance(value, Real):
        raise HazardError(f"{what} is {value!r}; it must be a number")
    return number(value, what, low, high, from_low=not above)


def check_line(points: object, what: str, columns: int = 2) -> np.ndarray:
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
            check_number(section.dip, "dip", 0, 90, above=True)
        for field, limits in SECTION_RANGES.items():
            if getattr(section, field) is not None:
                check_number(getattr(section, field), field, *limits)
        upper, lower = section.upper_depth, section.lower_depth
        if upper is not None and lower is not None and lower <= upper:
            raise HazardError(f"lower_depth is {lower:g}; it must be below upper_depth, {upper:g}")
    except HazardError as error:
        raise HazardError(f"{section.label}: {error}") from None
