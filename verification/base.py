"""What a comparison reports, and where the outside data lie."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("FAULTDB_VERIFICATION_DATA") or ROOT.parent / "shared")

# The annual rates of 10% and 2% in 50 years.
MAP_RATES = -np.log1p(-np.array([0.10, 0.02])) / 50


@dataclass(frozen=True, eq=False)
class Comparison:
    """Errors, each with the place it comes from. All must be within `limit`, nine in ten within `usual`.

    `widened` says that the errors missed the limit first set, and that `limit` was chosen to admit them.
    """

    name: str
    errors: np.ndarray
    places: list[str]
    limit: float
    usual: float | None = None
    widened: bool = False

    @classmethod
    def of(
        cls, name: str, errors: dict[str, float], limit: float, usual: float | None = None
    ) -> "Comparison":
        if not errors:
            raise ValueError(f"{name} compares nothing")
        return cls(name, np.abs(list(errors.values())), list(errors), limit, usual)

    @property
    def worst(self) -> float:
        return float(self.errors.max())

    @property
    def worst_place(self) -> str:
        return self.places[int(self.errors.argmax())]

    @property
    def passed(self) -> bool:
        usually = self.usual is None or float(np.mean(self.errors <= self.usual)) >= 0.9
        return self.worst <= self.limit and usually

    def __repr__(self) -> str:
        return (
            f"{self.name}: off by {self.worst:.3g} at {self.worst_place}, against a limit of {self.limit:g}"
        )


def motions_at(rates: np.ndarray, levels: ArrayLike, curve: np.ndarray, extend: bool = False) -> np.ndarray:
    """Read a curve by log-log interpolation, apart from the engine's own code.

    Off either end the result is NaN, or with `extend` that end's level.
    """
    known = curve > 0
    if not known.any():
        return np.full(len(rates), np.nan)
    ln_levels, off = np.log(np.asarray(levels, float)[known]), None if extend else np.nan
    return np.exp(np.interp(-np.log(rates), -np.log(curve[known]), ln_levels, off, off))
