"""Computing small real products at a start, so that no request pays to compile, load or build anything."""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from django.conf import settings
from django.db import connection

import hazard
from faultdb.faults.selectors.current import current_model
from faultdb.formats.maps import sequential_scale
from faultdb.formats.sites import Site, towns
from faultdb.local import compiling
from faultdb.products.areas import Area, default_area
from faultdb.products.attribution import DEAGGREGATION
from faultdb.products.curves import CURVES, compute_curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.products.spectra import SPECTRA
from faultdb.published import catalog
from hazard.model import editor_of

# Between them they are in reach of every kind of source: faults, background, Cascadia and the neighbours.
SITES = (Site("Los Angeles", -118.25, 34.05), Site("Eureka", -124.16, 40.8), Site("Truckee", -120.18, 39.33))
SPACING, REACH = 0.05, 0.2  # of the small maps round them, in degrees
LEAST_SLIP_RATE = 1.0  # mm/yr: such a fault shares ruptures with others, and yet is quick to fit

logger = logging.getLogger(__name__)


def _current() -> list[HazardModel]:
    state = current_model()
    return [HazardModel.of(state)] if state.version.has_map else []


def _models() -> list[HazardModel]:
    """The current model, then the other published ones, newest first."""
    return list(dict.fromkeys([*_current(), *map(HazardModel.find, reversed(catalog.hazard_names()))]))


def _site_pages(model: HazardModel) -> None:
    for product in (CURVES, SPECTRA, DEAGGREGATION):
        imts = product.with_default_imts(model, hazard.Settings())
        for site in SITES:
            product.evaluate(product.query(model, [site], imts))


def _around(lon: float, lat: float) -> Area:
    return Area(SPACING, (lon - REACH, lat - REACH, lon + REACH, lat + REACH))


def _small_maps(model: HazardModel) -> None:
    default_area(model).tiles()
    for _, lon, lat in SITES:
        compute_curves(model.source_model(), Spec(_around(lon, lat)))


def _edit(model: HazardModel, factor: float) -> None:
    """Scale a slip rate in this process's own copy of the model. Nothing is stored."""
    sources = model.source_model()
    slipping = [
        (section.slip_rate, slug, section.trace[0])
        for slug, section in sources.sections.items()
        if section.trace and section.slip_rate and section.slip_rate >= LEAST_SLIP_RATE
    ]
    if slipping and (edit := editor_of(sources)):
        rate, slug, end = min(slipping)
        edited = edit(slug, lambda section: replace(section, slip_rate=factor * rate))
        lons, lats = _around(*end).points().T
        hazard.changed_sites(sources, edited, lons, lats)
        hazard.curve_difference(sources, edited, lons, lats, threads=1)


def compile_kernels() -> None:
    started = time.monotonic()
    for model in _models():
        _site_pages(model)
        _small_maps(model)
        for factor in (2, 0):  # a fault that stops cuts the ruptures that cross it
            _edit(HazardModel.of(model.states[0]), factor)
    logger.info("The kernels are compiled, after %.0f s", time.monotonic() - started)


def warm_libraries() -> None:
    towns()  # first, so that the memory that reading them takes does not come on top of the models
    sequential_scale((1,))  # it imports matplotlib


def warm_for_pages() -> None:
    warm_libraries()
    # A site's page opens on the current model. Warming every other would take a process past 1 GB.
    for model in _current():
        _site_pages(model)
    warm_for_edits()  # a draft's hazard is an edit


def warm_for_edits() -> None:
    for model in _current():
        _small_maps(model)
        _edit(model, 2)


def in_a_thread(*steps: Callable[[], object]) -> None:
    """The process answers meanwhile. If warming fails, a request does the work that was left."""

    def run() -> None:
        try:
            compiling.wait(settings.FAULTDB_HOME)
            for step in steps:
                step()
            logger.info("Process %s is warm", os.getpid())
        except Exception:
            logger.exception("This process could not be warmed")
        finally:
            connection.close()

    if settings.FAULTDB_BACKGROUND_WORK:
        threading.Thread(target=run, name="warming", daemon=True).start()
