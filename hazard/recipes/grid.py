"""The stored form of gridded seismicity in the 1996 and 2002 recipes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import arc_distances, unit_vectors
from hazard.mfd.distributions import MAX_MAGNITUDE
from hazard.recipes.form import Form, Reader, identity
from hazard.recipes.rules import Rules
from hazard.records import SourceRecord
from hazard.sources.gmm_set import GmmSet
from hazard.sources.grid import GridSource, crustal_tops

DEEP = GmmSet("the mix for deep earthquakes", ("Youngs97", "AB03"), reach=200.0)
DEEP_DEPTH = 50.0
ARRAYS = {"lon": (-180, 180), "lat": (-90, 90), "rate": (0, 1e30), "max_magnitude": (0, MAX_MAGNITUDE)}


@dataclass(frozen=True, eq=False)
class GridForm(Form):
    """Each cell has the first `counts` of the magnitudes, and its `rates` are those of one bin at M 0."""

    name = "grid"
    b: float
    magnitudes: np.ndarray
    extensional: bool
    strike: float | None
    lons: np.ndarray
    lats: np.ndarray
    rates: np.ndarray
    counts: np.ndarray

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        known = ("b", "min_magnitude", "max_magnitude", "bin_width", "strike", "centres", "extensional")
        p = Reader.of(record, *known)
        b, low, width = p.number("b", 0, 3), p.magnitude("min_magnitude"), p.number("bin_width", 0.01, 1)
        high = p.magnitude("max_magnitude", round(low + width, 6))
        on_edges, extensional = p.choice("centres", ("edges", "inside")) == "edges", p.flag("extensional")
        strike = None if p.get("strike") is None else float(p.number("strike", -360, 360))
        arrays = _arrays(record)
        highs = arrays.get("max_magnitude", np.full(len(arrays["rate"]), high))
        counts = np.maximum(np.round((highs - low) / width).astype(int) + on_edges, 0)
        magnitudes = np.round(low + width * (np.arange(max(counts.max(), 1)) + (0.0 if on_edges else 0.5)), 6)
        cells = arrays["lon"], arrays["lat"], arrays["rate"], counts
        return cls(record, b, magnitudes, extensional, strike, *cells)

    def source(self, rules: Rules) -> GridSource:
        record, magnitudes, deep = self.record, self.magnitudes, self.record.kind == "deep"
        gmm_set = DEEP if deep else rules.extensional if self.extensional else rules.crustal
        cells = self.lons, self.lats, self.rates * record.weight, self.counts
        tops = np.full(len(magnitudes), DEEP_DEPTH) if deep else crustal_tops(magnitudes)
        earthquakes = magnitudes, 10 ** (-self.b * magnitudes), tops
        return GridSource(*identity(record), gmm_set, *cells, *earthquakes, strike=self.strike, slab=deep)


def _arrays(record: SourceRecord) -> dict[str, np.ndarray]:
    stored, arrays = Reader(record.arrays, "a grid's arrays", tuple(ARRAYS)).values, {}
    for name in dict.fromkeys(("lon", "lat", "rate", *stored)):
        values, (low, high) = np.asarray(stored.get(name, ())), ARRAYS[name]
        if values.ndim != 1 or not values.size or values.shape != np.shape(stored["lon"]):
            raise HazardError(f"the array {name} must have one value for each cell")
        if values.dtype.kind not in "fi" or not ((values >= low) & (values <= high)).all():
            raise HazardError(f"the array {name} must hold numbers from {low:g} to {high:g}")
        arrays[name] = np.asarray(values, dtype=float)
    return arrays


def in_extensional_region(lon: float, lat: float, forms: Sequence[Form]) -> bool:
    """The region has no outline of its own: it is where the extensional grids have most of the background."""
    grids = [form for form in forms if isinstance(form, GridForm) and form.record.kind == "background"]
    if not any(grid.extensional for grid in grids):
        return False
    balance = 0.0
    for grid in grids:
        band = np.abs(grid.lats - lat) < 0.15
        near = arc_distances(unit_vectors(grid.lons[band], grid.lats[band]), unit_vectors(lon, lat)) < 15
        balance += (1 if grid.extensional else -1) * grid.record.weight * grid.rates[band][near].sum()
    return balance > 0
