"""Hazard curves, from which maps and spectra are read."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import hazard
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec


@dataclass(frozen=True, eq=False)
class Curves:
    """`rates` is [site, intensity measure, level], over the points of the spec's area."""

    spec: Spec
    rates: np.ndarray

    def ground_motion(self, poe: float, years: float, imt: int = 0) -> np.ndarray:
        return hazard.ground_motion(self.spec.settings.levels, self.rates[:, imt], poe, years)


def compute_here(
    subject: HazardModel, spec: Spec, report: Callable[[int, int], None] = lambda done, total: None
) -> Curves:
    """Every source at every site, in this process, reading and storing no result."""
    return compute_model(subject.source_model(), spec, report)


def compute_model(
    model: hazard.SourceModel, spec: Spec, report: Callable[[int, int], None] = lambda done, total: None
) -> Curves:
    points, tiles = spec.area.points(), spec.area.tiles()
    rates = np.empty((len(points), len(spec.settings.imts), len(spec.settings.levels)))
    for done, sites in enumerate(tiles):
        report(done, len(tiles))
        rates[sites] = hazard.hazard_curves(model, points[sites, 0], points[sites, 1], spec.settings)
    report(len(tiles), len(tiles))
    return Curves(spec, rates)
