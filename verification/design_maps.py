"""The 2002 model against the USGS's own 2002 map, as its design service gives it for the AASHTO 2009 code."""

import csv
import math

import numpy as np

import hazard
from verification import published
from verification.base import SHARED, Comparison, motions_at

FOLDER = SHARED / "verification" / "design-maps"
COLUMNS = {"PGA": "pga", "SA0.2": "ss", "SA1.0": "s1"}
RATE = -math.log1p(-0.07) / 75  # 7% in 75 years
LIMIT = 0.08


def compare(imt: str) -> Comparison:
    """Relative errors in ground motion, at the sites that have a value."""
    with (FOLDER / "aashto-2009.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row[COLUMNS[imt]]]
    lons, lats = np.array([(row["lon"], row["lat"]) for row in rows], float).T
    settings = hazard.Settings(imts=(imt,))
    curves = hazard.hazard_curves(published.model("2002"), lons, lats, settings)[:, 0]
    errors = {
        row["site"]: motions_at(np.array([RATE]), settings.levels, curve)[0] / float(row[COLUMNS[imt]]) - 1
        for row, curve in zip(rows, curves, strict=True)
    }
    return Comparison.of(f"2002, {imt}", errors, LIMIT)


def comparisons() -> list[Comparison]:
    return [compare(imt) for imt in COLUMNS]
