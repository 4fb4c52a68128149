"""Sources stated directly by their magnitudes and rates, with no recipe."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hazard.errors import HazardError, known_name
from hazard.geo.surface import Panel, Surface
from hazard.geo.traces import Line
from hazard.gmm import NAMES
from hazard.mfd.distributions import MAX_MAGNITUDE, MIN_MAGNITUDE
from hazard.recipes.checks import check_line, check_section
from hazard.records import Section
from hazard.settings import number
from hazard.sources.base import Source
from hazard.sources.fault import Earthquake, FaultSource
from hazard.sources.gmm_set import GmmSet
from hazard.sources.grid import GridSource

REACH = 300.0
AREA_SIGMAS = np.linspace(-2, 2, 21)  # as the USGS samples them for the PEER cases
MAX_CELLS = 4_000_000


def _gmm_set(gmm: str | Sequence[str]) -> GmmSet:
    names = tuple(known_name(name, NAMES, "ground-motion model") for name in np.atleast_1d(gmm).tolist())
    if not names:
        raise HazardError("give at least one ground-motion model")
    return GmmSet(f"the mix of {', '.join(names)}", names, REACH)


def _distribution(magnitudes: ArrayLike, rates: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    limits = MIN_MAGNITUDE, MAX_MAGNITUDE
    sizes = [number(each, "a magnitude", *limits, from_low=True) for each in np.atleast_1d(magnitudes)]
    annual = [number(each, "a rate", 0, from_low=True) for each in np.atleast_1d(rates)]
    if not sizes or len(sizes) != len(annual):
        raise HazardError(f"give one rate for each magnitude, not {len(annual)} for {len(sizes)}")
    return np.array(sizes), np.array(annual)


def fault_source(
    section: Section,
    magnitudes: ArrayLike,
    rates: ArrayLike,
    gmm: str | Sequence[str],
    *,
    rupture_area: Callable[[float], float] | None = None,
    aspect_ratio: float = 2.0,
    area_sigma: float = 0.0,
    step: float = 1.0,
) -> Source:
    """Return earthquakes at annual `rates` on a section's plane, under the mean of the models `gmm`.

    Each breaks the whole plane, unless `rupture_area` gives km² from magnitude. Then it is `aspect_ratio`
    times as long as wide until it fills the width, and floats along strike and down dip by `step` km.
    `area_sigma` spreads log10 of the area, out to two sigmas.
    """
    check_section(section)
    trace, dip, rake = section.trace, section.dip, section.rake
    top, width = section.upper_depth, section.width
    if trace is None or dip is None or top is None or width is None or rake is None:
        raise HazardError(f"{section.label} needs a trace, a dip, both depths and a rake")
    aspect_ratio, step = number(aspect_ratio, "aspect_ratio", 0), number(step, "step", 0.005, from_low=True)
    shifts = number(area_sigma, "area_sigma", 0, 1, from_low=True) * AREA_SIGMAS
    weights = np.exp(-(AREA_SIGMAS**2) / 2)
    spread = list(zip(10**shifts, weights / weights.sum(), strict=True)) if area_sigma else [(1.0, 1.0)]
    earthquakes = []
    for magnitude, rate in zip(*_distribution(magnitudes, rates), strict=True):
        if rupture_area is None:
            earthquakes.append(Earthquake(magnitude, rate))
            continue
        for factor, share in spread:
            area = factor * number(rupture_area(magnitude), f"the rupture area of M {magnitude:g}", 0)
            down_dip = min(math.sqrt(area / aspect_ratio), width)
            earthquakes.append(Earthquake(magnitude, rate * share, area / down_dip, down_dip))
    surface, rake = Surface([Panel(trace, dip, top, width)]), 180 - (180 - rake) % 360
    names = section.slug, section.label, "faults"
    return FaultSource(*names, _gmm_set(gmm), surface, rake, tuple(earthquakes), step=step)


def area_source(
    name: str,
    border: Line,
    magnitudes: ArrayLike,
    rates: ArrayLike,
    gmm: str | Sequence[str],
    *,
    depth: float = 5.0,
    spacing: float = 0.05,
) -> Source:
    """Return strike-slip points `depth` km down, spread evenly over a polygon of (lon, lat).

    `rates` are for the whole polygon, which is sampled every `spacing` degrees.
    """
    ring, spacing = check_line(border, f"the border of {name}"), number(spacing, "spacing", 0)
    depth, (sizes, annual) = number(depth, "depth", 0, 700, from_low=True), _distribution(magnitudes, rates)
    first, last = np.ceil(ring.min(axis=0) / spacing), np.floor(ring.max(axis=0) / spacing)
    if np.prod(last - first + 1) > MAX_CELLS:
        raise HazardError(f"{name} would have over {MAX_CELLS:,} points; give a wider spacing")
    lons, lats = np.meshgrid(*(np.arange(a, b + 1) * spacing for a, b in zip(first, last, strict=True)))
    inside = np.zeros(lons.shape, dtype=bool)
    for (x0, y0), (x1, y1) in pairwise([*ring, ring[0]]):
        if y0 != y1:
            inside ^= ((y0 > lats) != (y1 > lats)) & (lons < x0 + (lats - y0) * (x1 - x0) / (y1 - y0))
    if not inside.any():
        raise HazardError(f"no point at a spacing of {spacing:g}° lies inside {name}; give a closer one")
    areas = np.cos(np.radians(lats[inside]))
    cells = (lons[inside], lats[inside], areas / areas.sum(), np.full(len(areas), len(sizes)))
    depths = np.full(len(sizes), depth)
    return GridSource(name, name, "zones", _gmm_set(gmm), *cells, sizes, annual, depths, finite=False)
