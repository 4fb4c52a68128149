"""The three interface models of 2018 against the tables of the USGS's nshmp-haz.

That program gives AM09's site term ln(PGA) where the term takes PGA, so its soil never softens. The slip is
put into our value here, and only here. It reaches Zhao06 too, which follows AM09 beyond 5 s.
"""

import csv
import math
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from hazard.gmm import Scenario, am09, ground_motion_model
from hazard.gmm.base import Values, imt_period
from verification.base import SHARED, Comparison

TABLES = SHARED / "verification" / "gmm" / "tables"
MODELS = {"AM09": "AM_09_INTERFACE", "BCHydro12": "BCHYDRO_12_INTERFACE", "Zhao06": "ZHAO_06_INTERFACE"}
FILES = {"interface": "", "basin-amp": "_BASIN"}  # each with the ending of its models' names
LIMIT = 1e-9

_site_term = am09.site_term


def _their_site_term(vs30: float, rock_pga: Values, period: float) -> Values:
    return _site_term(vs30, np.log(rock_pga), period)


def _scenarios(file: str) -> list[Scenario]:
    rows = csv.DictReader((TABLES / f"{file}-inputs.csv").read_text().splitlines())
    return [
        Scenario(
            float(row["Mw"]),
            rrup=float(row["rRup"]),
            vs30=float(row["vs30"]),
            z2p5=None if row["z2p5"] == "NaN" else float(row["z2p5"]),
        )
        for row in rows
    ]


def rows(name: str) -> Iterator[tuple[str, Scenario, float, float, float]]:
    """Yield each of a model's rows: its key, scenario and period, and their median (g) and sigma."""
    for file, ending in FILES.items():
        scenarios = _scenarios(file)
        for key, median, sigma in csv.reader((TABLES / f"{file}-results.csv").read_text().splitlines()):
            row, model, imt = key.split("-")
            if model == MODELS[name] + ending:
                period = imt_period(imt if imt == "PGA" else imt.replace("P", "."))
                yield key, scenarios[int(row)], period, float(median), float(sigma)


def errors_as_computed(name: str) -> dict[str, float]:
    """The larger absolute error of each row's median (g) and sigma."""
    errors = {}
    for key, scenario, period, median, sigma in rows(name):
        # The equation itself, since some rows have a Vs30 that `predict` refuses.
        ln_median, our_sigma = ground_motion_model(name).equation(scenario, period)
        errors[key] = max(abs(math.exp(ln_median) - median), abs(float(our_sigma) - sigma))
    return errors


def compare(name: str) -> Comparison:
    with patch.object(am09, "site_term", _their_site_term):
        return Comparison.of(name, errors_as_computed(name), LIMIT)


def comparisons() -> list[Comparison]:
    return [compare(name) for name in MODELS]
