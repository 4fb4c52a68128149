"""The regions that published models cover."""

from collections.abc import Callable
from dataclasses import dataclass

from shapely import MultiPolygon, Polygon

from faultdb.published.archives import Archives


@dataclass(frozen=True)
class Region:
    slug: str
    name: str
    read_outline: Callable[[Archives], MultiPolygon]


def california(archives: Archives) -> MultiPolygon:
    """The mainland and the islands, in (lon, lat)."""
    rings: list[list[tuple[float, float]]] = []
    for line in archives.opensha("data/boundaries/california.txt").decode().splitlines():
        if line.startswith("segment"):
            rings.append([])
        elif line.strip():
            lat, lon = line.split()
            rings[-1].append((float(lon), float(lat)))
    return MultiPolygon([Polygon(ring) for ring in rings])


CALIFORNIA = Region("california", "California", california)
