"""UCERF3's ground motion: four NGA-West2 models and the added epistemic branches of the USGS maps."""

from collections.abc import Iterable, Iterator

import numpy as np

from hazard.gmm import Scenario
from hazard.gmm.base import Values
from hazard.gmm.mix import GmmSet
from hazard.settings import Settings

# Shifts of the ln median by Rjb (rows) and magnitude (columns), from the 2018 national model's western
# faults (usgs/nshm-cous-2018).
SHIFTS = np.array([[0.37, 0.25, 0.40], [0.22, 0.23, 0.36], [0.22, 0.23, 0.33]])
RJB_STEPS, MAGNITUDE_STEPS = (10.0, 30.0), (6.0, 7.0)
OUTER_WEIGHT = 0.185
SEISMOGENIC_DEPTH = 3.0


def added_epistemic(scenario: Scenario) -> Iterator[tuple[float, Values]]:
    shift = SHIFTS[np.digitize(scenario.rjb, RJB_STEPS), np.digitize(scenario.magnitude, MAGNITUDE_STEPS)]
    yield OUTER_WEIGHT, -shift
    yield 1 - 2 * OUTER_WEIGHT, 0.0
    yield OUTER_WEIGHT, shift


MOTION = GmmSet("UCERF3", ("ASK14", "BSSA14", "CB14", "CY14"), reach=300.0, branches=added_epistemic)


def is_smooth(settings: Settings) -> bool:
    """Whether the tuned path's interpolation holds: a low truncation makes the curves nearly steps."""
    return settings.truncation is None or settings.truncation >= 1


def is_nga(settings: Settings) -> bool:
    return settings.gmm is None or settings.gmm in MOTION.models


def scenario_of(table: Iterable[np.ndarray], rjb: np.ndarray, rrup: np.ndarray, rx: np.ndarray) -> Scenario:
    """From rows of magnitude, rake, dip, width and top. The last two fields serve the older models."""
    magnitude, rake, dip, width, ztor = table
    return Scenario(
        magnitude=magnitude,
        rake=rake,
        dip=dip,
        width=width,
        ztor=ztor,
        zhyp=mid_depth(dip, width, ztor),
        rjb=rjb,
        rrup=rrup,
        rx=rx,
        rseis=np.maximum(rrup, np.hypot(rjb, SEISMOGENIC_DEPTH)),
        hanging_wall=np.multiply(rx > 0, rjb <= rx, dtype=float),
    )


def mid_depth(dip: Values, width: Values, ztor: Values) -> Values:
    return ztor + width * np.sin(np.radians(dip)) / 2
