"""The tuned path for gridded seismicity: bin each site's rates by distance, then multiply by one table."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hazard.calc.compiled import kernel
from hazard.calc.histogram import exceedance
from hazard.geo.sites import Sites
from hazard.geo.traces import EARTH_RADIUS
from hazard.gmm.base import imt_period
from hazard.gmm.epistemic import RJB_STEPS
from hazard.settings import Settings
from hazard.sources.gmm_set import NGA_WEST2, is_nga
from hazard.sources.mechanism_grid import PORTIONS, cell_rjb, cell_scenario

# Nodes are evenly spaced in ln(distance + NEAR_KM).
NEAR_KM, LN_STEP = 3.0, 0.035
INDEX_PER_KM = 20


def add_cells(
    out: np.ndarray,
    sites: Sites,
    settings: Settings,
    weight: float,
    vectors: np.ndarray,
    magnitudes: np.ndarray,
    rates: np.ndarray,
) -> None:
    """Add the hazard of cells at unit `vectors`, whose `rates` are [cell, magnitude, mechanism]."""
    key = tuple(magnitudes)
    # Chords order cells as arcs do, and need no arcsine.
    chords = 2 * EARTH_RADIUS * np.sin(_nodes(key, settings) / (2 * EARTH_RADIUS))
    index = np.searchsorted(chords, np.arange(int(chords[-1] * INDEX_PER_KM) + 1) / INDEX_PER_KM, "right") - 1
    for number, imt in enumerate(settings.imts):
        table = _table(key, replace(settings, imts=(imt,), kinds=None))
        curves = _curves(sites.vectors, vectors, rates.reshape(len(rates), -1), chords, index, table)
        out[:, number] += weight * curves


def _nodes(magnitudes: tuple[float, ...], settings: Settings) -> np.ndarray:
    return _nodes_to(NGA_WEST2.max_distance(settings), magnitudes, settings.point_sources)


@lru_cache(maxsize=8)
def _nodes_to(reach: float, magnitudes: tuple[float, ...], point_sources: bool) -> np.ndarray:
    even = NEAR_KM * np.expm1(np.arange(0, np.log1p(reach / NEAR_KM), LN_STEP))
    # The added branches jump where Rjb crosses a step, so a node stands on each side of every such place.
    fine = np.linspace(0, reach, 2000)
    jumps = np.array(
        [np.interp(RJB_STEPS, rjb, fine) for rjb in cell_rjb(fine, np.array(magnitudes), point_sources).T]
    )
    nodes = np.unique(np.r_[even, jumps.ravel() - 0.002, jumps.ravel() + 0.002].round(6))
    return np.r_[nodes[(nodes >= 0) & (nodes < reach)], reach]


@lru_cache(maxsize=32)
def _table(magnitudes: tuple[float, ...], settings: Settings) -> np.ndarray:
    """Return the chance of exceedance [node, magnitude and mechanism, level] for one intensity measure."""
    nodes, period = _nodes(magnitudes, settings), imt_period(settings.imts[0])
    scenario = cell_scenario(nodes, np.array(magnitudes), settings.point_sources)
    if is_nga(settings):
        chances = exceedance(
            NGA_WEST2.predictions(scenario, period, settings), np.size(scenario.rjb), settings
        )
    else:
        chances = NGA_WEST2.exceedance(scenario, period, settings)
    by_mechanism = PORTIONS @ chances.reshape(-1, PORTIONS.shape[1], len(settings.levels))
    return by_mechanism.reshape(len(nodes), -1, len(settings.levels)).astype(np.float32)


@kernel
def _curves(
    sites: np.ndarray,
    cells: np.ndarray,
    rates: np.ndarray,
    chords: np.ndarray,
    index: np.ndarray,
    table: np.ndarray,
) -> np.ndarray:
    nodes, columns, levels = table.shape
    out = np.zeros((len(sites), levels))
    bins, used = np.zeros((nodes, columns), np.float32), np.zeros(nodes, np.bool_)
    away = np.empty(len(cells))
    for site in range(len(sites)):
        x, y, z = sites[site]
        for cell in range(len(cells)):
            square = (cells[cell, 0] - x) ** 2 + (cells[cell, 1] - y) ** 2 + (cells[cell, 2] - z) ** 2
            away[cell] = EARTH_RADIUS * np.sqrt(square)
        for cell in range(len(cells)):
            if away[cell] > chords[-1]:
                continue
            node = min(index[int(away[cell] * INDEX_PER_KM)], nodes - 2)
            while chords[node + 1] < away[cell]:
                node += 1
            share = (away[cell] - chords[node]) / (chords[node + 1] - chords[node])
            nearer, farther = np.float32(1 - share), np.float32(share)
            used[node] = used[node + 1] = True
            for column in range(columns):
                bins[node, column] += nearer * rates[cell, column]
            for column in range(columns):
                bins[node + 1, column] += farther * rates[cell, column]
        for node in np.flatnonzero(used):
            for column in range(columns):
                rate = np.float64(bins[node, column])
                bins[node, column] = 0
                for level in range(levels):
                    out[site, level] += rate * table[node, column, level]
        used[:] = False
    return out
