"""The plain calculator: every rupture at every site, in numpy."""

from collections.abc import Iterator

import numpy as np

from hazard.geo.sites import Sites
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source


def site_ruptures(source: Source, sites: Sites, settings: Settings) -> Iterator[tuple[int, Ruptures]]:
    """Yield batches of a source's ruptures, each with the number of the site that sees it."""
    for site in np.flatnonzero(source.reaches(sites, settings)).tolist():
        for batch in source.ruptures(sites.lons[site], sites.lats[site], settings):
            yield site, batch


def add_plain(source: Source, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
    """Add weight × the source's rates of exceedance to out[site, imt, level]."""
    for site, batch in site_ruptures(source, sites, settings):
        for imt, period in enumerate(settings.periods):
            chances = source.gmm_set.exceedance(batch.scenario, period, settings)
            out[site, imt] += weight * np.einsum("r,rl->l", batch.rates, chances)
