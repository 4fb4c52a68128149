"""The outline of the state."""

from shapely import MultiPolygon, Polygon

from faultdb.published.archives import Archives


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
