"""An earthquake on a subduction interface, whose surface is ruled between an upper and a lower edge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazard.geometry import EARTH_RADIUS, arc_distances, unit_vectors
from hazard.gmm import Scenario
from hazard.motion import Motion
from hazard.settings import Settings
from hazard.sites import Sites
from hazard.sources import tables
from hazard.sources.base import Ruptures, Source, digest_of, within
from hazard.sources.surface import SEISMOGENIC_DEPTH, flatten, frames_along

FOCAL_DEPTH = 20.0  # Petersen and others (1996), equation 8
FLOATING_STEP = 10.0
STRIPS_PER_PANEL = 3  # the panel between two pairs of vertices is twisted, and two triangles would crease it
RAKE = 90.0


class Floating(NamedTuple):
    """A rupture of the full width and `length` km, anywhere between two latitudes."""

    length: float
    south: float
    north: float


class Strips(NamedTuple):
    """Each strip is two triangles; a rupture is `window` of them in a row.

    `corners[i]` is km along, km to the right and depth in `frames[i]`: the upper two, then the lower two.
    """

    frames: np.ndarray
    corners: np.ndarray
    window: int


def _to_triangles(points: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    normal = np.cross(b - a, c - a)
    inside, edges = np.ones(len(a), dtype=bool), []
    for start, end in ((a, b), (b, c), (c, a)):
        edge, offset = end - start, points - start
        share = np.clip(np.vecdot(offset, edge) / (np.vecdot(edge, edge) + 1e-30), 0, 1)
        edges.append(np.linalg.norm(offset - share[:, None] * edge, axis=1))
        inside &= np.vecdot(np.cross(edge, offset), normal) > 0
    height = np.abs(np.vecdot(points - a, normal)) / (np.linalg.norm(normal, axis=1) + 1e-30)
    return np.where(inside, height, np.min(edges, axis=0))


@dataclass(frozen=True, eq=False)
class InterfaceSource(Source):
    """`upper` and `lower` are matching rows of longitude, latitude and depth, from south to north."""

    slug: str
    name: str
    kind: str
    motion: Motion
    upper: np.ndarray
    lower: np.ndarray
    magnitude: float
    rate: float
    floating: Floating | None = None

    @cached_property
    def digest(self) -> str:
        numbers = np.array([self.magnitude, self.rate, *(self.floating or ())], dtype=float)
        return digest_of("interface", self.kind, self.motion.key, self.upper, self.lower, numbers)

    @cached_property
    def _strips(self) -> Strips:
        edges = np.stack([self.upper, self.lower])
        lons, lats, _ = edges.mean(axis=0).T
        middle = unit_vectors(lons, lats)
        marks = np.append(0, np.cumsum(arc_distances(middle[1:], middle[:-1])))
        if self.floating:
            first, last = np.interp((self.floating.south, self.floating.north), lats, marks)
            window = math.ceil(self.floating.length / FLOATING_STEP)
            count = max(round(window * (last - first) / self.floating.length), 1)
            cuts, window = np.linspace(first, last, count + 1), min(window, count)
        else:
            window = (len(marks) - 1) * STRIPS_PER_PANEL
            cuts = np.interp(np.arange(window + 1) / STRIPS_PER_PANEL, np.arange(len(marks)), marks)
        edges = np.apply_along_axis(lambda values: np.interp(cuts, marks, values), 1, edges)
        points = np.stack([edges[0, :-1], edges[0, 1:], edges[1, 1:], edges[1, :-1]], axis=1)
        vectors = unit_vectors(points[..., 0], points[..., 1])
        frames = frames_along(vectors[:, 0], vectors[:, 1])
        plan = np.array(
            [[flatten(f, vector) for vector in four] for f, four in zip(frames, vectors, strict=True)]
        )
        return Strips(frames, np.concatenate([plan, points[..., 2:]], axis=-1), window)

    @cached_property
    def _plane(self) -> tuple[float, float, float]:
        """The mean dip, width and top."""
        upper, lower = self._strips.corners[:, 0], self._strips.corners[:, 3]
        across, down = np.abs(lower - upper).mean(axis=0)[1:]
        return math.degrees(math.atan2(down, across)), math.hypot(down, across), float(upper[:, 2].mean())

    @cached_property
    def _cap(self) -> tuple[np.ndarray, float]:
        frames, corners, _ = self._strips
        centre = frames[len(frames) // 2, 0]
        size = np.linalg.norm(corners, axis=-1).max(axis=1)
        return centre, float((arc_distances(frames[:, 0], centre) + size).max())

    def _scenario(self, rjb: np.ndarray, rrup: np.ndarray, rx: np.ndarray) -> Scenario:
        dip, width, top = self._plane
        distances = rjb, rrup, np.maximum(rrup, SEISMOGENIC_DEPTH), rx
        return Scenario(
            self.magnitude, *distances, rake=RAKE, dip=dip, width=width, ztor=top, zhyp=FOCAL_DEPTH
        )

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        frames, corners, window = self._strips
        x, y = flatten(frames, unit_vectors(lon, lat))
        points = np.column_stack([x, y, np.zeros_like(x)])

        def to_runs(corners: np.ndarray) -> np.ndarray:
            a, b, c, d = np.moveaxis(corners, 1, 0)
            to_strips = np.minimum(_to_triangles(points, a, b, c), _to_triangles(points, a, c, d))
            return np.lib.stride_tricks.sliding_window_view(to_strips, window)

        rjb, to_strips = to_runs(corners * (1, 1, 0)).min(axis=1), to_runs(corners)
        nearest = np.arange(len(rjb)) + to_strips.argmin(axis=1)
        near = rjb <= self.motion.max_distance(settings)
        if near.any():
            rx = (y * np.sign(corners[:, 3, 1]))[nearest]
            scenario = self._scenario(rjb[near], to_strips.min(axis=1)[near], rx[near])
            yield Ruptures(np.full(near.sum(), self.rate / len(rjb)), scenario)

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        centre, radius = self._cap
        return within(sites, centre, radius + self.motion.max_distance(settings))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        if section is not None:
            return np.empty(0), np.empty(0)
        return np.array([self.magnitude]), np.array([self.rate])

    def _sightings(self, sites: Sites, settings: Settings) -> tables.Sightings:
        from hazard.sources.interface_kernel import measure

        near, (frames, corners, window) = self.reaches(sites, settings).nonzero()[0], self._strips
        rjb, rrup, rx = measure(sites.vectors[near], frames, corners, window, EARTH_RADIUS)
        seen = rjb <= self.motion.max_distance(settings)
        rows = np.zeros((seen.sum(), 6), np.float32)
        for column, values in enumerate((np.full_like(rjb, 1 / rjb.shape[1]), rjb, rrup, rrup, rx)):
            rows[:, column] = values[seen]
        return tables.Sightings(near, np.cumsum(seen.sum(axis=1)), rows, np.zeros(len(rows), np.int32))

    def ruptures_at(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
        seen = self._sightings(sites, settings)
        if len(seen.rows):
            shares, rjb, rrup, _, rx, _ = seen.rows.T.astype(float, order="C")
            yield seen.owners, Ruptures(self.rate * shares, self._scenario(rjb, rrup, rx))

    def add_tuned(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        style = tables.Style(RAKE, self._plane[0], FOCAL_DEPTH)
        if settings.truncation == 0:  # a table would smear the steps of a median
            self.add_plain(out, sites, settings, weight)
        elif table := tables.rupture_table(self.motion, settings, style):
            nodes, rates = tables.magnitude_nodes(*self.magnitude_rates())
            groups = np.array([0, len(nodes)]), nodes, rates.astype(np.float32)
            table.add(out, self._sightings(sites, settings), *groups, weight)
        else:
            tables.add_directly(self, out, sites, settings, weight)
