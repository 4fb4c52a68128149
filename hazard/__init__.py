"""Probabilistic seismic hazard from fault models: numpy and numba, no Django.

The names in `__all__` are offered to other programs. Everything else is internal.
"""

from hazard.curves import changed_sites, check_settings, curve_difference, ground_motion, hazard_curves
from hazard.errors import HazardError
from hazard.method import METHOD
from hazard.model import SourceModel, mix
from hazard.rates import cumulative_rates
from hazard.recipes import build_model
from hazard.records import Notice, Section, SourceRecord, Span
from hazard.settings import DEFAULT_LEVELS, Settings

__all__ = [
    "DEFAULT_LEVELS",
    "METHOD",
    "HazardError",
    "Notice",
    "Section",
    "Settings",
    "SourceModel",
    "SourceRecord",
    "Span",
    "build_model",
    "changed_sites",
    "check_settings",
    "cumulative_rates",
    "curve_difference",
    "ground_motion",
    "hazard_curves",
    "mix",
]
