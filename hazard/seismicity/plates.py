"""The motion of the Pacific plate past North America, and the slip of faults summed across the boundary."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from hazard.errors import HazardError
from hazard.geo.planes import Plane, heading
from hazard.geo.traces import EARTH_RADIUS, Point, between, distance, unit_vectors
from hazard.records import Section

# Longitude, latitude and degrees per million years against the hot spots, in HS2-NUVEL1 (Gripp and Gordon,
# 1990). Their difference is the relative motion of NUVEL-1 (DeMets and others, 1990).
PACIFIC, NORTH_AMERICA = (90.0, -60.2, 0.98), (-11.1, -67.2, 0.28)
ROTATION = PACIFIC[2] * unit_vectors(*PACIFIC[:2]) - NORTH_AMERICA[2] * unit_vectors(*NORTH_AMERICA[:2])

# The paper's 13 profiles are only drawn in its figure. Ours part the same stretch of the boundary evenly.
SOUTHERN_END, NORTHERN_END, PRESET_COUNT = (-115.5, 32.7), (-123.8, 39.1), 13
INLAND, OFFSHORE = 450.0, 250.0  # km
DRAWN_WIDTH, MAX_LENGTH = 20.0, 2000.0  # km


def plate_velocity(lon: float, lat: float) -> np.ndarray:
    """The Pacific plate's mm/yr east and north, with North America held still."""
    up, east = unit_vectors(lon, lat), unit_vectors(lon + 90, 0.0)
    velocity = np.cross(np.radians(ROTATION), up) * EARTH_RADIUS  # km per million years
    return np.array([velocity @ east, velocity @ np.cross(up, east)])


def boundary_length(region: shapely.Geometry) -> float:
    """The km that a region spans along the plate motion."""
    centre = region.centroid
    velocity = plate_velocity(centre.x, centre.y)
    outline = Plane(centre.x, centre.y).to_km(shapely.get_coordinates(region))
    return float(np.ptp(outline @ velocity) / np.linalg.norm(velocity))


def slip_vector(rate: float, rake: float, dip: float, strike: float) -> np.ndarray:
    """The mm/yr east and north at which the right side of a trace, its hanging wall, moves past the left."""
    along, up_dip = math.cos(math.radians(rake)), math.sin(math.radians(rake))
    return rate * (along * heading(strike) - up_dip * math.cos(math.radians(dip)) * heading(strike + 90))


@dataclass(frozen=True)
class Transect:
    """A strip `width` km wide between two points."""

    name: str
    start: Point
    end: Point
    width: float = DRAWN_WIDTH

    def __post_init__(self) -> None:
        if not 1 <= (length := distance(self.start, self.end)) <= MAX_LENGTH:
            raise HazardError(
                f"The transect is {length:,.0f} km long; it must be from 1 to {MAX_LENGTH:,.0f} km."
            )

    @property
    def middle(self) -> Point:
        return between(self.start, self.end, 0.5)


def preset_transects() -> list[Transect]:
    """Strips side by side from south to north, at right angles to the plate motion."""
    transects = []
    step = np.subtract(NORTHERN_END, SOUTHERN_END) / PRESET_COUNT
    for index in range(PRESET_COUNT):
        centre = SOUTHERN_END + (index + 0.5) * step
        plane, velocity = Plane(*centre), plate_velocity(*centre)
        along = velocity / np.linalg.norm(velocity)
        width = np.ptp(plane.to_km(np.array([centre - step / 2, centre + step / 2])) @ along)
        inland = np.array([along[1], -along[0]])
        start, end = plane.to_degrees(np.array([INLAND * inland, -OFFSHORE * inland])).tolist()
        transects.append(Transect(str(index + 1), tuple(start), tuple(end), float(width)))
    return transects


@dataclass(frozen=True, eq=False)
class Crossing:
    """What each section adds to the motion of a transect's Pacific end, in mm/yr east and north."""

    transect: Transect
    plate: np.ndarray
    vectors: dict[str, np.ndarray]
    unknown: list[str]  # sections in the strip with no slip rate or no direction of slip

    @property
    def total(self) -> np.ndarray:
        return sum(self.vectors.values(), np.zeros(2))

    @property
    def rate(self) -> float:
        return float(np.linalg.norm(self.total))

    @property
    def along_plate_motion(self) -> dict[str, float]:
        return {slug: float(vector @ self.plate) / self.plate_rate for slug, vector in self.vectors.items()}

    @property
    def plate_rate(self) -> float:
        return float(np.linalg.norm(self.plate))


def cross(transect: Transect, sections: Iterable[tuple[float, Section]]) -> Crossing:
    """Sum slip along every line of the strip and take the mean, so that no step between sections matters.

    Each section comes with the weight of its model.
    """
    plane, plate = Plane(*transect.middle), plate_velocity(*transect.middle)
    ends = plane.to_km(np.array([transect.start, transect.end]))
    walk = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    if walk @ (-plate[1], plate[0]) < 0:  # the Pacific plate lies to the left of its own motion
        walk = -walk
    aside = np.array([-walk[1], walk[0]])
    strip = shapely.LineString(ends).buffer(transect.width / 2, cap_style="flat")
    near = plane.on_globe(strip.buffer(10).segmentize(20))
    shapely.prepare(near)
    vectors: dict[str, np.ndarray] = {}
    unknown = []
    for weight, section in sections:
        if not section.trace or not near.intersects(shapely.linestrings(section.trace)):
            continue
        trace = plane.to_km(np.array(section.trace))
        inside = shapely.intersection(shapely.linestrings(np.stack([trace[:-1], trace[1:]], axis=1)), strip)
        # Walking from a trace's left to its right gains its slip vector, and the other way loses it.
        directions = np.sign(np.diff(trace, axis=0) @ aside)
        covered = sum(
            direction * np.ptp(shapely.get_coordinates(piece) @ aside)
            for direction, piece in zip(directions, inside, strict=True)
            if not piece.is_empty
        )
        if not covered:
            continue
        is_lateral = section.rake in (0, 180, -180)
        if section.slip_rate is None or section.rake is None or (section.dip is None and not is_lateral):
            unknown.append(section.slug)
            continue
        strike = math.degrees(math.atan2(*(trace[-1] - trace[0])))
        slip = weight * slip_vector(section.slip_rate, section.rake, section.dip or 90.0, strike)
        vectors[section.slug] = vectors.get(section.slug, 0) + slip * covered / transect.width
    return Crossing(transect, plate, vectors, sorted(set(unknown)))
