"""Where past earthquakes would have shaken to Modified Mercalli VII, by a ground-motion model."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from hazard.geo.traces import EARTH_RADIUS, unit_vectors
from hazard.gmm import Scenario, ground_motion_model
from hazard.gmm.base import PGA
from hazard.settings import ALLUVIUM

MIN_MAGNITUDE = 5.5
FIRST_YEAR = 1800  # as in Figure 6 of Petersen and others (1996)
DAMAGING = 6.5  # the least intensity that rounds to VII


def intensity(pga: np.ndarray) -> np.ndarray:
    """Wald and others (1999), which holds from V to VIII. PGA is in g here and in cm/s² there."""
    return 3.66 * np.log10(pga * 980.665) - 1.66


def greatest_intensity(sites: np.ndarray, earthquakes: Iterable[tuple[float, np.ndarray]]) -> np.ndarray:
    """By BJF97's median on alluvium. An earthquake is its magnitude and the (lon, lat) of its rupture."""
    model, places = ground_motion_model("BJF97"), unit_vectors(*sites.T)
    strongest = np.full(len(sites), 1e-9)
    for magnitude, points in earthquakes:
        rjb = KDTree(unit_vectors(*points.T)).query(places)[0] * EARTH_RADIUS
        median = np.exp(model.predict(Scenario(magnitude, rjb=rjb, vs30=ALLUVIUM), PGA)[0])
        strongest = np.maximum(strongest, median)
    return intensity(strongest)
