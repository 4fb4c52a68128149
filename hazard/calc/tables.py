"""Chances of exceedance by magnitude and distance, tabulated once and shared between sources."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazard.calc import lanes
from hazard.calc.cache import lock, shared
from hazard.calc.exceedance import Predictions, tabulate
from hazard.calc.lanes import LANES
from hazard.calc.table_kernels import NEAR_RJB, distance_nodes
from hazard.geo.sites import Sites
from hazard.geo.surface import SEISMOGENIC_DEPTH
from hazard.gmm import Scenario
from hazard.settings import Settings
from hazard.sources.gmm_set import GmmSet, at_site

MIN_MAGNITUDE, MAX_MAGNITUDE, MAGNITUDE_STEP = 0.0, 10.0, 0.05
MAGNITUDE_NODES = round((MAX_MAGNITUDE - MIN_MAGNITUDE) / MAGNITUDE_STEP) + 2
DEEPEST = 100.0  # how far Rrup may pass Rjb


def repays_tables(sites: Sites, settings: Settings) -> bool:
    """One site's spectrum would fill hundreds of MB of tables, and be no faster for it."""
    return len(sites) > 1 or len(settings.imts) < 4


def empty_table(shape: tuple[int, ...], settings: Settings) -> np.ndarray:
    """Return zeros [*shape, column], with the columns made up to whole rows of lanes."""
    return lanes.aligned((*shape, -(-len(settings.imts) * len(settings.levels) // LANES) * LANES))


@dataclass(frozen=True)
class Style:
    """What a tabulable model sees of a rupture, apart from magnitude and distance.

    `upright_top` is the top of a vertical fault, whose distances all follow from Rjb.
    """

    rake: float
    dip: float
    zhyp: float
    upright_top: float | None = None


class RuptureTable:
    """`values[magnitude node, layer, distance node, column]`, filled as magnitudes are asked for.

    A layer sums the models that share a distance. `layers` tells the kernel the layer of Rjb, of Rrup, of
    Rrup on the hanging wall, of Rseis, and the first of those of Rseis by km of Rjb; -1 where there is none.
    """

    def __init__(self, gmm_set: GmmSet, settings: Settings, style: Style) -> None:
        self.gmm_set, self.settings = gmm_set, settings
        self.nodes = r = distance_nodes(gmm_set.max_distance(settings) + DEEPEST)
        base = at_site(Scenario(0.0, rake=style.rake, dip=style.dip, zhyp=style.zhyp), settings)
        models = gmm_set.models_used(settings)
        wanted: list[Sequence[tuple[str | None, Scenario]]] = [[], [], [], [], []]
        if style.upright_top is not None:
            top, deep = style.upright_top, max(style.upright_top, SEISMOGENIC_DEPTH)
            wanted[0] = [(None, replace(base, rjb=r, rrup=np.hypot(r, top), rseis=np.hypot(r, deep)))]
        else:
            base = replace(base, rjb=r, rrup=r, rseis=np.maximum(r, SEISMOGENIC_DEPTH))
            used = {model.tabulated_by for model in models}
            needs = {need for model in models for need in model.needs if style.dip <= 70}
            wanted[0] = [("rjb", base)] * ("rjb" in used)
            wanted[1] = [("rrup", base)] * ("rrup" in used)
            wanted[2] = [("rrup", replace(base, hanging_wall=1.0))] * ("hanging_wall" in needs)
            wanted[3] = [("rseis", replace(base, rjb=float(NEAR_RJB)))] * ("rseis" in used)
            wanted[4] = [("rseis", replace(base, rjb=float(km))) for km in range(NEAR_RJB)] * ("rjb" in needs)
        firsts = np.cumsum([0] + [len(group) for group in wanted])
        self.layers = np.array([firsts[i] if group else -1 for i, group in enumerate(wanted)])
        self._scenarios = [layer for group in wanted for layer in group]
        self.values = empty_table((MAGNITUDE_NODES, len(self._scenarios), len(r)), settings)
        self._filled = np.zeros(MAGNITUDE_NODES, dtype=bool)

    @property
    def nbytes(self) -> int:
        return self.values[0].nbytes * int(self._filled.sum())

    def fill(self, nodes: np.ndarray) -> None:
        if self._filled[nodes].all():
            return
        with lock:
            missing = np.unique(nodes[~self._filled[nodes]])
            if not missing.size:  # another thread filled them while this one waited
                return
            magnitudes = np.round(MIN_MAGNITUDE + MAGNITUDE_STEP * missing[:, None], 6)
            for layer, (distance, scenario) in enumerate(self._scenarios):
                at_nodes = replace(scenario, magnitude=magnitudes)
                by_imt = [self._predictions(at_nodes, distance, period) for period in self.settings.periods]
                rows = tabulate(by_imt, (len(missing), len(self.nodes)), self.settings)
                self.values[missing, layer, :, : rows.shape[-1]] = rows
            self._filled[missing] = True

    def _predictions(self, scenario: Scenario, distance: str | None, period: float) -> Predictions:
        mix = self.gmm_set.mix(period, self.settings)
        return [
            (w, *model.predict(scenario, period))
            for w, model in mix
            if distance in (None, model.tabulated_by)
        ]


def table_needs(gmm_set: GmmSet, settings: Settings) -> set[str] | None:
    """Return the rupture fields that the mix reads, or None if it cannot be tabulated."""

    def find() -> set[str] | None:
        models = gmm_set.models_used(settings)
        if not all(model.tabulated_by for model in models) or gmm_set.has_branches(settings):
            return None
        return {need for model in models for need in model.needs}

    return shared(("needs", gmm_set, settings), find)


def rupture_table(gmm_set: GmmSet, settings: Settings, style: Style) -> RuptureTable:
    """Return the table shared by all styles that the models cannot tell from this one."""
    needs = table_needs(gmm_set, settings) or set()
    dip = 90.0 if "dip" not in needs or style.dip > 70 else 60.0 if style.dip >= 45 else 30.0
    style = Style(style.rake, dip, round(style.zhyp, 1) if "zhyp" in needs else 0.0, style.upright_top)
    return shared((gmm_set, settings, style), lambda: RuptureTable(gmm_set, settings, style))
