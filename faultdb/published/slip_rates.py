"""Slip rates worked back from the USGS input files, which hold only rates of earthquakes."""

from faultdb.published.nshm_files import Characteristic, GutenbergRichter, Plane
from hazard.geometry import trace_length

RIGIDITY_PA = 3e10


def moment(magnitude: float) -> float:
    """In N m, with the constant that the files were made with (Hanks and Kanamori, 1979)."""
    return 10 ** (1.5 * magnitude + 9.05)


def moment_rate(earthquakes: Characteristic | GutenbergRichter) -> float:
    if isinstance(earthquakes, Characteristic):
        return earthquakes.rate * moment(earthquakes.magnitude)
    low, step = earthquakes.min_magnitude, earthquakes.bin_width
    bins = round((earthquakes.max_magnitude - low) / step)
    magnitudes = [low + (index + 0.5) * step for index in range(bins)] or [low]
    return sum(10 ** (earthquakes.a - earthquakes.b * m) * moment(m) for m in magnitudes)


def slip_rate(moment_rate: float, plane: Plane) -> float:
    """In mm/yr."""
    return moment_rate / (RIGIDITY_PA * trace_length(plane.trace) * plane.width * 1e6) * 1e3
