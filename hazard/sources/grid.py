"""Gridded seismicity: vertical strike-slip earthquakes about the centres of cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazard.geo.surface import SEISMOGENIC_DEPTH, flatten
from hazard.geo.traces import arc_distances, unit_vectors
from hazard.gmm import Scenario
from hazard.gmm.base import Values
from hazard.mfd.scaling import rupture_length
from hazard.settings import Settings
from hazard.sources.base import CompactSource, Ruptures, digest_of

FINITE_FROM, ASPECT_RATIO = 6.0, 1.5
CRUST_DEPTH = 14.0  # only the NGA-West2 models ask for a width; this is the limit that UCERF3's grid has


def crustal_tops(magnitudes: np.ndarray) -> np.ndarray:
    """Return the depth in km to the top of a gridded rupture."""
    return np.where(magnitudes < 6.5, 5.0, 1.0)


def mean_rjb(distance: Values, length: Values) -> np.ndarray:
    """Return the mean over all strikes of Rjb to a vertical rupture whose centre is `distance` away."""
    d, half = np.broadcast_arrays(np.asarray(distance, dtype=float), np.asarray(length) / 2)
    # Within `turn` of pointing at the site the rupture's tip is nearest; beyond it, its side, d sin(angle).
    side = np.minimum(half, d)
    turn = np.arccos(np.divide(side, d, out=np.ones(d.shape), where=d > 0))
    total = side
    for node, weight in zip(*_GAUSS, strict=True):
        tip = np.sqrt((d - half) ** 2 + 4 * d * half * np.sin(turn * (node + 1) / 4) ** 2)
        total = total + weight * turn / 2 * tip
    return total / (np.pi / 2)


_GAUSS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class GridSource(CompactSource):
    """Cell c has its first `counts[c]` magnitudes, at `cell_rates[c]` × `rates[m]` a year.

    `tops` is each magnitude's depth. If `finite`, earthquakes from M 6 have a length, along `strike` or
    averaged over all strikes. The reach is measured to a cell's centre.
    """

    lons: np.ndarray
    lats: np.ndarray
    cell_rates: np.ndarray
    counts: np.ndarray
    magnitudes: np.ndarray
    rates: np.ndarray
    tops: np.ndarray
    strike: float | None = None
    finite: bool = True
    slab: bool = False

    @cached_property
    def earthquakes_digest(self) -> str:
        """Equal for grids that differ only in their cells."""
        return digest_of(self.gmm_set.key, self.magnitudes, self.rates, self.tops, self.finite, self.slab)

    @cached_property
    def digest(self) -> str:
        cells = (self.lons, self.lats, self.cell_rates, self.counts)
        return digest_of("grid", self.kind, self.earthquakes_digest, self.strike, *cells)

    @cached_property
    def frames(self) -> np.ndarray:
        """Unit vectors [cell, centre or along strike or to its right, xyz]."""
        up, strike = unit_vectors(self.lons, self.lats), math.radians(self.strike or 0.0)
        east = unit_vectors(self.lons + 90, np.zeros_like(self.lons))
        along = math.cos(strike) * np.cross(up, east) + math.sin(strike) * east
        return np.stack([up, along, np.cross(along, up)], axis=1)

    @cached_property
    def circle(self) -> tuple[np.ndarray, float]:
        centre = unit_vectors(np.median(self.lons), np.median(self.lats))
        return centre, float(arc_distances(self.frames[:, 0], centre).max())

    def lengths(self, settings: Settings) -> np.ndarray:
        finite = (self.magnitudes >= FINITE_FROM) & (self.finite and not settings.point_sources)
        return np.where(finite, rupture_length(self.magnitudes), 0.0)

    def scenario(self, index: int, rjb: np.ndarray) -> Scenario:
        magnitude, top = self.magnitudes[index], self.tops[index]
        room = max(CRUST_DEPTH - top, 0.0) if self.finite else 0.0
        width = min(rupture_length(magnitude) / ASPECT_RATIO, room)
        return Scenario(
            magnitude,
            rjb=rjb,
            rrup=np.hypot(rjb, top),
            rseis=np.hypot(rjb, max(top, SEISMOGENIC_DEPTH)),
            rx=-rjb,
            width=width,
            ztor=top,
            zhyp=top + width / 2,
            slab=self.slab,
        )

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        vector = unit_vectors(lon, lat)
        near = arc_distances(self.frames[:, 0], vector) <= self.gmm_set.max_distance(settings)
        along, across = flatten(self.frames[near], vector)
        cell_rates, counts = self.cell_rates[near], self.counts[near]
        for index, length in enumerate(self.lengths(settings)[: counts.max(initial=0)]):
            has = counts > index
            if self.strike is None and length:
                rjb = mean_rjb(np.hypot(along[has], across[has]), length)
            else:
                rjb = np.hypot(np.maximum(np.abs(along[has]) - length / 2, 0), across[has])
            yield Ruptures(cell_rates[has] * self.rates[index], self.scenario(index, rjb))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        if section is not None:
            return np.empty(0), np.empty(0)
        by_count = np.bincount(self.counts, self.cell_rates, len(self.magnitudes) + 1)
        return self.magnitudes, self.rates * np.cumsum(by_count[::-1])[::-1][1:]
