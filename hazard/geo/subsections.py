"""The surfaces of subsections: a parallelogram, or panel, under each segment of a trace."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazard.elementwise import Values, maximum, minimum, sqrt, where
from hazard.geo.traces import EARTH_RADIUS, Trace, arc_distances, unit_vectors

# The rows of `Subsections.panels`. The first four are unit vectors: the start of the top edge, the
# directions along it and to its right, and the pole of the line that Rx is measured from.
ORIGIN, ALONG, RIGHT, POLE, LENGTH, SKEW, SPREAD, TOP, HEIGHT = 0, 3, 6, 9, 12, 13, 14, 15, 16
SHORTEST_KM, CELL_KM = 1e-6, 50.0
NUMBER_BITS = 16
NUMBER_MASK = (1 << NUMBER_BITS) - 1


class Piece(NamedTuple):
    """One row of `Stretches`."""

    subsection: int
    trace: Trace
    upper_depth: float
    lower_depth: float
    dip: float
    dip_azimuth: float
    aseismicity: float


@dataclass(frozen=True, eq=False)
class Stretches:
    """Pieces of fault, in order of the `subsection` they belong to; an unedited subsection is one piece.

    `points` holds every trace as (lon, lat) rows, `point_count` of them each, at the upper depth.
    """

    subsection: np.ndarray
    points: np.ndarray
    point_count: np.ndarray
    upper_depth: np.ndarray
    lower_depth: np.ndarray
    dip: np.ndarray
    dip_azimuth: np.ndarray
    aseismicity: np.ndarray

    @classmethod
    def of(cls, pieces: Sequence[Piece]) -> "Stretches":
        return cls(
            np.array([piece.subsection for piece in pieces], int),
            np.array([point for piece in pieces for point in piece.trace], float).reshape(-1, 2),
            np.array([len(piece.trace) for piece in pieces], int),
            *np.array([piece[2:] for piece in pieces], float).reshape(-1, len(Piece._fields) - 2).T,
        )

    def piece(self, row: int) -> Piece:
        start = int(self.point_count[:row].sum())
        trace = tuple(map(tuple, self.points[start : start + self.point_count[row]].tolist()))
        values = (float(getattr(self, field.name)[row]) for field in fields(self)[3:])
        return Piece(int(self.subsection[row]), trace, *values)


@dataclass(frozen=True, eq=False)
class Subsections:
    """`count` subsections as panels [row, panel]; `owner` is each panel's subsection, in rising order."""

    count: int
    owner: np.ndarray
    panels: np.ndarray

    @classmethod
    def of(cls, count: int, stretches: Stretches) -> "Subsections":
        stretch = np.repeat(np.arange(len(stretches.subsection)), stretches.point_count)
        dip, azimuth = np.radians(stretches.dip[stretch]), np.radians(stretches.dip_azimuth[stretch])
        upper, lower = stretches.upper_depth[stretch], stretches.lower_depth[stretch]
        top = upper + stretches.aseismicity[stretch] * (lower - upper)

        trace = unit_vectors(*stretches.points.T)
        east = _unit(np.cross((0.0, 0.0, 1.0), trace))
        down_dip = np.sin(azimuth)[:, None] * east + np.cos(azimuth)[:, None] * np.cross(trace, east)
        edge = _unit(trace + down_dip * ((top - upper) / np.tan(dip) / EARTH_RADIUS)[:, None])

        lengths = arc_distances(edge[:-1], edge[1:])
        first = np.flatnonzero((stretch[:-1] == stretch[1:]) & (lengths > SHORTEST_KM))
        owner = stretches.subsection[stretch[first]]
        right = _unit(np.cross(edge[first + 1], edge[first]))
        along = np.cross(edge[first], right)
        starts, ends = first[np.searchsorted(owner, owner)], first[np.searchsorted(owner, owner, "right") - 1]
        pole = _unit(np.cross(edge[ends + 1], edge[starts]))
        # The hanging wall is the side that the plane dips to, even if an edit has put that on the left.
        pole[((pole * down_dip[first]).sum(axis=1) < 0) & (dip[first] < np.pi / 2)] *= -1
        height = (lower - top)[first]
        to_bottom = down_dip[first] * (height / np.tan(dip[first]))[:, None]
        skew, spread = (to_bottom * along).sum(axis=1), (to_bottom * right).sum(axis=1)
        rows = [edge[first].T, along.T, right.T, pole.T, lengths[first], skew, spread, top[first], height]
        return cls(count, owner.astype(np.int32), np.ascontiguousarray(np.vstack(rows)))

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Average a value of each panel over each subsection, by length; 0 where there are no panels."""
        sums = np.bincount(self.owner, values * self.panels[LENGTH], self.count)
        return sums / np.maximum(self.length, 1e-300)

    @cached_property
    def length(self) -> np.ndarray:
        return np.bincount(self.owner, self.panels[LENGTH], self.count)

    @cached_property
    def _widths(self) -> np.ndarray:
        return np.linalg.norm(self.panels[[SKEW, SPREAD, HEIGHT]], axis=0)

    @cached_property
    def width(self) -> np.ndarray:
        return self.mean(self._widths)

    @cached_property
    def dip(self) -> np.ndarray:
        return self.mean(np.degrees(np.arctan2(self.panels[HEIGHT], np.hypot(*self.panels[[SKEW, SPREAD]]))))

    @cached_property
    def top(self) -> np.ndarray:
        return self.mean(self.panels[TOP])

    @cached_property
    def area(self) -> np.ndarray:
        """In km², without the aseismic top."""
        return self.length * self.width

    @cached_property
    def deepest(self) -> float:
        return float((self.panels[TOP] + self.panels[HEIGHT]).max(initial=0.0))

    def only(self, kept: np.ndarray) -> "Subsections":
        """Return these with no panels but those of the subsections marked `kept`."""
        mine = kept[self.owner]
        return Subsections(self.count, self.owner[mine], self.panels.compress(mine, axis=1))

    def joined(self, other: "Subsections") -> "Subsections":
        """Return the panels of both, which have no subsection in common."""
        owner = np.r_[self.owner, other.owner]
        order = np.argsort(owner, kind="stable")
        panels = np.ascontiguousarray(np.hstack([self.panels, other.panels])[:, order])
        return Subsections(max(self.count, other.count), owner[order], panels)

    def points(self, subsection: int, spacing: float) -> np.ndarray:
        """Return points on a subsection, at most `spacing` apart, in km from the Earth's centre."""
        found = []
        for index in range(*np.searchsorted(self.owner, [subsection, subsection + 1])):
            panel = self.panels[:, index]
            origin, along, right = (panel[row : row + 3] for row in (ORIGIN, ALONG, RIGHT))
            sizes = panel[LENGTH], self._widths[index]
            x, y = (np.linspace(0, 1, int(np.ceil(size / spacing)) + 1) for size in sizes)
            down = panel[SKEW] * along + panel[SPREAD] * right - panel[HEIGHT] * origin
            top = (EARTH_RADIUS - panel[TOP]) * origin + np.outer(x, panel[LENGTH] * along)
            found.append((top[:, None] + np.outer(y, down)).reshape(-1, 3))
        return np.concatenate(found)

    @cached_property
    def middle(self) -> np.ndarray:
        """The unit vector of the middle of each subsection's top edge."""
        origin, along = self.panels[ORIGIN : ORIGIN + 3], self.panels[ALONG : ALONG + 3]
        middles = origin + along * self.panels[LENGTH] / (2 * EARTH_RADIUS)
        return _unit(np.column_stack([self.mean(row) for row in middles]))

    def differing(self, other: "Subsections") -> np.ndarray:
        """Mark the subsections whose surfaces are not the same in both."""
        count = max(self.count, other.count)
        differs = np.bincount(self.owner, None, count) != np.bincount(other.owner, None, count)
        mine, theirs = self.only(~differs), other.only(~differs)
        differs[mine.owner[(mine.panels != theirs.panels).any(axis=0)]] = True
        return differs

    def within(self, vector: np.ndarray, reach: float) -> np.ndarray:
        """Mark the subsections that may have a point within `reach` km of a place."""
        cosine = np.clip(np.einsum("xp,x->p", self.panels[ORIGIN : ORIGIN + 3], vector), -1, 1)
        near = EARTH_RADIUS * np.arccos(cosine) <= reach + self.panels[LENGTH] + self._widths
        return np.bincount(self.owner[near], None, self.count) > 0

    def reach(self, vectors: np.ndarray, reach: float) -> np.ndarray:
        """Mark the places that may be within `reach` km of a subsection."""
        origins = self.panels[ORIGIN : ORIGIN + 3].T
        return near_any(origins, vectors, reach + self.panels[LENGTH] + self._widths)

    def distances(self, lon: float, lat: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return Rjb, Rrup and Rx of every subsection; the first two are infinite if it has no panels."""
        rjb, rrup, rx = np.full(self.count, np.inf), np.full(self.count, np.inf), np.zeros(self.count)
        x, y, z = unit_vectors(lon, lat)
        panel_rjb, panel_rrup, rx[self.owner] = panel_distances(self.panels, slice(None), x, y, z)
        np.minimum.at(rjb, self.owner, panel_rjb)
        np.minimum.at(rrup, self.owner, panel_rrup)
        return rjb, rrup, rx


def near_any(points: np.ndarray, places: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Mark the places within a point's reach, and some a little farther; both are unit vectors."""
    near = np.zeros(len(places), bool)
    cells = np.floor(points * (EARTH_RADIUS / CELL_KM)).astype(np.int64) @ (1 << 24, 1 << 12, 1)
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    radius = np.zeros(len(first))
    np.maximum.at(radius, cell, reach + arc_distances(points, points[first][cell]))
    limit = np.cos(radius / EARTH_RADIUS)
    for start in range(0, len(places), 1000):
        cosines = np.einsum("sx,xp->sp", places[start : start + 1000], points[first].T.copy())
        near[start : start + 1000] = (cosines >= limit).any(axis=1)
    return near


def ordering_keys(distances: np.ndarray) -> np.ndarray:
    """Return keys that order subsections (the last axis) by distance to the centimetre, then by number."""
    return (np.minimum(distances, 1e5) * 1e5).astype(np.int64) << NUMBER_BITS | np.arange(distances.shape[-1])


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def panel_distances(
    panels: np.ndarray, which: int | slice, x: float, y: float, z: float
) -> tuple[Values, Values, Values]:
    """Return Rjb, Rrup and Rx from a site's unit vector to some panels, or in compiled code to one."""
    drop = 1 - _dot(panels, ORIGIN, which, x, y, z)
    # An arc over its sine, as a series that holds to 3,000 km; the far side of the Earth is just far.
    scale = EARTH_RADIUS * (1 + drop * (1 / 3 + drop * 2 / 15))
    along = where(drop < 0.5, scale * _dot(panels, ALONG, which, x, y, z), 2 * EARTH_RADIUS)
    right = scale * _dot(panels, RIGHT, which, x, y, z)
    length, skew, spread = panels[LENGTH, which], panels[SKEW, which], panels[SPREAD, which]
    rjb = _to_parallelogram(along, right, 0.0, length, skew, spread, 0.0)
    rrup = _to_parallelogram(along, right, -panels[TOP, which], length, skew, spread, panels[HEIGHT, which])
    return rjb, rrup, scale * _dot(panels, POLE, which, x, y, z)


def _dot(panels: np.ndarray, row: int, which: int | slice, x: float, y: float, z: float) -> Values:
    return panels[row, which] * x + panels[row + 1, which] * y + panels[row + 2, which] * z


def _to_parallelogram(
    x: Values, y: Values, z: Values, length: Values, dx: Values, dy: Values, dz: Values
) -> Values:
    """Return the distance from (x, y, z) to the sweep of (0..length, 0, 0) along (dx, dy, dz).

    The square is convex over a box, so clamping down dip, along strike and down dip again is exact.
    """
    across, toward = dy * dy + dz * dz + 1e-12, y * dy + z * dz
    down = minimum(maximum(toward / across, 0.0), 1.0)
    x = x - minimum(maximum(x - down * dx, 0.0), length)
    down = minimum(maximum((x * dx + toward) / (dx * dx + across), 0.0), 1.0)
    return sqrt((x - down * dx) ** 2 + (y - down * dy) ** 2 + (z - down * dz) ** 2)
