"""Scenarios as rows of single-precision numbers, and a mix's ground motions and exceedance for them."""

from collections.abc import Sequence

import numpy as np

from hazard.calc import lanes
from hazard.calc.cache import per_object
from hazard.calc.chances import chance_table, level_blocks, shift_numbers
from hazard.calc.exceedance import Predictions
from hazard.calc.lanes import LANES
from hazard.calc.vector_loops import prediction_loop
from hazard.gmm.base import PGA, GroundMotionModel, Scenario
from hazard.gmm.nga import Equations, Inputs
from hazard.settings import Settings
from hazard.sources.gmm_set import GmmSet, at_site, epistemic_branches
from hazard.sources.solution import scenario_of

FIELDS = Inputs._fields[: Inputs._fields.index("vs30")]  # the rows
MAGNITUDE, RAKE, DIP, WIDTH, TOP, HYPOCENTRE, RJB, RRUP, RX = range(len(FIELDS))


def rows_of(scenario: Scenario) -> np.ndarray:
    values = np.broadcast_arrays(*(getattr(scenario, name) for name in FIELDS))
    return np.array(values, np.float32).reshape(len(FIELDS), -1)


def scenario_in(rows: np.ndarray) -> Scenario:
    *table, _, rjb, rrup, rx = rows.astype(float)
    return scenario_of(table, rjb, rrup, rx)


def is_compiled(model: GroundMotionModel) -> bool:
    return isinstance(model.equation, Equations)


def any_compiled(gmm_set: GmmSet, settings: Settings) -> bool:
    """Reading `chances` costs a little accuracy, and saves time only beside models that are compiled."""
    return any(map(is_compiled, gmm_set.models_used(settings)))


@per_object
def _coefficients(equations: Equations, period: float) -> np.ndarray:
    return np.array([equations.rows[period], equations.rows[PGA]], np.float32)


def predict(
    models: Sequence[GroundMotionModel], period: float, settings: Settings, rows: np.ndarray
) -> np.ndarray:
    """Return [model, ln median or sigma, scenario], from compiled loops where there are any."""
    out = np.empty((len(models), 2, rows.shape[1]), np.float32)
    depths = (np.nan if depth is None else depth for depth in (settings.z1p0, settings.z2p5))
    site = np.array([settings.vs30, settings.vs30_measured, *depths], np.float32)
    for own, model in zip(out, models, strict=True):
        if isinstance(equations := model.equation, Equations):
            prediction_loop(equations)(_coefficients(equations, period), site, rows, own)
        else:
            own[0], own[1] = model.predict(at_site(scenario_in(rows), settings), period)
    return out


def predictions(gmm_set: GmmSet, scenario: Scenario, period: float, settings: Settings) -> Predictions:
    """Do as `GmmSet.predictions` does, with compiled loops if every model has one."""
    weights, models = zip(*gmm_set.mix(period, settings), strict=True)
    if not all(map(is_compiled, models)):
        return gmm_set.predictions(scenario, period, settings)
    branches = epistemic_branches(scenario) if gmm_set.has_branches(settings) else [(1.0, 0.0)]
    found = zip(weights, predict(models, period, settings, rows_of(scenario)), strict=True)
    return (
        (w * share, ln_median + shift, sigma) for w, (ln_median, sigma) in found for share, shift in branches
    )


def exceedance(
    gmm_set: GmmSet, settings: Settings, count: int, owners: np.ndarray, rows: np.ndarray, rates: np.ndarray
) -> np.ndarray:
    """Return rates of exceedance [owner, imt, level]. Each scenario has one of `count` owners."""
    blocks, has_branches = level_blocks(settings), gmm_set.has_branches(settings)
    out = lanes.aligned((len(settings.imts), len(blocks), count, LANES))
    each = owners.astype(np.uint32, copy=False), shift_numbers(rows[MAGNITUDE], rows[RJB])
    rates = rates.astype(np.float32, copy=False)
    for own, period in zip(out, settings.periods, strict=True):
        weights, models = zip(*gmm_set.mix(period, settings), strict=True)
        found = predict(models, period, settings, rows)
        for curves, block in zip(own, blocks, strict=True):
            table = chance_table(settings, block, has_branches)
            table.add(curves, *each, rates, np.array(weights, np.float32), found)
    return out.transpose(2, 0, 1, 3).reshape(count, len(out), -1)[..., : len(settings.levels)]
