"""From a file's geometry, in any coordinate system and any number of parts, to one trace."""

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from faultdb.domain.traces import chain, join, without_repeats
from faultdb.domain.values import SHAPE_ERRORS, why_unreadable
from faultdb.errors import Refusal
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.limits import DEEPEST_NESTING, MAX_PARTS, MAX_POINTS
from faultdb.formats.reading.notes import correction, remark, warning
from hazard.geo.traces import distance, trace_length
from hazard.records import MAX_JUMP, Trace

Projection = Callable[[np.ndarray], np.ndarray]
# The ways in which a coordinate system can name a file or an address for PROJ to open.
NAMES_A_FILE = re.compile(r"(?i)grids\s*=|init\s*=|file\s*=|model\s*=|PARAMETERFILE|GEOIDMODEL")
DECIMALS = 8  # of a degree: a millimetre
SLIVER = 0.1  # km of trace, which cannot change the hazard
TOUCHING = 0.001  # degrees: about 100 m


def projection(crs: str, name: str) -> tuple[Projection | None, str]:
    """What turns (east, north) into WGS84 (lon, lat), or None if they are that; and the CRS's name."""
    import pyproj  # slow to import, and every command that takes sites imports the readers

    if NAMES_A_FILE.search(crs) or crs.lstrip().startswith("{"):
        raise Refusal(f"{name}: its coordinate system refers to another file. Give --crs, like EPSG:2193.")
    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.to_2d().equals("OGC:CRS84", ignore_axis_order=True):
            return None, system.name
        if not (system.is_geographic or system.is_projected):
            raise pyproj.exceptions.CRSError(crs)
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise Refusal(
            f"{name}: the coordinate system '{crs[:60]}' is unknown. Give --crs, like EPSG:2193."
        ) from None
    return lambda points: np.column_stack(transformer.transform(*points.T)).round(DECIMALS), system.name


def from_geojson(document: Any) -> shapely.Geometry:
    try:
        with np.errstate(invalid="ignore"):
            return shape(document)
    except SHAPE_ERRORS as error:
        raise _unreadable(error) from None


def from_text(text: str) -> shapely.Geometry:
    """WKT or GeoJSON in a cell."""
    text = re.sub(r"(?i)^SRID=4326;", "", text.strip().replace("−", "-"))
    if text.upper().count("COLLECTION") > DEEPEST_NESTING:
        raise BadCell(f"is nested more than {DEEPEST_NESTING} deep")
    if text.count(",") > MAX_POINTS:
        raise BadCell(f"has more than {MAX_POINTS:,} values")
    try:
        if text.startswith("{"):
            return from_geojson(json.loads(text))
        if text.startswith("["):
            return from_geojson({"type": "LineString", "coordinates": json.loads(text)})
        if "." not in text and re.search(r"\(\s*-?\d+,\d", text):  # decimal commas
            text = re.sub(r"(?<=\d),(?=\d)", ".", text).replace(";", ",")
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.from_wkt(text)
    except SHAPE_ERRORS as error:
        raise _unreadable(error) from None


def from_points(points: Sequence[Sequence[Any]]) -> shapely.Geometry:
    """A line through points whose first two items are numbers or their text."""
    with suppress(ValueError, TypeError, IndexError):
        pairs = [(float(point[0]), float(point[1])) for point in points]
        if all(math.isfinite(x + y) for x, y in pairs):
            return from_geojson({"type": "LineString", "coordinates": pairs})
    raise BadCell("has a point that is not a pair of numbers")


def from_point(point: Sequence[Any]) -> shapely.Geometry:
    return shapely.Point(from_points([point, point]).coords[0])


def with_heights(points: Sequence[Sequence[Any]]) -> shapely.Geometry:
    """As `from_points`, and with their third items if all have one, so that the report can name them."""
    line = from_points(points)
    with suppress(ValueError, TypeError, IndexError):
        heights = [float(point[2]) for point in points]
        if any(heights) and all(map(math.isfinite, heights)):
            return shapely.linestrings(np.column_stack([shapely.get_coordinates(line), heights]))
    return line


def _unreadable(error: Exception) -> BadCell:
    if "0 or >1 elements" in str(error):
        return BadCell("has one point; it needs at least two different points")
    return BadCell(f"cannot be read as WKT or GeoJSON: {why_unreadable(error)}")


def _lines(geometry: shapely.Geometry) -> list[shapely.Geometry]:
    if geometry.geom_type == "LineString":
        return [] if geometry.is_empty else [geometry]
    if geometry.geom_type not in ("MultiLineString", "GeometryCollection"):
        raise BadCell(f"is a {geometry.geom_type}; it must be a line")
    return [line for part in geometry.geoms if "Point" not in part.geom_type for line in _lines(part)]


def without_polygon(geometry: shapely.Geometry) -> tuple[shapely.Geometry, shapely.Geometry | None]:
    """OpenSHA's GeoJSON holds a section's zone in one collection with its trace."""
    members = list(geometry.geoms) if geometry.geom_type == "GeometryCollection" else []
    zones = [member for member in members if member.geom_type.endswith("Polygon") and not member.is_empty]
    if len(zones) != 1 or len(members) == 1:
        return geometry, None
    return shapely.GeometryCollection([each for each in members if each not in zones]), zones[0]


