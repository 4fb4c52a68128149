"""Past earthquakes as arrays, and their declustering."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime

import numpy as np
import shapely

from hazard.geo.traces import arc_distances, unit_vectors

DAYS = 365.2425
# From which year a catalog holds every earthquake of at least which magnitude.
Completeness = Sequence[tuple[float, float]]
COMPLETENESS_1996: Completeness = ((1850, 6.0), (1900, 5.0), (1933, 4.0))  # Petersen and others (1996)
MIN_COUNTED = 4.0
ROUNDING = 1e-6  # so that M 6.0 is never just under 6


def decimal_year(time: datetime) -> float:
    start = datetime(time.year, 1, 1, tzinfo=time.tzinfo)
    return time.year + (time - start) / (start.replace(year=time.year + 1) - start)


@dataclass(frozen=True, eq=False)
class Earthquakes:
    """In order of time, which is in decimal years. An unknown depth is NaN."""

    years: np.ndarray
    lons: np.ndarray
    lats: np.ndarray
    depths: np.ndarray
    magnitudes: np.ndarray
    is_mainshock: np.ndarray

    def __len__(self) -> int:
        return len(self.years)

    def __getitem__(self, which: np.ndarray) -> "Earthquakes":
        return Earthquakes(*(getattr(self, field.name)[which] for field in fields(self)))

    def inside(self, region: shapely.Geometry) -> "Earthquakes":
        return self[shapely.intersects_xy(region, self.lons, self.lats)]

    @property
    def mainshocks(self) -> "Earthquakes":
        return self[self.is_mainshock]


def gardner_knopoff_windows(magnitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return km and days: the fits to Gardner and Knopoff's (1974) table by van Stiphout and others."""
    days = 10 ** np.where(magnitudes < 6.5, 0.5409 * magnitudes - 0.547, 0.032 * magnitudes + 2.7389)
    return 10 ** (0.1238 * magnitudes + 0.983), days


def find_mainshocks(years: np.ndarray, lons: np.ndarray, lats: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Gardner and Knopoff's method, for earthquakes in order of time.

    Inside the window that follows an earthquake, those no larger are its aftershocks; if one is larger,
    the first is its foreshock. Every earthquake has a window, whether or not it is a mainshock.
    """
    reach, days = gardner_knopoff_windows(sizes)
    ends = np.searchsorted(years, years + days / DAYS, "right")
    places, is_mainshock = unit_vectors(lons, lats), np.ones(len(years), bool)
    for first, end in enumerate(ends.tolist()):
        if end > first + 1:
            after = slice(first + 1, end)
            near = arc_distances(places[after], places[first]) <= reach[first]
            larger = sizes[after] > sizes[first]
            is_mainshock[after] &= ~near | larger
            is_mainshock[first] &= not (near & larger).any()
    return is_mainshock
