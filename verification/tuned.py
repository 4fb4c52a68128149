"""The tuned path against the plain one, which evaluates every rupture at every site."""

from collections.abc import Iterable

import numpy as np
import shapely

import hazard
from faultdb.published.region import california
from verification import published
from verification.base import MAP_RATES, Comparison, motions_at

LIMIT = 0.005
SITES = 8
CASES = (
    ("1996", ("PGA", "SA1.0"), 760),
    ("2002", ("PGA", "SA1.0"), 760),
    ("fm3.1", ("PGA", "SA3.0"), 760),
    ("fm3.2", ("SA0.2", "SA1.0"), 220),
)
# Random sites seldom fall where these sources matter.
EDGE_TOWNS = {
    "cascadia": ((-124.2, 41.76), (-124.16, 40.8), (-123.81, 39.45), (-122.39, 40.59), (-122.63, 41.74)),
    "neighbours": ((-119.98, 38.94), (-119.8, 39.55), (-120.54, 41.49), (-114.61, 34.85), (-117.04, 32.55)),
}


def random_sites(count: int, seed: int = 0) -> np.ndarray:
    """Return longitudes and latitudes in California."""
    state = california(published.ARCHIVES)
    points = np.random.default_rng(seed).uniform(state.bounds[:2], state.bounds[2:], (20 * count, 2))
    return points[shapely.contains_xy(state, *points.T)][:count].T


def sites_beside_faults(version: str, count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    points = np.concatenate([section.trace for section in published.records(version)[0] if section.trace])
    return (rng.choice(points, count) + rng.normal(0, 0.03, (count, 2))).T


def _errors(
    version: str, lons: np.ndarray, lats: np.ndarray, imts: tuple[str, ...], vs30: float, kinds: Iterable[str]
) -> dict[str, float]:
    """Relative errors in ground motion at 10% and 2% in 50 years, by kind of source."""
    model, errors = published.model(version), {}
    for kind in kinds:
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
    return errors


def compare(version: str, imts: tuple[str, ...], vs30: float, count: int) -> Comparison:
    """There are `count` random sites in the state, and as many within a few kilometres of a fault."""
    lons, lats = np.hstack([random_sites(count), sites_beside_faults(version, count)])
    kinds = dict.fromkeys(source.kind for source in published.model(version).sources)
    errors = _errors(version, lons, lats, imts, vs30, kinds)
    return Comparison.of(f"{version}, {' and '.join(imts)}, {vs30} m/s", errors, LIMIT)


def compare_at_edge(kind: str, vs30: float, count: int | None = None) -> Comparison:
    """One kind of source of `fm3.1`, at the first `count` of the towns where it matters."""
    lons, lats = np.array(EDGE_TOWNS[kind][:count]).T
    errors = _errors("fm3.1", lons, lats, ("PGA", "SA1.0"), vs30, [kind])
    return Comparison.of(f"fm3.1, {kind} alone, PGA and SA1.0, {vs30} m/s", errors, LIMIT)


def comparisons() -> list[Comparison]:
    at_edges = [compare_at_edge(kind, 270) for kind in EDGE_TOWNS]
    return [compare(*case, count=SITES) for case in CASES] + at_edges
