"""Declustering and smoothing of the UCERF3 catalog, against published results."""

import numpy as np
import pytest
import shapely

from faultdb.checks.background import EASTERN_CALIFORNIA
from faultdb.checks.catalogs import earthquakes_of, find_catalog
from faultdb.faults.selectors.sources import find_source, source_record
from faultdb.faults.selectors.states import find_state
from faultdb.products.areas import california
from hazard.seismicity.earthquakes import COMPLETENESS_1996, find_mainshocks
from hazard.seismicity.smoothing import build_background


def test_declustering_against_the_catalogs_own_flags(db):
    past = earthquakes_of(find_catalog(), 0)
    assert (len(past), past.is_mainshock.sum()) == (60_622, 14_985)
    ours = find_mainshocks(past.years, past.lons, past.lats, past.magnitudes)
    assert ours.sum() == pytest.approx(14_985, rel=0.005)
    assert (ours == past.is_mainshock).mean() > 0.99


def test_the_grid_against_the_published_1996_grid(db):
    past = earthquakes_of(find_catalog())
    own = past[find_mainshocks(past.years, past.lons, past.lats, past.magnitudes)]
    built = build_background(own, COMPLETENESS_1996, 1995)
    ours = dict(zip(zip(built.cells.lons, built.cells.lats, strict=True), built.bin_rates(0.2), strict=True))
    published = source_record(find_source(find_state("1996"), "background")).arrays
    lons, lats, theirs = (published[name].astype(float) for name in ("lon", "lat", "rate"))
    rates = np.array([ours.get(cell, 0) for cell in zip(lons.round(1), lats.round(1), strict=True)])
    in_state, east = (shapely.intersects_xy(area, lons, lats) for area in (california(), EASTERN_CALIFORNIA))
    west = in_state & ~east
    assert rates[west].sum() == pytest.approx(theirs[west].sum(), rel=0.05)
    assert np.corrcoef(rates[west], theirs[west])[0, 1] > 0.9
    assert rates[in_state & east].sum() > 2 * theirs[in_state & east].sum()
