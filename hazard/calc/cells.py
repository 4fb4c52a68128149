"""Gridded seismicity: a site's rates are summed by distance, and then multiplied by one table."""

import math
from collections.abc import Iterator

import numpy as np

from hazard.calc import lanes, scenarios
from hazard.calc.cache import per_object, shared
from hazard.calc.cell_kernels import Cells, Nodes, add_cells, add_mechanism_cells
from hazard.calc.chances import pack, packed_blocks, unpacked
from hazard.calc.exceedance import Predictions, tabulate
from hazard.calc.lanes import LANES
from hazard.calc.table_kernels import distance_nodes
from hazard.calc.tables import empty_table
from hazard.geo.sites import Sites
from hazard.geo.surface import flatten
from hazard.geo.traces import EARTH_RADIUS, arc_distances
from hazard.gmm.base import Scenario, Values
from hazard.settings import Settings
from hazard.sources.base import Ruptures
from hazard.sources.gmm_set import RJB_STEPS
from hazard.sources.grid import GridSource, mean_rjb
from hazard.sources.mechanism_grid import PORTIONS, MechanismGrid, cell_rjb, cell_scenario

Grid = GridSource | MechanismGrid

SITES_AT_ONCE = 96  # that share a pass over the table, which for many measures is in no cache
BAND = 0.1  # degrees of latitude by which cells are indexed
# The nodes of a mechanism grid's table are evenly spaced in ln(distance + NEAR_KM).
NEAR_KM, LN_STEP = 3.0, 0.035


def add_grid(grid: GridSource, out: np.ndarray, sites: Sites, settings: Settings, weight: float) -> None:
    near, reach = grid.reaches(sites, settings).nonzero()[0], float(grid.gmm_set.max_distance(settings))
    if not near.size:
        return
    lengths = grid.lengths(settings)
    oriented = grid.strike is not None and bool(lengths.any())
    key = settings, grid.earthquakes_digest, oriented
    nodes, table = shared(key, lambda: _grid_table(grid, settings, oriented))
    where, half_lengths = (
        (sites.vectors, near, _windows(sites[near], reach)),
        lengths / 2 if oriented else np.empty(0),
    )
    add_cells(out.reshape(len(out), -1), *where, _cells(grid), half_lengths, reach, nodes, table, weight)


