"""A flat map in km round one place."""

import numpy as np
import shapely

from hazard.geo.traces import EARTH_RADIUS


class Plane:
    """Azimuthal equidistant: x is east and y north at the centre, and distances from there are true."""

    def __init__(self, lon: float, lat: float) -> None:
        import pyproj  # slow to import, and no hazard curve needs it

        self._projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=EARTH_RADIUS * 1000, units="km")

    def to_km(self, points: np.ndarray) -> np.ndarray:
        return np.column_stack(self._projection(*np.asarray(points, dtype=float).T))

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        east, north = np.asarray(points, dtype=float).T
        return np.column_stack(self._projection(east, north, inverse=True))

    def flat(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, self.to_km)

    def on_globe(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, self.to_degrees)


def heading(azimuth: float) -> np.ndarray:
    """The unit vector (east, north) of an azimuth in degrees."""
    return np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])


def share_inside(line: shapely.Geometry, region: shapely.Geometry) -> float:
    """The share of a line's length that lies in a region, both in degrees."""
    if shapely.covers(region, line):
        return 1.0
    if not shapely.intersects(region, line):
        return 0.0
    stretch = np.cos(np.radians(line.centroid.y)), 1.0
    whole, part = (shapely.transform(g, lambda xy: xy * stretch) for g in (line, line.intersection(region)))
    return part.length / whole.length
