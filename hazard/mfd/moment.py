"""Seismic moment in N·m, from a magnitude or from slip."""

from typing import TypeVar

import numpy as np

RIGIDITY = 3e10  # Pa

Values = TypeVar("Values", float, np.ndarray)


def moment(magnitude: Values) -> Values:
    """Hanks and Kanamori (1979), with the constant of the USGS input files."""
    return 10 ** (1.5 * magnitude + 9.05)


def slip_moment_rate(area: float, slip_rate: float) -> float:
    """Return N·m/yr from an area in km² and its slip rate in mm/yr."""
    return RIGIDITY * area * 1e6 * slip_rate * 1e-3
