"""Slip rates worked back from the USGS input files, which hold only rates of earthquakes."""

from faultdb.published.files_2002 import FileSection
from faultdb.published.nshm_files import Characteristic, GutenbergRichter
from hazard.geo.traces import trace_length
from hazard.mfd.distributions import gutenberg_richter_moment_rate
from hazard.mfd.moment import RIGIDITY, moment


def of_2002(section: FileSection) -> float | None:
    """A class B section's slip rate to 0.01 mm/yr, or None where its rates were not made from one."""
    # A `fix` file prescribes the characteristic rate, so only the floating twin follows the slip rate.
    fault = section.floating if "-fix-" in section.file else section.fault
    if fault is None or not section.file.startswith("ca-b"):
        return None
    area_m2 = trace_length(fault.plane.trace) * fault.plane.width * 1e6
    return round(_moment_rate(fault.earthquakes) / (RIGIDITY * area_m2) * 1e3, 2)


def _moment_rate(earthquakes: Characteristic | GutenbergRichter) -> float:
    if isinstance(earthquakes, Characteristic):
        return earthquakes.rate * moment(earthquakes.magnitude)
    low, step = earthquakes.min_magnitude, earthquakes.bin_width
    bins = round((earthquakes.max_magnitude - low) / step)
    magnitudes = [low + (index + 0.5) * step for index in range(bins)] or [low]
    return gutenberg_richter_moment_rate(earthquakes.a, earthquakes.b, magnitudes)
