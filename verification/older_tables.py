"""The models from before 2005 against the tables of the USGS's nshmp-haz.

That program takes the hanging wall, the mechanism and BJF97's sigma otherwise than the 2002 maps do; those
are given to the models as inputs. Its slips in AS97 and CB03 are put into our value here, and only here.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hazard.gmm import Scenario, as97, bjf97, cb03, ground_motion_model
from hazard.gmm.base import Prediction, imt_period
from verification.base import SHARED, Comparison

TABLES = SHARED / "verification" / "gmm" / "tables"
COLUMNS = ("magnitude", "rjb", "rrup", "rx", "dip", "width", "ztor", "zhyp", "rake", "vs30")
LIMIT = 1e-9
RANDOM_COMPONENT_SIGMA = {0.0: 0.495, 0.2: 0.470, 1.0: 0.569, 2.0: 0.622}


def _bjf97(s: Scenario, period: float) -> Prediction:
    # Their sigma is the paper's for a random component; the reference curves check ours.
    return bjf97.equation(s, period)[0], RANDOM_COMPONENT_SIGMA[period]


def _as97(s: Scenario, period: float) -> Prediction:
    # Their hanging wall is any site over a dipping rupture, however steep.
    over = s.rjb == 0 and s.dip < 90
    ln_median, sigma = as97.equation(replace(s, hanging_wall=float(over), dip=45.0), period)
    c, m = as97.COEFFICIENTS[period], float(s.magnitude)
    if m > as97.C1:  # they flip the sign of a4
        ln_median = ln_median - 2 * as97.A4 * (m - as97.C1)
    elif 5.8 < m < as97.C1:  # and drop (M - 5.8) from f3
        ln_median = ln_median + (c["a6"] - c["a5"]) / 0.6 * (1 - (m - 5.8))
    return ln_median, sigma


def _cb03(s: Scenario, period: float) -> Prediction:
    c = cb03.COEFFICIENTS[period]
    wall = max(1 - float(s.rjb) / 5, 0.0) * (s.dip <= 70)
    f3 = (c["c10"] + c["c11"]) / 2  # they multiply f5 by this
    return cb03.terms(s.magnitude, np.maximum(s.rrup, 3), 0.5, 0.5, wall * f3, period)


def _subduction(name: str, slab: bool) -> Callable[[Scenario, float], Prediction]:
    def predict(s: Scenario, period: float) -> Prediction:
        depth = 20.0 if name == "AB03" and not slab else s.ztor
        return ground_motion_model(name).predict(replace(s, zhyp=depth, slab=slab), period)

    return predict


# Our name: their name, the files' prefixes, and our value as they would compute it.
MODELS = {
    "BJF97, median": ("BJF_97", "ceus-vs760", "legacy-vs760", _bjf97),
    "AS97": ("AS_97", "ceus-vs760", "legacy-vs760", _as97),
    "CB03": ("CB_03", "ceus-vs760", "legacy-vs760", _cb03),
    "Youngs97, interface": ("YOUNGS_97_INTERFACE", "interface", "interface", _subduction("Youngs97", False)),
    "Youngs97, slab": ("YOUNGS_97_SLAB", "slab", "slab", _subduction("Youngs97", True)),
    "AB03, interface": ("AB_03_GLOBAL_INTERFACE", "interface", "interface", _subduction("AB03", False)),
    "AB03, slab": ("AB_03_GLOBAL_SLAB", "slab", "slab", _subduction("AB03", True)),
}


def compare(name: str) -> Comparison:
    """The larger absolute error of median (g) and sigma, in each row at 760 m/s."""
    their_name, inputs, results, predict = MODELS[name]
    lines = (TABLES / f"{inputs}-inputs.csv").read_text().splitlines()[1:]
    scenarios = [Scenario(**dict(zip(COLUMNS, map(float, line.split(",")), strict=False))) for line in lines]  # type: ignore[arg-type]
    errors = {}
    for line in (TABLES / f"{results}-results.csv").read_text().splitlines():
        key, median, sigma = line.split(",")
        row, model, imt = key.split("-")
        if model != their_name or scenarios[int(row)].vs30 != 760:
            continue
        period = imt_period(imt if imt == "PGA" else imt.replace("P", "."))
        ln_median, our_sigma = predict(scenarios[int(row)], period)
        errors[key] = max(abs(math.exp(ln_median) - float(median)), abs(float(our_sigma) - float(sigma)))
    return Comparison.of(name, errors, LIMIT)


def comparisons() -> list[Comparison]:
    return [compare(name) for name in MODELS]
