"""Magnitude from a rupture's area in km², and its length in km from magnitude."""

import math
from typing import NamedTuple

import numpy as np


class AreaRelation(NamedTuple):
    """Magnitude = intercept + slope × log10 area, for areas from `min_area`."""

    min_area: float
    intercept: float
    slope: float


# Petersen and others (1996), equation 4; Cao and others (2003).
RELATIONS = {
    "wells-coppersmith": AreaRelation(0.0, 4.07, 0.98),
    "ellsworth": AreaRelation(500.0, 4.2, 1.0),
    "hanks-bakun": AreaRelation(468.0, 3.07, 4 / 3),
}
UCERF3 = AreaRelation(0.0, 4.00, 1.06)  # fits UCERF3's published ruptures to 0.02
# Wells and Coppersmith (1994), by rake: log10 of the surface rupture length is a + b M.
SURFACE_LENGTHS = {0.0: (-3.55, 0.74), 90.0: (-2.86, 0.63), -90.0: (-2.01, 0.50)}


def relation_at(name: str, area: float) -> AreaRelation:
    """Return the named relation, or Wells and Coppersmith's for an area too small for it."""
    return RELATIONS[name if area >= RELATIONS[name].min_area else "wells-coppersmith"]


def magnitude_from_area(name: str, area: float) -> float:
    relation = relation_at(name, area)
    return relation.intercept + relation.slope * math.log10(area)


def ucerf3_magnitude(area: np.ndarray | float) -> np.ndarray:
    return UCERF3.intercept + UCERF3.slope * np.log10(area)


def rupture_length(magnitude: np.ndarray | float) -> np.ndarray | float:
    """Wells and Coppersmith (1994), all styles, as the USGS codes invert it."""
    return 10 ** (-3.22 + 0.69 * magnitude)


def surface_rupture_length(magnitude: float, rake: float) -> float:
    """Wells and Coppersmith (1994), for a rake of 0, 90 or −90."""
    a, b = SURFACE_LENGTHS[rake]
    return 10 ** (a + b * magnitude)


def interface_length(magnitude: float) -> float:
    """As in the USGS's input files for Cascadia (Petersen and others, 2020)."""
    return 10 ** ((magnitude - 4.94) / 1.39)
