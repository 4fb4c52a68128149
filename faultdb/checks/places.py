"""Regions and transects, as users type or draw them."""

import math
import re

import shapely

from faultdb.checks.refusals import as_refusal
from faultdb.domain.values import parse_value
from faultdb.errors import Refusal
from faultdb.products.sites import check_site
from hazard.seismicity.plates import Transect

MAX_CORNERS, MAX_SPAN, MAX_TRANSECTS = 500, 30.0, 10
REGION_FORMS = "WEST,SOUTH,EAST,NORTH, three or more LON,LAT corners, or a polygon in WKT or GeoJSON"


def _points(text: str) -> list[tuple[float, float]]:
    """Empty unless the text is pairs of numbers."""
    try:
        numbers = [float(part) for part in re.split(r"[,;\s]+", text.replace("−", "-").strip())]
        points = list(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        return []
    for point in points:
        check_site(*point)
    return points


def parse_region(text: str, what: str = "region") -> shapely.Polygon:
    if text.lstrip().upper().startswith(("POLYGON", "MULTIPOLYGON", "{")):
        try:
            region = parse_value("zone", text)
        except Refusal as refusal:
            raise Refusal(str(refusal).replace("zone", f"The {what}", 1)) from None
        if len(parts := shapely.get_parts(region)) != 1:
            raise Refusal(f"The {what} has {len(parts)} polygons; it must be one.")
        region = parts[0]
        for corner in shapely.get_coordinates(region).tolist():
            check_site(*corner)
    elif len(points := _points(text)) < 2:
        raise Refusal(f"The {what} is '{text[:80]}'; it must be {REGION_FORMS}.")
    else:
        region = shapely.box(*points[0], *points[1]) if len(points) == 2 else shapely.Polygon(points)
    if (corners := shapely.get_num_coordinates(region) - 1) > MAX_CORNERS:
        raise Refusal(f"The {what} has {corners:,} corners; it may have {MAX_CORNERS}.")
    if not (region.is_valid and region.area > 1e-6):
        raise Refusal(f"The {what} encloses no area, or its border crosses itself.")
    west, south, east, north = region.bounds
    if (span := max(east - west, north - south)) > MAX_SPAN:
        raise Refusal(
            f"The {what} spans {math.ceil(span)}°; it may span {MAX_SPAN:g}°. Is a minus sign lost?"
        )
    return region


def parse_transects(texts: list[str]) -> tuple[Transect, ...]:
    texts = [text for text in texts if text.strip()]
    if len(texts) > MAX_TRANSECTS:
        raise Refusal(f"{len(texts)} transects were given; there may be {MAX_TRANSECTS}.")
    transects = []
    for letter, text in zip("ABCDEFGHIJ", texts, strict=False):
        if len(ends := _points(text)) != 2:
            raise Refusal(f"The transect is '{text[:80]}'; it must be its two ends, LON,LAT,LON,LAT.")
        with as_refusal():
            transects.append(Transect(letter, ends[0], ends[1]))
    return tuple(transects)
