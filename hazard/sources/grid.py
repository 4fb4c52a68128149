"""Gridded seismicity: vertical strike-slip earthquakes about the centres of cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hazard.calc import tables
from hazard.geo.sites import Sites
from hazard.geo.surface import SEISMOGENIC_DEPTH, flatten
from hazard.geo.traces import EARTH_RADIUS, arc_distances, unit_vectors
from hazard.gmm import Scenario
from hazard.gmm.base import Values
from hazard.mfd.scaling import rupture_length
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source, digest_of, within
from hazard.sources.gmm_set import GmmSet

FINITE_FROM = 6.0
CRUST_DEPTH = 14.0  # only the NGA-West2 models ask for a width; this is the limit that UCERF3's grid has
BAND = 0.1  # degrees of latitude by which cells are indexed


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


def ring(distance: Values) -> np.ndarray:
    """Rings are 0.5 km wide at the site, and 5% of the distance far away."""
    return (20 * np.log1p(distance / 10)).astype(int)


class Cells(NamedTuple):
    """Cells by band of latitude and then longitude; band b starts at `bands[b]`."""

    bands: np.ndarray
    lons: np.ndarray
    frames: np.ndarray
    rates: np.ndarray
    counts: np.ndarray
    xyz: np.ndarray  # the centres, and below the rates, in single precision for the kernel
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class GridSource(Source):
    """Cell c has its first `counts[c]` magnitudes, at `cell_rates[c]` × `rates[m]` a year.

    `tops` is each magnitude's depth. If `finite`, earthquakes from M 6 have a length, along `strike` or
    averaged over all strikes. The reach is measured to a cell's centre.
    """

    slug: str
    name: str
    kind: str
    gmm_set: GmmSet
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
    def _earthquakes(self) -> str:
        return digest_of(self.gmm_set.key, self.magnitudes, self.rates, self.tops, self.finite, self.slab)

    @cached_property
    def digest(self) -> str:
        cells = (self.lons, self.lats, self.cell_rates, self.counts)
        return digest_of("grid", self.kind, self._earthquakes, self.strike, *cells)

    @cached_property
    def _cells(self) -> Cells:
        band = self._band(self.lats)
        order = np.lexsort((self.lons, band))
        order = order[self.counts[order] > 0]
        lons, strike = self.lons[order], math.radians(self.strike or 0.0)
        up = unit_vectors(lons, self.lats[order])
        east = unit_vectors(lons + 90, np.zeros_like(lons))
        north = np.cross(up, east)
        along = math.cos(strike) * north + math.sin(strike) * east
        frames = np.stack([up, along, np.cross(along, up)], axis=1)
        bands = np.searchsorted(band[order], np.arange(self._band(90.0) + 2))
        rates, xyz = self.cell_rates[order], up.T.astype(np.float32, order="C")
        return Cells(bands, lons, frames, rates, self.counts[order], xyz, rates.astype(np.float32))

    @staticmethod
    def _band(lats: Values) -> np.ndarray:
        return np.floor((np.clip(lats, -90, 90) + 90) / BAND + 0.25).astype(int)

    @cached_property
    def _cap(self) -> tuple[np.ndarray, float]:
        vectors = unit_vectors(self.lons, self.lats)
        centre = unit_vectors(np.median(self.lons), np.median(self.lats))
        return centre, float(arc_distances(vectors, centre).max())

    def _lengths(self, settings: Settings) -> np.ndarray:
        finite = (self.magnitudes >= FINITE_FROM) & (self.finite and not settings.point_sources)
        return np.where(finite, rupture_length(self.magnitudes), 0.0)

    def _scenario(self, index: int, rjb: np.ndarray) -> Scenario:
        magnitude, top = self.magnitudes[index], self.tops[index]
        width = min(rupture_length(magnitude) / 1.5, max(CRUST_DEPTH - top, 0.0)) if self.finite else 0.0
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
        cells, vector = self._cells, unit_vectors(lon, lat)
        near = arc_distances(cells.frames[:, 0], vector) <= self.gmm_set.max_distance(settings)
        along, across = flatten(cells.frames[near], vector)
        cell_rates, counts = cells.rates[near], cells.counts[near]
        for index, length in enumerate(self._lengths(settings)[: counts.max(initial=0)]):
            has = counts > index
            if self.strike is None and length:
                rjb = mean_rjb(np.hypot(along[has], across[has]), length)
            else:
                rjb = np.hypot(np.maximum(np.abs(along[has]) - length / 2, 0), across[has])
            yield Ruptures(cell_rates[has] * self.rates[index], self._scenario(index, rjb))

    def ruptures_at(self, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
        """Cells in one ring about a site are merged, at their rate-weighted mean distance."""
        cells, reach = self._cells, self.gmm_set.max_distance(settings)
        near, rings = self.reaches(sites, settings).nonzero()[0], int(ring(reach)) + 2
        for chunk in np.array_split(near, len(near) // 64 + 1):
            cosines = sites.vectors[chunk] @ cells.frames[:, 0].T
            site, cell = np.nonzero(cosines >= math.cos(reach / EARTH_RADIUS))
            along, across = flatten(cells.frames[cell], sites.vectors[chunk[site]])
            distance, counts, rates = np.hypot(along, across), cells.counts[cell], cells.rates[cell]
            index = site * rings + ring(distance)
            for m, length in enumerate(self._lengths(settings)[: counts.max(initial=0)]):
                if self.strike is not None:
                    distance = np.hypot(np.maximum(np.abs(along) - length / 2, 0), across)
                    index = site * rings + ring(distance)
                kept = rates * (counts > m)
                totals = np.bincount(index, kept)
                used = totals.nonzero()[0]
                rjb = np.bincount(index, kept * distance)[used] / totals[used]
                rjb = mean_rjb(rjb, length) if self.strike is None and length else rjb
                yield chunk[used // rings], Ruptures(totals[used] * self.rates[m], self._scenario(m, rjb))

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        centre, radius = self._cap
        return within(sites, centre, radius + self.gmm_set.max_distance(settings))

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        if section is not None:
            return np.empty(0), np.empty(0)
        by_count = np.bincount(self.counts, self.cell_rates, len(self.magnitudes) + 1)
        return self.magnitudes, self.rates * np.cumsum(by_count[::-1])[::-1][1:]

    def _table(self, settings: Settings, oriented: bool) -> np.ndarray:
        nodes = tables.distance_nodes(self.gmm_set.max_distance(settings))
        table = tables.aligned_zeros(len(self.magnitudes), len(nodes), tables.columns(settings))
        total = np.zeros(())
        for index, length in enumerate(self._lengths(settings)):
            scenario = self._scenario(index, nodes if oriented or not length else mean_rjb(nodes, length))
            predict = partial(self.gmm_set.predictions, scenario, settings=settings)
            rows = tables.chances(predict, nodes.shape, settings)
            total = rows * self.rates[index] + (0 if oriented else total)
            table[index, :, : rows.shape[1]] = total
        return table

    def _windows(self, sites: Sites, reach: float) -> np.ndarray:
        """Return each site's first and last band, and least and greatest longitude, of cells in reach."""
        arc = reach / EARTH_RADIUS
        sine = np.minimum(math.sin(arc) / np.cos(np.radians(sites.lats)), 1)
        turn = np.degrees(np.arcsin(sine)) + 1e-6
        turn[(sine == 1) | (np.abs(sites.lons) + turn > 180)] = 360  # over a pole or the date line
        south, north = (self._band(sites.lats + sign * math.degrees(arc)) for sign in (-1, 1))
        return np.column_stack([south, north, sites.lons - turn, sites.lons + turn])

    def add_tuned(self, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
        near = self.reaches(sites, settings).nonzero()[0]
        if not near.size:
            return
        if settings.truncation == 0:  # a table would smear the steps of a median
            self.add_plain(out, sites, settings, weight)
            return
        from hazard.calc import kernels

        lengths, reach = self._lengths(settings), float(self.gmm_set.max_distance(settings))
        oriented = self.strike is not None and bool(lengths.any())
        table = tables.remembered(
            settings, (self._earthquakes, oriented), lambda: self._table(settings, oriented)
        )
        where = (sites.vectors, near, self._windows(sites[near], reach))
        halves = lengths / 2 if oriented else np.empty(0)
        kernels.add_cells(out.reshape(len(sites), -1), *where, self._cells, halves, reach, table, weight)
