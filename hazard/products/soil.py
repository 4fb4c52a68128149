"""Motion on soil: by the NEHRP factors as Table 1 of Cao and others (2003) prints them, or by site terms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hazard.calc.curves import ground_motion, hazard_curves
from hazard.errors import HazardError, known_name
from hazard.gmm import ground_motion_model, sadigh97, youngs97
from hazard.gmm.base import imt_name, imt_period
from hazard.model import SourceModel
from hazard.settings import Settings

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
# The middle of each class's range. Class E has no lower end, and ASK14 and CY14 do not go below its upper.
CLASS_VS30 = {"B": 1130.0, "C": 560.0, "D": 270.0, "E": 180.0}
# Sites with more different Vs30 values than this are interpolated between these.
VS30_STEPS = (180.0, 205.0, 235.0, 270.0, 310.0, 360.0, 450.0, 560.0, 660.0, 760.0, 930.0, 1130.0, HARD_ROCK)
ROCK_ABOVE = {"Sadigh97": sadigh97.ROCK_ABOVE, "Youngs97": youngs97.ROCK_ABOVE}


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


def _names(model: SourceModel, settings: Settings) -> set[str]:
    gmm_sets = (source.gmm_set for _, source in model.chosen(settings.kinds))
    return {settings.gmm} if settings.gmm else {n for each in gmm_sets for n in each.models + each.pga_models}


def has_site_terms(model: SourceModel, settings: Settings) -> bool:
    """Whether every ground-motion model holds for every class, whatever kinds and periods are asked for."""
    names = _names(model, replace(settings, kinds=None))
    return bool(names) and all(ground_motion_model(n).covers(vs30) for n in names for vs30 in VS30_STEPS)


def rock_or_soil_models(model: SourceModel, settings: Settings) -> dict[str, float]:
    """Return the models in use whose site term tells only rock from soil, with the Vs30 that parts them."""
    return {name: vs30 for name, vs30 in ROCK_ABOVE.items() if name in _names(model, settings)}


def motion_at_vs30(
    model: SourceModel, points: np.ndarray, vs30: np.ndarray, settings: Settings, poe: float, years: float
) -> np.ndarray:
    """Return the motion in g of the first intensity measure at each (lon, lat), at that site's own Vs30.

    A Vs30 below 180 m/s counts as 180, as class E does. One above 1,500 m/s, or unknown (NaN), gives NaN.
    """
    usable = _classes(vs30) != ""
    speeds = np.maximum(np.where(usable, vs30, np.nan), VS30_STEPS[0])
    steps = np.unique(speeds[usable])
    if len(steps) > len(VS30_STEPS):
        steps = np.array(VS30_STEPS)
    ln_motion = np.where(usable, 0.0, np.nan)
    for step in steps:
        weights = np.interp(np.log(speeds), np.log(steps), steps == step)
        if (here := usable & (weights > 0)).any():
            rates = hazard_curves(model, points[here, 0], points[here, 1], replace(settings, vs30=step))[:, 0]
            ln_motion[here] += weights[here] * np.log(ground_motion(settings.levels, rates, poe, years))
    return np.exp(ln_motion)
