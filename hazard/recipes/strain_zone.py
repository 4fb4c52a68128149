"""A zone whose earthquakes follow from its strain rate, by Anderson's (1979) equations 2 and 9a."""

from dataclasses import replace

import numpy as np

from hazard.geo.traces import polygon_area
from hazard.recipes.custom import area_source
from hazard.records import SourceRecord
from hazard.seismicity import anderson
from hazard.sources.gmm_set import GmmSet
from hazard.sources.grid import GridSource

FORM = "strain-zone"
WIDEST_SPACING = 0.1  # degrees, as in the published grids
FEWEST_CELLS = 100


def moment_rate(record: SourceRecord) -> float:
    p = record.parameters
    return anderson.moment_rate_from_strain(polygon_area(p["border"]), p["strain_rate"], p["depth"])


def magnitude_rates(record: SourceRecord) -> tuple[np.ndarray, np.ndarray]:
    p = record.parameters
    spent = record.weight * moment_rate(record)
    return anderson.binned_rates(spent, p["b"], p["min_magnitude"], p["max_magnitude"])


def as_source(record: SourceRecord, gmm_set: GmmSet) -> GridSource:
    """Spread the earthquakes evenly over cells that rupture as the recipe's background does."""
    border, spacing = record.parameters["border"], WIDEST_SPACING
    while polygon_area(border) < FEWEST_CELLS * (100 * spacing) ** 2:
        spacing /= 2
    magnitudes, rates = magnitude_rates(record)
    points = area_source(record.name, border, magnitudes, rates, gmm_set.models, spacing=spacing)
    assert isinstance(points, GridSource)
    tops = np.where(magnitudes < 6.5, 5.0, 1.0)
    return replace(points, slug=record.slug, kind=record.kind, gmm_set=gmm_set, tops=tops, finite=True)
