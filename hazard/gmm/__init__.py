"""Ground-motion models: one to a module, named in lower case, which holds it as `MODEL`."""

from functools import cache
from importlib import import_module

from hazard.errors import known_name
from hazard.gmm.base import GroundMotionModel, Scenario

__all__ = ["NAMES", "GroundMotionModel", "Scenario", "ground_motion_model"]

NAMES: tuple[str, ...] = (
    "BJF93",
    "CB94",
    "BJF97",
    "Sadigh97",
    "Campbell97",
    "AS97",
    "SEA99",
    "CB03",
    "Youngs97",
    "AB03",
    "ASK14",
    "BSSA14",
    "CB14",
    "CY14",
    "AM09",
    "BCHydro12",
    "Zhao06",
)


@cache
def ground_motion_model(name: str) -> GroundMotionModel:
    """Return the model of that name, given in any letter case."""
    return import_module(f"hazard.gmm.{known_name(name, NAMES, 'ground-motion model').lower()}").MODEL
