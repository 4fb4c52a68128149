"""A zone whose earthquakes follow from its strain rate, by Anderson's (1979) equations 2 and 9a."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hazard.geo.traces import Line, polygon_area
from hazard.recipes.checks import check_line, check_number
from hazard.recipes.custom import area_source
from hazard.recipes.form import Form, Reader
from hazard.records import SourceRecord
from hazard.seismicity import anderson
from hazard.sources.gmm_set import GmmSet
from hazard.sources.grid import GridSource, crustal_tops

MAX_SPACING = 0.1  # degrees, as in the published grids
MIN_CELLS = 100
MAX_B = 1.49  # just under the 1.5 at which equation 9a fails


@dataclass(frozen=True, eq=False)
class StrainZoneForm(Form):
    """The border is (lon, lat) round the zone, the strain rate is per year, and the depth is in km."""

    name = "strain-zone"
    border: Line
    strain_rate: float
    depth: float
    b: float
    min_magnitude: float
    max_magnitude: float

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        p = Reader.of(record, "border", "strain_rate", "depth", "b", "min_magnitude", "max_magnitude")
        border = check_line(p.get("border"), "border").tolist()
        check_number(round(polygon_area(border), 3), "the area inside border, in km²,", 1, 2e6)
        strain_rate = p.number("strain_rate", 1e-12, 1e-4, what="strain_rate, per year,")
        depth, b = p.number("depth", 0, 100, above=True), p.number("b", 0, MAX_B, above=True)
        low = p.magnitude("min_magnitude")
        return cls(
            record, border, strain_rate, depth, b, low, p.magnitude("max_magnitude", round(low + 0.1, 6))
        )

    @property
    def moment_rate(self) -> float:
        """In N·m/yr, with the source's weight."""
        area = polygon_area(self.border)
        return self.record.weight * anderson.moment_rate_from_strain(area, self.strain_rate, self.depth)

    def magnitude_rates(self) -> tuple[np.ndarray, np.ndarray]:
        return anderson.binned_rates(self.moment_rate, self.b, self.min_magnitude, self.max_magnitude)

    def source(self, gmm_set: GmmSet) -> GridSource:
        """Spread the earthquakes evenly over cells that rupture as the recipe's background does."""
        record, spacing = self.record, MAX_SPACING
        while polygon_area(self.border) < MIN_CELLS * (100 * spacing) ** 2:
            spacing /= 2
        magnitudes, rates = self.magnitude_rates()
        points = area_source(record.name, self.border, magnitudes, rates, gmm_set.models, spacing=spacing)
        assert isinstance(points, GridSource)
        tops = crustal_tops(magnitudes)
        return replace(points, slug=record.slug, kind=record.kind, gmm_set=gmm_set, tops=tops, finite=True)
