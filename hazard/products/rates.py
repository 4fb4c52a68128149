"""How often a model has earthquakes of each size."""

import math
from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from hazard.calc.curves import check_kinds
from hazard.errors import HazardError
from hazard.model import SourceModel
from hazard.records import SOURCE_KINDS
from hazard.settings import Settings

LEAST = 5.0
NEIGHBOURS = "neighbours"


def cumulative_rates(
    model: SourceModel, kinds: Iterable[str] | None = None, section: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return magnitudes from 5.0 by 0.1, and the annual rate of earthquakes of at least each.

    With a section's slug, only ruptures that touch it count. The last magnitude is the first with no rate.
    The neighbours lie beyond the model's own region, so a total has them only if `kinds` names them.
    """
    kinds = Settings(kinds=kinds).kinds  # type: ignore[arg-type]
    check_kinds(model, kinds)
    if section is not None and section not in model.sections:
        nearest = ", ".join(get_close_matches(section, model.sections, cutoff=0.5)) or "none"
        raise HazardError(f"the model has no section {section!r}; the nearest are: {nearest}")
    totals = np.zeros(math.ceil((11 - LEAST) * 10))
    if kinds is None and section is None:
        kinds = tuple(kind for kind in SOURCE_KINDS if kind != NEIGHBOURS)
    for weight, source in model.chosen(kinds):
        magnitudes, rates = source.magnitude_rates(section)
        bins = np.floor((magnitudes - LEAST) * 10 + 1e-5).astype(int)
        totals += weight * np.bincount(bins[bins >= 0], rates[bins >= 0], len(totals))
    cumulative = np.cumsum(totals[::-1])[::-1]
    count = np.count_nonzero(cumulative) + 1
    return np.round(LEAST + 0.1 * np.arange(count), 1), cumulative[:count]
