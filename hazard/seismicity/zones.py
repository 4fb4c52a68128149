"""Fault-zone polygons, the gaps between sections, and blocks, after Dawson (2013)."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import shapely
from scipy.spatial import KDTree

from hazard.errors import HazardError
from hazard.geo.planes import Plane, heading
from hazard.geo.traces import Point, Trace, locate, mean_strike
from hazard.records import MAX_JUMP, Section
from hazard.seismicity.anderson import SEISMIC_DEPTH

TRACE_BUFFER, DEFAULT_BUFFER = 1.0, 12.0  # km
MAX_MAPPED_DISTANCE = 25.0  # km from the trace: touching buffers would run the length of the state
TOUCHING = 1e-3  # degrees, about 100 m, within which a boundary's end is taken to meet another
MESH = 0.5  # km
MAX_TURN = 30.0  # degrees between a mapped trace and the section


@dataclass(frozen=True, eq=False)
class Zone:
    """The union of the three parts in degrees, their km², and how many mapped traces belong to it."""

    polygon: shapely.Geometry
    areas: dict[str, float]
    mapped_traces: int


def _down_dip(section: Section) -> np.ndarray:
    return heading(
        mean_strike(section.trace or ()) + 90 if section.dip_azimuth is None else section.dip_azimuth
    )


def _projection(section: Section, trace: np.ndarray) -> shapely.Geometry:
    if section.width is None or section.dip in (None, 90):
        return shapely.Polygon()
    assert section.dip
    bottom = trace + _down_dip(section) * section.width * math.cos(math.radians(section.dip))
    panels = np.stack([trace[:-1], trace[1:], bottom[1:], bottom[:-1]], axis=1)
    return shapely.union_all(shapely.convex_hull(shapely.multipoints(panels))).buffer(0)


def _mapped(section: Section, plane: Plane, traces: Iterable[Trace]) -> tuple[shapely.Geometry, int]:
    """Buffers that touch merge; those that then reach the section's trace are its zone."""
    assert section.trace
    strike, own = mean_strike(section.trace), plane.flat(shapely.LineString(section.trace))
    beside = own.buffer(MAX_MAPPED_DISTANCE, cap_style="flat")
    parallel = [t for t in traces if abs((mean_strike(t) - strike + 90) % 180 - 90) <= MAX_TURN]
    lines = np.array([plane.flat(shapely.LineString(trace)) for trace in parallel], dtype=object)
    buffers = shapely.buffer(lines[shapely.intersects(lines, beside)], TRACE_BUFFER, quad_segs=4)
    merged = shapely.get_parts(shapely.union_all(buffers).intersection(beside))
    joined = shapely.union_all(merged[shapely.intersects(merged, own)])
    return joined, int(shapely.intersects(lines, joined).sum())


def build_zone(
    section: Section,
    mapped: Sequence[Trace] | None = None,
    buffer: float = DEFAULT_BUFFER,
    known: shapely.Geometry | None = None,
) -> Zone:
    """The buffer reaches `buffer` km to each side of the trace, and stops at its ends.

    With no mapped traces, a `known` polygon stands for them: UCERF3's were drawn round such traces.
    """
    if not section.trace:
        raise HazardError(f"{section.label} has no trace, so it can have no fault zone.")
    if not 0 < buffer <= 100:
        raise HazardError(f"The buffer is {buffer:g}; it must be above 0 and at most 100 km.")
    plane = Plane(*section.trace[len(section.trace) // 2])
    trace = plane.to_km(np.array(section.trace))
    if mapped:
        geologic, count = _mapped(section, plane, mapped)
    elif mapped is None and known is not None:
        geologic, count = shapely.make_valid(plane.flat(known), method="structure", keep_collapsed=False), 0
    else:
        geologic, count = shapely.Polygon(), 0
    parts = {
        "mapped traces": geologic,
        "surface projection": _projection(section, trace),
        "buffer": shapely.LineString(trace).buffer(buffer, cap_style="flat", quad_segs=4),
    }
    whole = shapely.union_all(list(parts.values()))
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(whole))))
    polygon = shapely.set_precision(plane.on_globe(filled.simplify(0.05).segmentize(20)).buffer(0), 1e-5)
    return Zone(polygon, {name: part.area for name, part in parts.items()} | {"zone": filled.area}, count)


