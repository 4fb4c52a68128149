"""The loops over a block of sites that evaluate distances and the four ground-motion models."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from hazard.calc import histogram
from hazard.calc import rupture_kernels as kernels
from hazard.calc.compiled import MATHS, admit, fingerprint
from hazard.calc.histogram import Histogram, add_rates, empty_into
from hazard.calc.rupture_kernels import site_scenarios
from hazard.geo import subsections
from hazard.geo.subsections import panel_distances
from hazard.gmm import ask14, bssa14, cb14, cy14, epistemic, nga
from hazard.gmm.epistemic import MAGNITUDE_STEPS, RJB_STEPS
from hazard.gmm.nga import Inputs

MODELS = (ask14, bssa14, cb14, cy14)
admit(nga, subsections, *MODELS)


@register_jitable(**MATHS)
def _predict(formula: Any, rows: Any, site: Any, s: np.ndarray) -> np.ndarray:
    out = np.empty((2, s.shape[1]))
    for i in range(s.shape[1]):
        rupture = (s[0, i], s[1, i], s[2, i], s[3, i], s[4, i], s[5, i], s[6, i], s[7, i], s[8, i])
        out[0, i], out[1, i] = formula(rows[0], rows[1], Inputs(*rupture, *site))
    return out


@register_jitable
def _shift_numbers(scenarios: np.ndarray) -> np.ndarray:
    """Return each scenario's place in the flattened `SHIFTS`."""
    out = np.empty(scenarios.shape[1], np.int32)
    for i in range(len(out)):
        magnitude, rjb = scenarios[0, i], scenarios[6, i]
        row = np.int32(rjb >= RJB_STEPS[0]) + np.int32(rjb >= RJB_STEPS[1])
        out[i] = (
            3 * row + np.int32(magnitude >= MAGNITUDE_STEPS[0]) + np.int32(magnitude >= MAGNITUDE_STEPS[1])
        )
    return out


def _loops(sources: str) -> list[Callable[..., np.ndarray]]:
    def distances(panels: np.ndarray, slot: np.ndarray, slots: int, vectors: np.ndarray) -> np.ndarray:
        """Return [site, Rjb or Rrup or Rx, slot], where `slot` gathers the panels of a subsection."""
        assert sources
        out = np.full((len(vectors), 3, slots), np.inf)
        rjb, rrup, rx = np.empty(len(slot)), np.empty(len(slot)), np.empty(len(slot))
        for site in range(len(vectors)):
            x, y, z = vectors[site, 0], vectors[site, 1], vectors[site, 2]
            for i in range(len(slot)):
                rjb[i], rrup[i], rx[i] = panel_distances(panels, i, x, y, z)
            for i in range(len(slot)):
                out[site, 0, slot[i]] = min(out[site, 0, slot[i]], rjb[i])
                out[site, 1, slot[i]] = min(out[site, 1, slot[i]], rrup[i])
                out[site, 2, slot[i]] = rx[i]
        return out

    def curves(
        view: Any, typical: np.ndarray, used: Any, rows: Any, site: Any, bins: Histogram
    ) -> np.ndarray:
        """Return [site, level], the mean over those of MODELS that are `used`.

        `rows` holds each model's coefficients for the period and for PGA; `site` is the end of `Inputs`.
        """
        assert sources
        groups, nearest, by_rank, near_ranks = view
        out = np.zeros((len(nearest), bins.table.shape[2]))
        for lane in range(len(nearest)):
            scenarios, rates = site_scenarios(groups, nearest[lane], by_rank[lane], near_ranks[lane], typical)
            shift_of = _shift_numbers(scenarios)
            if used[0]:
                add_rates(bins, _predict(ask14.formula, rows[0], site, scenarios), shift_of, rates)
            if used[1]:
                add_rates(bins, _predict(bssa14.formula, rows[1], site, scenarios), shift_of, rates)
            if used[2]:
                add_rates(bins, _predict(cb14.formula, rows[2], site, scenarios), shift_of, rates)
            if used[3]:
                add_rates(bins, _predict(cy14.formula, rows[3], site, scenarios), shift_of, rates)
            empty_into(bins, out[lane], 1 / (used[0] + used[1] + used[2] + used[3]))
        return out

    return [numba.njit(cache=True, nogil=True, **MATHS)(loop) for loop in (distances, curves)]


block_distances, block_curves = _loops(fingerprint(nga, subsections, kernels, histogram, epistemic, *MODELS))
