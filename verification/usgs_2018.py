"""The mix of the two UCERF3 models against the curves of the USGS's 2018 national model."""

import json

import numpy as np

import hazard
from verification import published
from verification.base import MAP_RATES, SHARED, Comparison, motions_at

FOLDER = SHARED / "verification" / "usgs-2018"
SITES = {"Los Angeles": (-118.25, 34.05), "San Francisco": (-122.40, 37.75)}
IMTS = {
    "PGA": "Peak Ground Acceleration",
    "SA0.2": "0.20 Second Spectral Acceleration",
    "SA1.0": "1.00 Second Spectral Acceleration",
}


def compare(site: str) -> Comparison:
    """Relative errors in ground motion at 10% and 2% in 50 years, both read at the USGS's levels."""
    curves = json.loads((FOLDER / f"e2e-wus-2018-{site.upper().replace(' ', '_')}_CA.json").read_text())
    errors: dict[str, float] = {}
    for imt, key in IMTS.items():
        levels, theirs = np.exp(curves[key]["xs"]), np.array(curves[key]["ys"])
        settings = hazard.Settings(imts=(imt,), levels=tuple(levels))
        ours = hazard.hazard_curves(published.model("ucerf3"), *SITES[site], settings)[0, 0]
        ratios = motions_at(MAP_RATES, levels, ours) / motions_at(MAP_RATES, levels, theirs)
        errors |= {f"{imt}, {poe}%": ratio - 1 for poe, ratio in zip((10, 2), ratios, strict=True)}
    return Comparison.of(site, errors, 0.03)


def comparisons() -> list[Comparison]:
    return [compare(site) for site in SITES]
