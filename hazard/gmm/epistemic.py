"""The epistemic branches that the USGS maps add to each ground-motion model: a shift down, none, and up."""

import numpy as np

from hazard.gmm import Scenario
from hazard.gmm.base import Values

# Shifts of the ln median by Rjb (rows) and magnitude (columns), from the 2018 national model's western
# faults (usgs/nshm-cous-2018).
SHIFTS = np.array([[0.37, 0.25, 0.40], [0.22, 0.23, 0.36], [0.22, 0.23, 0.33]])
RJB_STEPS, MAGNITUDE_STEPS = (10.0, 30.0), (6.0, 7.0)
OUTER_WEIGHT = 0.185


def branches(scenario: Scenario) -> list[tuple[float, Values]]:
    """Return each branch's weight and its shift of the ln median."""
    shift = SHIFTS[np.digitize(scenario.rjb, RJB_STEPS), np.digitize(scenario.magnitude, MAGNITUDE_STEPS)]
    return [(OUTER_WEIGHT, -shift), (1 - 2 * OUTER_WEIGHT, 0.0), (OUTER_WEIGHT, shift)]
