"""Earthquakes on a subduction interface, whose surface is ruled between an upper and a lower edge."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hazard.geo.surface import SEISMOGENIC_DEPTH, flatten, frames_along
from hazard.geo.traces import arc_distances, unit_vectors
from hazard.gmm import Scenario
from hazard.gmm.base import Values
from hazard.settings import Settings
from hazard.sources.base import CompactSource, Ruptures, digest_of

FOCAL_DEPTH = 20.0  # Petersen and others (1996), equation 8
FLOATING_STEP = 10.0
STRIPS_PER_PANEL = 3  # the panel between two pairs of vertices is twisted, and two triangles would crease it
RAKE = 90.0


class Earthquake(NamedTuple):
    """A rupture of `strips` strips in a row, equally likely at every place from `first` up to `stop`."""

    magnitude: float
    rate: float
    first: int
    stop: int
    strips: int


def marks_along(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Return the km from the south end to each pair of vertices, along the middle of the surface."""
    middle = unit_vectors(*((upper + lower) / 2).T[:2])
    return np.append(0, np.cumsum(arc_distances(middle[1:], middle[:-1])))


def whole_cuts(marks: np.ndarray) -> np.ndarray:
    """Return where to cut a surface into strips, for a rupture of all of it."""
    count = (len(marks) - 1) * STRIPS_PER_PANEL
    return np.interp(np.arange(count + 1) / STRIPS_PER_PANEL, np.arange(len(marks)), marks)


def floating_cuts(first: float, last: float, length: float) -> tuple[np.ndarray, int]:
    """Return cuts between two marks, and how many of their strips make a rupture `length` km long."""
    strips = math.ceil(length / FLOATING_STEP)
    count = max(round(strips * (last - first) / length), 1)
    return np.linspace(first, last, count + 1), min(strips, count)


def cuts_at_vertices(marks: np.ndarray) -> np.ndarray:
    """Return cuts about a floating step apart, with one at every vertex."""
    panels = (np.linspace(a, b, max(round((b - a) / FLOATING_STEP), 1) + 1)[1:] for a, b in pairwise(marks))
    return np.concatenate([marks[:1], *panels])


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
class InterfaceSource(CompactSource):
    """`upper` and `lower` are matching rows of longitude, latitude and depth, from south to north.

    `cuts` part the surface into strips, in km as `marks_along` counts them.
    """

    upper: np.ndarray
    lower: np.ndarray
    cuts: np.ndarray
    earthquakes: Sequence[Earthquake]

    @cached_property
    def digest(self) -> str:
        surface = self.upper, self.lower, self.cuts
        return digest_of(
            "interface", self.kind, self.gmm_set.key, *surface, np.array(self.earthquakes, float)
        )

    @cached_property
    def strips(self) -> tuple[np.ndarray, np.ndarray]:
        """The frames and corners of the strips, each of which is two triangles from upper edge to lower.

        `corners[i]` is km along, km to the right and depth in `frames[i]`: the upper two, then the lower two.
        """
        edges, marks = np.stack([self.upper, self.lower]), marks_along(self.upper, self.lower)
        edges = np.apply_along_axis(lambda values: np.interp(self.cuts, marks, values), 1, edges)
        points = np.stack([edges[0, :-1], edges[0, 1:], edges[1, 1:], edges[1, :-1]], axis=1)
        vectors = unit_vectors(points[..., 0], points[..., 1])
        frames = frames_along(vectors[:, 0], vectors[:, 1])
        plan = np.array(
            [[flatten(f, vector) for vector in four] for f, four in zip(frames, vectors, strict=True)]
        )
        return frames, np.concatenate([plan, points[..., 2:]], axis=-1)

    @cached_property
    def _plane(self) -> tuple[float, float, float]:
        """The mean dip, width and top."""
        _, corners = self.strips
        upper, lower = corners[:, 0], corners[:, 3]
        across, down = np.abs(lower - upper).mean(axis=0)[1:]
        return math.degrees(math.atan2(down, across)), math.hypot(down, across), float(upper[:, 2].mean())

    @cached_property
    def circle(self) -> tuple[np.ndarray, float]:
        frames, corners = self.strips
        centre = frames[len(frames) // 2, 0]
        size = np.linalg.norm(corners, axis=-1).max(axis=1)
        return centre, float((arc_distances(frames[:, 0], centre) + size).max())

    def scenario(self, magnitudes: Values, *distances: Values) -> Scenario:
        """Take the five distances of a `Scenario`. Rseis is raised to the seismogenic depth."""
        dip, width, top = self._plane
        rjb, rrup, rseis, rx, _ = distances
        rseis = np.maximum(rseis, SEISMOGENIC_DEPTH)
        return Scenario(
            magnitudes, rjb, rrup, rseis, rx, rake=RAKE, dip=dip, width=width, ztor=top, zhyp=FOCAL_DEPTH
        )

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        frames, corners = self.strips
        x, y = flatten(frames, unit_vectors(lon, lat))
        points = np.column_stack([x, y, np.zeros_like(x)])

        def to_strips(corners: np.ndarray) -> np.ndarray:
            a, b, c, d = np.moveaxis(corners, 1, 0)
            return np.minimum(_to_triangles(points, a, b, c), _to_triangles(points, a, c, d))

        rjb, rrup, rx = to_strips(corners * (1, 1, 0)), to_strips(corners), y * np.sign(corners[:, 3, 1])
        rows = []
        for magnitude, rate, first, stop, strips in self.earthquakes:
            runs = np.lib.stride_tricks.sliding_window_view(np.arange(first, stop), strips)
            nearest = runs[:, 0] + rrup[runs].argmin(axis=1)
            distances = rjb[runs].min(axis=1), rrup[nearest], rx[nearest]
            rows.append(np.broadcast_arrays(rate / len(runs), magnitude, *distances))
        every = np.hstack(rows)
        rates, magnitudes, rjb, rrup, rx = every[:, every[2] <= self.gmm_set.max_distance(settings)]
        if len(rates):
            yield Ruptures(rates, self.scenario(magnitudes, rjb, rrup, rrup, rx, 0.0))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        if section is not None:
            return np.empty(0), np.empty(0)
        magnitudes, rates = np.array(self.earthquakes, float).T[:2]
        return magnitudes, rates