def add_mechanism_grid(
    grid: MechanismGrid, out: np.ndarray, sites: Sites, settings: Settings, weight: float
) -> None:
    near, reach = grid.reaches(sites, settings).nonzero()[0], float(grid.gmm_set.max_distance(settings))
    if not near.size:
        return
    key = settings, grid.gmm_set, grid.magnitudes.tobytes()
    nodes, table = shared(key, lambda: _mechanism_table(grid, settings))
    curves = lanes.aligned((len(table), -(-len(near) // 4) * 4, LANES))
    sums = lanes.aligned((min(curves.shape[1], SITES_AT_ONCE), len(nodes.km), _cells(grid).rates.shape[1]))
    add_mechanism_cells(
        curves, sites.vectors[near], _windows(sites[near], reach), _cells(grid), reach, nodes, table, sums
    )
    out[near] += np.float64(weight) * unpacked(curves, settings)[: len(near)]


def _band(lats: Values) -> np.ndarray:
    return np.floor((np.clip(lats, -90, 90) + 90) / BAND + 0.25).astype(int)


@per_object
def _cells(grid: Grid) -> Cells:
    if isinstance(grid, MechanismGrid):
        rates = grid.rates_by_mechanism().reshape(len(grid.lons), -1)
        centres, along, layers = grid.vectors, np.zeros_like(grid.vectors), np.where(rates.any(axis=1), 0, -1)
    else:
        rates = grid.cell_rates[:, None].astype(np.float32)
        centres, along, layers = grid.frames[:, 0], grid.frames[:, 1], grid.counts - 1
    band = _band(grid.lats)
    order = np.lexsort((grid.lons, band))
    order = order[layers[order] >= 0]
    bands = np.searchsorted(band[order], np.arange(_band(90.0) + 2))
    xyz = centres[order].T.astype(np.float32, order="C")
    padded = lanes.aligned(
        (len(order), -(-rates.shape[1] // LANES) * LANES if isinstance(grid, MechanismGrid) else 1)
    )
    padded[:, : rates.shape[1]] = rates[order]
    return Cells(bands, grid.lons[order], xyz, along[order], padded, layers[order].astype(int))


def _windows(sites: Sites, reach: float) -> np.ndarray:
    """Return each site's first and last band, and least and greatest longitude, of cells in reach."""
    arc = reach / EARTH_RADIUS
    sine = np.minimum(math.sin(arc) / np.cos(np.radians(sites.lats)), 1)
    turn = np.degrees(np.arcsin(sine)) + 1e-6
    turn[(sine == 1) | (np.abs(sites.lons) + turn > 180)] = 360  # over a pole or the date line
    south, north = (_band(sites.lats + sign * math.degrees(arc)) for sign in (-1, 1))
    return np.column_stack([south, north, sites.lons - turn, sites.lons + turn])


def _indexed(km: np.ndarray) -> Nodes:
    """The last node must lie beyond the reach."""
    below = np.minimum(np.searchsorted(km, distance_nodes(km[-1]), "right") - 1, len(km) - 2)
    return Nodes(km.astype(np.float32), (1 / np.diff(km)).astype(np.float32), below)


def _predictions(grid: Grid, scenario: Scenario, settings: Settings) -> list[Predictions]:
    return [grid.gmm_set.predictions(scenario, period, settings) for period in settings.periods]


def _grid_table(grid: GridSource, settings: Settings, oriented: bool) -> tuple[Nodes, np.ndarray]:
    """Layer m sums the magnitudes up to m, by distance to the cell; if `oriented`, it has m alone, by Rjb."""
    km = distance_nodes(grid.gmm_set.max_distance(settings) + 0.01)
    table, total = empty_table((len(grid.magnitudes), len(km)), settings), np.zeros(())
    for index, length in enumerate(grid.lengths(settings)):
        scenario = grid.scenario(index, km if oriented or not length else mean_rjb(km, length))
        rows = tabulate(_predictions(grid, scenario, settings), km.shape, settings)
        total = rows * grid.rates[index] + (0 if oriented else total)
        table[index, :, : rows.shape[1]] = total
    return _indexed(km), table


def _mechanism_table(grid: MechanismGrid, settings: Settings) -> tuple[Nodes, np.ndarray]:
    """The table is [packed block, distance to the cell, magnitude and mechanism, lane]."""
    reach = grid.gmm_set.max_distance(settings)
    even = NEAR_KM * np.expm1(np.arange(0, np.log1p(reach / NEAR_KM), LN_STEP))
    # The epistemic branches jump where Rjb crosses a step, so a node stands on each side of every such place.
    fine = np.linspace(0, reach, 2000)
    rjb = cell_rjb(fine, grid.magnitudes, settings.point_sources)
    jumps = np.ravel([np.interp(RJB_STEPS, by_distance, fine) for by_distance in rjb.T])
    km = np.unique(np.r_[even, jumps - 0.002, jumps + 0.002].round(6))
    km = km[(km >= 0) & (km < reach)]
    km = np.r_[km, reach + 0.01]
    scenario = cell_scenario(km, grid.magnitudes, settings.point_sources)
    kinds = np.arange(np.size(scenario.rjb))
    cell, kind = divmod(kinds, PORTIONS.shape[1])
    owners, rates = cell * len(PORTIONS) + PORTIONS.argmax(axis=0)[kind], PORTIONS.max(axis=0)[kind]
    count, rows = int(owners[-1]) + 1, scenarios.rows_of(scenario)
    table = lanes.aligned((packed_blocks(settings), count, LANES))
    pack(
        table, scenarios.exceedance(grid.gmm_set, settings, count, owners, rows, rates).reshape(count, -1), 0
    )
    return _indexed(km), table.reshape(len(table), len(km), -1, LANES)


def _ring(distance: Values) -> np.ndarray:
    """Number rings about a site, which are 0.5 km wide beside it and 5% of the distance far away."""
    return (20 * np.log1p(distance / 10)).astype(int)


def merged_grid(grid: GridSource, sites: Sites, settings: Settings) -> Iterator[tuple[np.ndarray, Ruptures]]:
    """Merge the cells in each ring about a site, at their rate-weighted mean distance."""
    reach = grid.gmm_set.max_distance(settings)
    near, rings = grid.reaches(sites, settings).nonzero()[0], int(_ring(reach)) + 2
    for chunk in np.array_split(near, len(near) // 64 + 1):
        cosines = sites.vectors[chunk] @ grid.frames[:, 0].T
        site, cell = np.nonzero(cosines >= math.cos(reach / EARTH_RADIUS))
        along, across = flatten(grid.frames[cell], sites.vectors[chunk[site]])
        distance, counts, rates = np.hypot(along, across), grid.counts[cell], grid.cell_rates[cell]
        index = site * rings + _ring(distance)
        for m, length in enumerate(grid.lengths(settings)[: counts.max(initial=0)]):
            if grid.strike is not None:
                distance = np.hypot(np.maximum(np.abs(along) - length / 2, 0), across)
                index = site * rings + _ring(distance)
            counted = rates * (counts > m)
            totals = np.bincount(index, counted)
            used = totals.nonzero()[0]
            rjb = np.bincount(index, counted * distance)[used] / totals[used]
            rjb = mean_rjb(rjb, length) if grid.strike is None and length else rjb
            yield chunk[used // rings], Ruptures(totals[used] * grid.rates[m], grid.scenario(m, rjb))


def merged_mechanism_grid(
    grid: MechanismGrid, sites: Sites, settings: Settings
) -> Iterator[tuple[np.ndarray, Ruptures]]:
    """As `merged_grid`, with one mean distance for all the magnitudes of a ring."""
    totals, by_mechanism = grid.rates.sum(axis=1), grid.rates_by_mechanism()
    for site, vector in enumerate(sites.vectors):
        distances = arc_distances(grid.vectors, vector)
        cells = np.flatnonzero((distances <= grid.gmm_set.max_distance(settings)) & (totals > 0))
        if not len(cells):
            continue
        cells = cells[np.argsort(distances[cells])]
        _, starts = np.unique(_ring(distances[cells]), return_index=True)
        means = np.add.reduceat((totals * distances)[cells], starts) / np.add.reduceat(totals[cells], starts)
        rates = (np.add.reduceat(by_mechanism[cells], starts) @ PORTIONS).ravel()
        scenario = cell_scenario(means, grid.magnitudes, settings.point_sources)
        yield np.full(len(rates), site), Ruptures(rates, scenario)