def _distances_to_plane(section: Section, hypocentres: np.ndarray) -> np.ndarray:
    """In km, to a mesh of the plane. With no depths it reaches to 15 km, and with no dip it is vertical."""
    assert section.trace
    plane, top = Plane(*section.trace[0]), section.upper_depth or 0.0
    trace = shapely.get_coordinates(plane.flat(shapely.LineString(section.trace)).segmentize(MESH))
    bottom = max(SEISMIC_DEPTH, top) if section.lower_depth is None else section.lower_depth
    run = _down_dip(section) / math.tan(math.radians(section.dip or 90))
    mesh = [np.c_[trace + run * (z - top), np.full(len(trace), z)] for z in np.linspace(top, bottom, 31)]
    return KDTree(np.vstack(mesh)).query(np.c_[plane.to_km(hypocentres[:, :2]), hypocentres[:, 2]])[0]


def hypocentre(lon: float, lat: float, depth: float | None) -> np.ndarray:
    """Old catalogs write an unknown depth as 0."""
    return np.array([[lon, lat, depth or SEISMIC_DEPTH / 2]])


def owners(
    earthquakes: Sequence[np.ndarray], zones: Mapping[str, shapely.Geometry], sections: Mapping[str, Section]
) -> list[list[str]]:
    """For each earthquake, the sections whose zones hold it, that with the nearest plane first.

    An earthquake is rows of (lon, lat, depth): its hypocentre, or its rupture, whose points then vote.
    """
    points = np.vstack([np.empty((0, 3)), *earthquakes])
    held: list[list[tuple[float, str]]] = [[] for _ in points]
    for slug, zone in zones.items():
        if len(inside := np.flatnonzero(shapely.intersects_xy(zone, points[:, :2]))):
            for index, km in zip(inside, _distances_to_plane(sections[slug], points[inside]), strict=True):
                held[index].append((km, slug))
    ranked = ([slug for _, slug in sorted(holders)] for holders in held)
    found: list[list[str]] = []
    for size in map(len, earthquakes):
        choices = [slugs for slugs in islice(ranked, size) if slugs]
        if 2 * len(choices) < size:
            found.append([])
        elif size == 1:
            found.append(choices[0])
        else:
            found.append([slug for slug, _ in Counter(slugs[0] for slugs in choices).most_common()])
    return found


@dataclass(frozen=True)
class Gap:
    """From one end of a section to the nearest place on another's trace, in km on the map."""

    section: str
    end: str
    point: Point
    neighbour: str | None
    gap: float | None

    @property
    def can_rupture_through(self) -> bool:
        return self.gap is not None and self.gap <= MAX_JUMP


def end_gaps(sections: Sequence[Section]) -> list[Gap]:
    """For each end, every section within 5 km; failing that, the nearest one."""
    traces = {section.slug: section.trace for section in sections if section.trace}
    slugs = list(traces)
    tree = shapely.STRtree([shapely.LineString(trace) for trace in traces.values()])
    gaps = []
    for own, (slug, trace) in enumerate(traces.items()):
        for end, point in (("start", trace[0]), ("end", trace[-1])):
            # Degrees only pick the candidates: a degree of longitude is the shorter by the cosine.
            place, reach = shapely.Point(point), MAX_JUMP / 100
            while len(tree.query(place, "dwithin", reach)) < min(2, len(slugs)):
                reach *= 2
            reach = 1.2 * reach / math.cos(math.radians(point[1]))
            near = [slugs[i] for i in tree.query(place, "dwithin", reach) if i != own]
            found = sorted((locate(traces[other], point)[1], other) for other in near)
            kept = [pair for pair in found if pair[0] <= MAX_JUMP] or found[:1]
            gaps += [Gap(slug, end, point, other, km) for km, other in kept] or [
                Gap(slug, end, point, None, None)
            ]
    return gaps


def find_blocks(boundaries: Sequence[Trace]) -> tuple[list[tuple[shapely.Polygon, list[int]]], list[int]]:
    """Return each area that the boundaries close, with the indices of its own; and those that bound none."""
    lines = np.array([shapely.LineString(trace) for trace in boundaries], dtype=object)
    joints = []
    for own, trace in enumerate(boundaries):
        for end in shapely.points([trace[0], trace[-1]]):
            away = shapely.distance(lines, end)
            away[own] = np.inf
            if 0 < away.min() <= TOUCHING:
                here, there = shapely.get_coordinates(shapely.shortest_line(end, lines[away.argmin()]))
                joints.append(shapely.LineString([here, there + (there - here) / away.min() * 1e-5]))
    noded = shapely.union_all([*lines, *joints], grid_size=1e-6)
    blocks = []
    for polygon in shapely.get_parts(shapely.polygonize(shapely.get_parts(noded))):
        shared = shapely.length(shapely.intersection(lines, polygon.boundary.buffer(1e-5)))
        blocks.append((polygon, np.flatnonzero(shared > 1e-3).tolist()))
    blocks.sort(key=lambda block: (-block[0].centroid.y, block[0].centroid.x))
    return blocks, sorted(set(range(len(lines))) - {index for _, indices in blocks for index in indices})
