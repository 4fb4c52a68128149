"""A fault's surface as a chain of rectangles, and the true distances from a site to parts of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import EARTH_RADIUS, Trace, arc_distances, unit_vectors

SEISMOGENIC_DEPTH = 3.0  # Petersen and others (1996), under equation 7
SHORTEST_SEGMENT = 1e-6


@dataclass(frozen=True)
class Panel:
    """A top edge and the planes below it, each at right angles to its own segment.

    `dip` is measured from the right of the trace, so that a panel that dips to the left has more than 90.
    """

    trace: Trace
    dip: float
    top: float
    width: float


class Segments(NamedTuple):
    """One row a rectangle. `frames[i]` holds unit vectors: its first corner, along it, and to its right."""

    frames: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    tops: np.ndarray
    widths: np.ndarray
    cos_dips: np.ndarray
    sin_dips: np.ndarray
    ends: np.ndarray  # [i, first or last corner, xyz]
    chord: np.ndarray  # unit vectors along the whole trace, end to end, and across it down dip


class Distances(NamedTuple):
    rjb: np.ndarray
    rrup: np.ndarray
    rseis: np.ndarray
    rx: np.ndarray
    hanging_wall: np.ndarray
    nearest: np.ndarray  # km along the surface of the place nearest to the site


def flatten(frames: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a point's km along and to the right in each frame, true in distance from the frame's origin."""
    up, along, right = np.einsum("...ij,...j->i...", frames, vector)
    sine = np.sqrt(along**2 + right**2)
    scale = EARTH_RADIUS * np.divide(np.arctan2(sine, up), sine, out=np.ones_like(sine), where=sine > 0)
    return scale * along, scale * right


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """As `np.cross`, in a third of its time for the few segments of a fault."""
    one, two = (1, 2, 0), (2, 0, 1)
    return a.take(one, -1) * b.take(two, -1) - a.take(two, -1) * b.take(one, -1)


def frames_along(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Return the frames [..., origin or along or right, xyz] of arcs between unit vectors."""
    right = _cross(last - first, first)
    right /= np.linalg.norm(right, axis=-1, keepdims=True)
    return np.stack([first, _cross(first, right), right], axis=-2)


class Surface:
    """Panels in order along strike. Ruptures pass from one to the next whether or not they touch.

    Rseis is measured to the part below `seismogenic_depth`.
    """

    def __init__(self, panels: Sequence[Panel], seismogenic_depth: float = SEISMOGENIC_DEPTH) -> None:
        self.panels, self.seismogenic_depth = tuple(panels), float(seismogenic_depth)

    @property
    def key(self) -> list[np.ndarray]:
        # Millionths of a degree: a digest's single precision would blur half a metre.
        return [
            np.round(np.array(values) * 1e6).astype(int)
            for panel in self.panels
            for values in (panel.trace, (panel.dip, panel.top, panel.width, self.seismogenic_depth))
        ]

    @cached_property
    def segments(self) -> Segments:
        corners = np.array([pair for p in self.panels for pair in zip(p.trace, p.trace[1:], strict=False)])
        planes = np.array([(p.dip, p.top, p.width) for p in self.panels for _ in p.trace[1:]], dtype=float)
        ends = unit_vectors(corners[..., 0], corners[..., 1])
        lengths = arc_distances(ends[:, 0], ends[:, 1])
        real = lengths > SHORTEST_SEGMENT
        if not real.any():
            raise HazardError("a fault's trace has no length")
        ends, lengths = ends[real], lengths[real]
        dips, tops, widths = np.ascontiguousarray(planes[real].T)
        frames = frames_along(ends[:, 0], ends[:, 1])
        cos_dips = np.where(dips == 90, 0.0, np.cos(np.radians(dips)))
        closed = arc_distances(ends[0, 0], ends[-1, 1]) <= SHORTEST_SEGMENT
        chord = (frames[0] if closed else frames_along(ends[0, 0], ends[-1, 1]))[1:].copy()
        chord[1] *= -1 if lengths @ cos_dips < 0 else 1
        starts = np.cumsum(lengths) - lengths
        return Segments(
            frames, starts, lengths, tops, widths, cos_dips, np.sin(np.radians(dips)), ends, chord
        )

    @cached_property
    def length(self) -> float:
        return float(self.segments.lengths.sum())

    @cached_property
    def width(self) -> float:
        return float(self.segments.lengths @ self.segments.widths) / self.length

    def _mean(self, values: np.ndarray) -> float:
        return round(float(np.average(values, weights=self.segments.lengths * self.segments.widths)), 9)

    @cached_property
    def top(self) -> float:
        return self._mean(self.segments.tops)

    @cached_property
    def dip(self) -> float:
        return self._mean(np.degrees(np.arctan2(self.segments.sin_dips, np.abs(self.segments.cos_dips))))

    @cached_property
    def upright(self) -> bool:
        """Whether it is vertical with one top, so that every distance follows from Rjb."""
        s = self.segments
        level = (s.tops == s.tops[0]).all() and self.seismogenic_depth == SEISMOGENIC_DEPTH
        return bool(level and not s.cos_dips.any())

    def distances(self, vector: np.ndarray, along: np.ndarray, down: np.ndarray) -> Distances:
        """Measure from a site to ruptures: `along` [rupture, 2] is in km, `down` in shares of the width."""
        s = self.segments
        x, y = flatten(s.frames, vector)
        low = np.maximum(along[:, :1] - s.starts, 0)
        high = np.minimum(along[:, 1:] - s.starts, s.lengths)
        foot = np.clip(x, low, high)
        dx = np.where(high > low, x - foot, np.inf)
        upper, lower = down[:, :1] * s.widths, down[:, 1:] * s.widths

        def to_plane(upper: np.ndarray, least_depth: float) -> np.ndarray:
            v = np.clip(y * s.cos_dips - s.tops * s.sin_dips, upper, lower)
            depth = np.maximum(s.tops + v * s.sin_dips, least_depth)
            return np.sqrt(dx**2 + (y - v * s.cos_dips) ** 2 + depth**2)

        edges = upper * s.cos_dips, lower * s.cos_dips
        rjb = np.hypot(dx, y - np.clip(y, np.minimum(*edges), np.maximum(*edges)))
        rrup = to_plane(upper, 0.0)
        seismogenic = np.clip((self.seismogenic_depth - s.tops) / s.sin_dips, upper, lower)
        nearest = np.arange(len(along)), rrup.argmin(axis=1)
        rx = (y - edges[0]) * np.where(s.cos_dips < 0, -1, 1)
        crossings = self._crossings(vector)
        crossed = ((along[:, :1] <= crossings) & (crossings < along[:, 1:])).sum(axis=1)
        return Distances(
            rjb.min(axis=1),
            rrup[nearest],
            to_plane(seismogenic, self.seismogenic_depth).min(axis=1),
            rx[nearest],
            crossed % 2.0,
            (s.starts + foot)[nearest],
        )

    def _crossings(self, vector: np.ndarray) -> np.ndarray:
        """Return where a line up dip from the site, square to the whole trace, crosses the top edge."""
        s = self.segments
        along, across = np.moveaxis((vector - s.ends) @ s.chord.T, -1, 0)
        astride = (along[:, 0] >= 0) != (along[:, 1] >= 0)
        along, across = along[astride], across[astride]
        share = along[:, 0] / (along[:, 0] - along[:, 1])
        down_dip = across[:, 0] + share * (across[:, 1] - across[:, 0]) > 0
        return (s.starts[astride] + share * s.lengths[astride])[down_dip]
