"""The tuned calculator, which gives the plain one's ground motions within 0.5%.

Any source can be computed by merging the ruptures that look alike from a site, evaluating the ground-motion
models on what is left, and reading the chances of exceedance from `exceedance`. Three shortcuts save work
where they hold: `surfaces` and `cells` read tables by magnitude and distance, and `rupture_sets` bins the
predictions first.
"""

from collections.abc import Iterator

import numpy as np

from hazard.calc import cells, rupture_sets, surfaces
from hazard.calc.exceedance import add_ruptures
from hazard.calc.plain import add_plain, site_ruptures
from hazard.calc.tables import repays_tables
from hazard.geo.sites import Sites
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source
from hazard.sources.fault import FaultSource
from hazard.sources.grid import GridSource
from hazard.sources.interface import InterfaceSource
from hazard.sources.mechanism_grid import MechanismGrid
from hazard.sources.rupture_set import RuptureSet


def merged_ruptures(
    source: Source, sites: Sites, settings: Settings
) -> Iterator[tuple[np.ndarray, Ruptures]]:
    """Yield ruptures with the number of the site that sees each. Those that look alike from it may be one."""
    match source:
        case FaultSource() | InterfaceSource() if surfaces.has_full_width(source):
            return surfaces.merged_ruptures(source, sites, settings)
        case GridSource():
            return cells.merged_grid(source, sites, settings)
        case MechanismGrid():
            return cells.merged_mechanism_grid(source, sites, settings)
        case RuptureSet():
            return rupture_sets.whole(source, settings).merged_ruptures(sites, settings)
    batches = site_ruptures(source, sites, settings)
    return ((np.full(len(batch.rates), site), batch) for site, batch in batches)


def add_tuned(source: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
    """Do as `add_plain` does. `out` is contiguous float64."""
    if not _is_smooth(source, settings):
        add_plain(source, out, sites, settings, weight)
    elif isinstance(source, RuptureSet):
        rupture_sets.whole(source, settings).add(out, sites, settings, weight)
    elif isinstance(source, GridSource):
        cells.add_grid(source, out, sites, settings, weight)
    elif isinstance(source, MechanismGrid):
        cells.add_mechanism_grid(source, out, sites, settings, weight)
    elif isinstance(source, FaultSource) and not repays_tables(sites, settings):
        _add_merged(source, out, sites, settings, weight)
    elif isinstance(source, FaultSource | InterfaceSource) and surfaces.has_table(source, settings):
        surfaces.add_from_table(source, out, sites, settings, weight)
    else:
        _add_merged(source, out, sites, settings, weight)


def _add_merged(source: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
    for owners, batch in merged_ruptures(source, sites, settings):
        add_ruptures(out, owners, batch, source.gmm_set, settings, weight)


def add_difference(
    source: Source, earlier: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float
) -> None:
    """Add a source's rates less those of the earlier source that it replaces."""
    if isinstance(source, RuptureSet) and isinstance(earlier, RuptureSet) and _is_smooth(source, settings):
        for part in rupture_sets.difference(source, earlier, settings):
            part.add(out, sites, settings, weight)
    else:
        add_tuned(source, out, sites, settings, weight)
        add_tuned(earlier, out, sites, settings, -weight)


def differs_at(source: Source, earlier: Source, sites: Sites, settings: Settings) -> np.ndarray:
    """Return which sites `add_difference` may change."""
    if not (isinstance(source, RuptureSet) and isinstance(earlier, RuptureSet)):
        return source.reaches(sites, settings) | earlier.reaches(sites, settings)
    differs = np.zeros(len(sites), bool)
    for part in rupture_sets.difference(source, earlier, settings):
        differs |= part.subsections.reach(sites.vectors, part.gmm_set.max_distance(settings))
    return differs


def _is_smooth(source: Source, settings: Settings) -> bool:
    """Whether interpolation holds: a low truncation turns a rupture's curve into nearly a step."""
    if settings.truncation is None:
        return True
    has_coarse_nodes = isinstance(source, RuptureSet | MechanismGrid)
    return settings.truncation >= 1 if has_coarse_nodes else settings.truncation > 0
