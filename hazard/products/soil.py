"""Firm-rock motion carried to soil by the NEHRP factors, as Table 1 of Cao and others (2003) prints them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hazard.errors import HazardError, known_name
from hazard.gmm.base import imt_name, imt_period

# Class E's last column is blank in the table.
SHORT_PERIOD = {
    "B": (1.0, 1.0, 1.0, 1.0, 1.0),
    "C": (1.2, 1.2, 1.0, 1.0, 1.0),
    "D": (1.6, 1.4, 1.2, 1.1, 1.0),
    "E": (2.5, 1.7, 1.2, 0.9),
}
LONG_PERIOD = {
    "B": (1.0, 1.0, 1.0, 1.0, 1.0),
    "C": (1.7, 1.6, 1.5, 1.4, 1.3),
    "D": (2.4, 2.0, 1.8, 1.6, 1.5),
    "E": (3.5, 3.2, 2.8, 2.4),
}
# The rock motions in g that head the columns, and the factors.
TABLES = {
    "PGA": ((0.1, 0.2, 0.3, 0.4, 0.5), SHORT_PERIOD),
    "SA0.3": ((0.25, 0.5, 0.75, 1.0, 1.25), SHORT_PERIOD),
    "SA1.0": ((0.1, 0.2, 0.3, 0.4, 0.5), LONG_PERIOD),
}
# The Vs30 in m/s at which classes D, C and B begin, and above which lies A, which the table lacks.
CLASS_EDGES = (180.0, 360.0, 760.0)
HARD_ROCK = 1500.0


class SoilMotion(NamedTuple):
    """`blank` marks where the table has no factor; there `motion` and `factor` are NaN."""

    motion: np.ndarray
    factor: np.ndarray
    blank: np.ndarray


def _classes(vs30: ArrayLike) -> np.ndarray:
    try:
        speeds = np.asarray(vs30, dtype=float)
    except (TypeError, ValueError) as error:
        raise HazardError(f"Vs30 must be numbers in m/s: {error}") from None
    if (wrong := speeds[speeds <= 0]).size:
        raise HazardError(f"a Vs30 is {wrong[0]:g} m/s; it must be above 0, or NaN where it is unknown")
    return np.where(
        speeds <= HARD_ROCK, np.array(list("EDCB"))[np.searchsorted(CLASS_EDGES, speeds, "right")], ""
    )


def soil_motion(
    rock_motion: ArrayLike, imt: str = "PGA", *, site_class: str | None = None, vs30: ArrayLike | None = None
) -> SoilMotion:
    """Correct motions in g at 760 m/s for one NEHRP class (B to E), or for the class of each Vs30 in m/s.

    Factors are linear between the table's columns. Class E past its last factor, a Vs30 above 1,500 m/s
    and an unknown (NaN) Vs30 are blank.
    """
    imt = imt_name(imt_period(imt))
    if imt not in TABLES:
        raise HazardError(f"the NEHRP factors are for {', '.join(TABLES)}, not {imt}")
    if (site_class is None) == (vs30 is None):
        raise HazardError("give either a site class or Vs30 values")
    columns, table = TABLES[imt]
    classes = np.array(known_name(site_class, table, "site class")) if vs30 is None else _classes(vs30)
    try:
        rock, classes = np.broadcast_arrays(np.asarray(rock_motion, dtype=float), classes)
    except ValueError as error:
        raise HazardError(
            f"the motions must be numbers, with one Vs30 for each or for all: {error}"
        ) from None
    if (rock < 0).any():
        raise HazardError("a ground motion is negative")
    factor = np.full(rock.shape, np.nan)
    for name, factors in table.items():
        here, beyond = classes == name, factors[-1] if len(factors) == len(columns) else np.nan
        factor[here] = np.interp(rock[here], columns[: len(factors)], factors, right=beyond)
    return SoilMotion(rock * factor, factor, np.isnan(factor) & ~np.isnan(rock))
