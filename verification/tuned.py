"""The tuned path against the plain one, which evaluates every rupture at every site."""

import numpy as np
import shapely

import hazard
from faultdb.published.region import california
from verification import published
from verification.base import MAP_RATES, Comparison, motions_at

SITES = 8
CASES = (
    ("1996", ("PGA", "SA1.0"), 760),
    ("2002", ("PGA", "SA1.0"), 760),
    ("fm3.1", ("PGA", "SA3.0"), 760),
    ("fm3.2", ("SA0.2", "SA1.0"), 220),
)


def random_sites(count: int, seed: int = 0) -> np.ndarray:
    """Return longitudes and latitudes in California."""
    state = california(published.ARCHIVES)
    points = np.random.default_rng(seed).uniform(state.bounds[:2], state.bounds[2:], (20 * count, 2))
    return points[shapely.contains_xy(state, *points.T)][:count].T


def sites_beside_faults(version: str, count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    points = np.concatenate([section.trace for section in published.records(version)[0] if section.trace])
    return (rng.choice(points, count) + rng.normal(0, 0.03, (count, 2))).T


def compare(version: str, imts: tuple[str, ...], vs30: float, count: int) -> Comparison:
    """Relative errors in ground motion at 10% and 2% in 50 years, by kind of source.

    There are `count` random sites in the state, and as many within a few kilometres of a fault.
    """
    model = published.model(version)
    lons, lats = np.hstack([random_sites(count), sites_beside_faults(version, count)])
    errors = {}
    for kind in dict.fromkeys(source.kind for source in model.sources):
        settings = hazard.Settings(imts=imts, vs30=vs30, kinds=(kind,))
        tuned, plain = (
            hazard.hazard_curves(model, lons, lats, settings, plain=flag) for flag in (False, True)
        )
        for site, imt in np.ndindex(tuned.shape[:2]):
            ours = motions_at(MAP_RATES, settings.levels, tuned[site, imt], extend=True)
            theirs = motions_at(MAP_RATES, settings.levels, plain[site, imt])
            for poe, our, their in zip((10, 2), ours, theirs, strict=True):
                if not np.isnan(their):
                    errors[f"{lons[site]:.2f}, {lats[site]:.2f}, {kind}, {imts[imt]}, {poe}%"] = (
                        our / their - 1
                    )
    return Comparison.of(f"{version}, {' and '.join(imts)}, {vs30} m/s", errors, 0.005)


def comparisons() -> list[Comparison]:
    return [compare(*case, count=SITES) for case in CASES]
