"""A background grid from a catalog, by the method of Petersen and others (1996)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import EARTH_RADIUS, Trace, locate, mean_strike
from hazard.seismicity.earthquakes import MIN_COUNTED, Completeness, Earthquakes
from hazard.seismicity.recurrence import GutenbergRichter, MagnitudeCounts, weichert

CELL = 0.1  # degrees
CORRELATION = 50.0  # km
ZONE_HALF_WIDTH = 10.0  # km; Cao and others (2003) take Brawley's earthquakes from within it
REACH = 3.0  # correlation distances
B_VALUE = 0.9
KM_PER_DEGREE = math.radians(EARTH_RADIUS)
MAX_LATITUDE = 80.0


@dataclass(frozen=True, eq=False)
class Cells:
    lons: np.ndarray
    lats: np.ndarray
    values: np.ndarray


def smooth(
    lons: np.ndarray, lats: np.ndarray, correlation: float = CORRELATION, zones: Sequence[Trace] = ()
) -> Cells:
    """Spread each earthquake over the cells round its own by exp(−(distance / correlation)²).

    Each kernel sums to 1, so the cells sum to the number of earthquakes. An earthquake within 10 km of a
    zone's trace spreads by `correlation` along the zone and by 10 km across it.
    """
    if np.abs(lats).max() > MAX_LATITUDE:
        raise HazardError(f"Earthquakes beyond {MAX_LATITUDE:g}° of latitude cannot be smoothed.")
    homes, counts = np.unique(
        np.round(np.stack([lons, lats], 1) / CELL).astype(int), axis=0, return_counts=True
    )
    rows = math.ceil(REACH * max(correlation, ZONE_HALF_WIDTH) / KM_PER_DEGREE / CELL)
    columns = math.ceil(rows / math.cos(math.radians(np.abs(lats).max())))
    corner = homes.min(axis=0) - (columns, rows)
    grid = np.zeros(homes.max(axis=0) - corner + np.array([columns, rows]) + 1)
    across, up = np.ogrid[-columns : columns + 1, -rows : rows + 1]
    for (column, row), count in zip(homes, counts, strict=True):
        north = up * CELL * KM_PER_DEGREE
        east = across * CELL * KM_PER_DEGREE * np.cos(np.radians((row + up / 2) * CELL))
        off, zone = min(
            ((locate(z, (column * CELL, row * CELL))[1], z) for z in zones), default=(math.inf, ())
        )
        if off <= ZONE_HALF_WIDTH:
            sine, cosine = (f(math.radians(mean_strike(zone))) for f in (math.sin, math.cos))
            along, aside = east * sine + north * cosine, east * cosine - north * sine
            squares = (along / correlation) ** 2 + (aside / ZONE_HALF_WIDTH) ** 2
        else:
            squares = (east**2 + north**2) / correlation**2
        kernel = np.where(squares <= REACH**2, np.exp(-squares), 0) * np.cos(np.radians((row + up) * CELL))
        i, j = column - columns - corner[0], row - rows - corner[1]
        grid[i : i + 2 * columns + 1, j : j + 2 * rows + 1] += count * kernel / kernel.sum()
    i, j = np.nonzero(grid)
    wrapped = (i + corner[0] + round(180 / CELL)) % round(360 / CELL) - round(180 / CELL)
    return Cells(np.round(wrapped * CELL, 6), np.round((j + corner[1]) * CELL, 6), grid[i, j])


@dataclass(frozen=True, eq=False)
class Background:
    """A cell's value is its share of the earthquakes of `fit`."""

    cells: Cells
    fit: GutenbergRichter
    count: int

    def bin_rates(self, width: float) -> np.ndarray:
        """Each cell's annual rate in a bin centred on M 0, as the published grids give it."""
        half = 10 ** (self.fit.b * width / 2)
        return self.cells.values * 10**self.fit.a * (half - 1 / half)


def build_background(
    mainshocks: Earthquakes,
    completeness: Completeness,
    end: float,
    b: float | None = B_VALUE,
    correlation: float = CORRELATION,
    zones: Sequence[Trace] = (),
) -> Background:
    """With one b value, Weichert's rate in a cell is the whole rate times the cell's share of the count."""
    min_magnitude = max(MIN_COUNTED, min(magnitude for _, magnitude in completeness))
    counts = MagnitudeCounts.of(mainshocks, completeness, end, min_magnitude)
    fit, counted = weichert(counts, b), counts.counted
    cells = smooth(counted.lons, counted.lats, correlation, zones)
    return Background(Cells(cells.lons, cells.lats, cells.values / len(counted)), fit, len(counted))