def _top_edge(lines: list[shapely.Geometry], notes: list[str]) -> list[shapely.Geometry]:
    """The USGS draws a subduction interface as its edges, one beside and below another."""
    edges = [shapely.get_coordinates(line, include_z=True) for line in lines]
    top, *_, bottom = sorted(edges, key=lambda edge: abs(edge[0, 2]))
    is_stacked = np.abs(top[:, 2]).max() < np.abs(bottom[:, 2]).min()
    along, to_middle = top[-1, :2] - top[0, :2], bottom[:, :2].mean(axis=0) - top[0, :2]
    if not (is_stacked and 0.25 < to_middle @ along / (along @ along or 1) < 0.75):
        return lines
    notes.append(
        warning("Deeper edges left out", "The trace is the top edge; the deeper edges were left out.")
    )
    return [shapely.LineString(top)]


def lon_lat(
    points: np.ndarray, project: Projection | None, latitude_first: bool, notes: list[str]
) -> np.ndarray:
    points = points[:, ::-1] if latitude_first else points
    points = project(points) if project else points
    if not np.isfinite(points).all():
        raise BadCell("has a point that is not a number, or lies outside its coordinate system")
    if np.abs(points).max(initial=0) > 360:
        raise BadCell("is not in degrees; name its coordinate system with --crs, like EPSG:32611")
    points = points.copy()
    for sign, text in ((1, "above 180 were read as west"), (-1, "below −180 were read as east")):
        if (beyond := sign * points[:, 0] > 180).any():
            points[beyond, 0] = (points[beyond, 0] - sign * 360).round(DECIMALS)
            notes.append(correction(f"Longitudes {text}", f"Longitudes {text}."))
    return points


def _left_out(geometry: shapely.Geometry, lines: list[shapely.Geometry]) -> Iterator[str]:
    """What a geometry holds beyond its lines on the map."""
    if geometry.geom_type == "GeometryCollection" and any("Point" in p.geom_type for p in geometry.geoms):
        yield remark("Points left out", "The points beside its trace were left out.")
    heights = shapely.get_coordinates(lines, include_z=True)[:, 2]
    if (heights := heights[np.isfinite(heights)]).any():
        span = " to ".join(dict.fromkeys(f"{height:g}" for height in (heights.min(), heights.max())))
        text = f"The trace's third coordinate, {span}, was left out. A depth belongs in upper_depth."
        yield warning("Heights or depths of a trace left out", text)


def as_trace(
    geometry: shapely.Geometry, project: Projection | None, latitude_first: bool, notes: list[str]
) -> Trace:
    lines = _lines(geometry)
    if not 0 < len(lines) <= MAX_PARTS:
        raise BadCell(f"has {len(lines)} lines; it may have from 1 to {MAX_PARTS}")
    if len(lines) > 1 and all(line.has_z for line in lines):
        lines = _top_edge(lines, notes)
    notes += _left_out(geometry, lines)
    parts, repeats = [], 0
    for line in lines:
        points = lon_lat(shapely.get_coordinates(line), project, latitude_first, notes)
        parts.append(without_repeats(points.tolist()))
        repeats += len(points) - len(parts[-1])
    if repeats:
        notes.append(f"{repeats} repeated {'vertex was' if repeats == 1 else 'vertices were'} dropped.")
    if len(parts) == 1 or any(abs(lat) > 90 for part in parts for _, lat in part):
        return tuple(point for part in parts for point in part)  # whose latitudes the caller refuses
    return _joined(parts, notes)


def _strands(parts: Sequence[Trace]) -> list[Trace]:
    """Without the parts that lie beside longer ones. Joined, they would zigzag and count twice."""
    start = np.array(parts[0][0])
    scale = np.array([math.cos(math.radians(start[1])), 1.0])
    flat = [((np.array(part) - start + 180) % 360 - 180) * scale for part in parts]
    ends = np.array([part[[0, -1]] for part in flat]).reshape(-1, 2)
    apart = np.linalg.norm(ends[:, None] - ends, axis=2)
    first, last = np.unravel_index(apart.argmax(), apart.shape)
    spans = [(along.min(), along.max()) for along in (part @ (ends[last] - ends[first]) for part in flat)]
    touches = (apart < TOUCHING).reshape(len(parts), 2, len(parts), 2).sum(axis=3)
    kept: list[int] = []
    for index in sorted(range(len(parts)), key=lambda index: spans[index][0] - spans[index][1]):
        low, high = spans[index]
        overlap = sum(max(min(high, spans[other][1]) - max(low, spans[other][0]), 0) for other in kept)
        # A part that hooks back from one end of another goes on from it. One that joins both is a copy.
        is_hook = (touches[index].sum(axis=1) - touches[index, :, index]).max() == 1 and not any(
            touches[index, :, other].all() for other in kept
        )
        if overlap <= (high - low) / 2 or is_hook:
            kept.append(index)
    return [parts[index] for index in sorted(kept)]


def _joined(parts: Sequence[Trace], notes: list[str]) -> Trace:
    """End to end, in the direction in which most of their length was drawn."""
    strands = _strands(parts)
    if left := len(parts) - len(strands):
        km = sum(map(trace_length, parts)) - sum(map(trace_length, strands))
        text = f"Left out of the trace, since they lie beside it: {left} of its parts, {km:.1f} km in all."
        notes.append((warning if km > SLIVER else correction)("Parts beside the trace left out", text))
    if len(strands) == 1:
        return strands[0]
    order = chain(strands)
    ordered = [strands[index][::-1] if flip else strands[index] for index, flip in order]
    gap = max(distance(a[-1], b[0]) for a, b in pairwise(ordered))
    bridged = f", across gaps of up to {gap:.3f} km" if gap >= 0.0005 else ""
    text = f"The trace's {len(strands)} parts were put in order and joined{bridged}."
    notes.append(warning("Parts joined across a wide gap", text) if gap > MAX_JUMP else text)
    against = sum(trace_length(strands[index]) * (1 if flip else -1) for index, flip in order)
    return join(ordered)[:: -1 if against > 0.001 else 1]
