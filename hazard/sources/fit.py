"""What the rates of an edited rupture set were fitted to. `hazard.recipes.ucerf3` makes the fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hazard.sources.solution import Solution


class Site(NamedTuple):
    """A paleoseismic site, with its measured yearly rate of earthquakes and the 16% and 84% points."""

    name: str
    section: str
    subsection: int
    rate: float
    low: float
    high: float

    @property
    def sigma(self) -> float:
        return (self.high - self.low) / 2


class LargeRuptures(NamedTuple):
    """The yearly rate that a faster section should have of magnitude `least` or more, and its sigma."""

    subsections: np.ndarray
    least: float
    rate: float
    sigma: float


@dataclass(frozen=True, eq=False)
class Fit:
    """The aims of a fit. Rates at the `sites`, at `parkfield` and by magnitude are to stay as `before`.

    By subsection: `targets` are slip rates in mm/yr, 0 where it is gone; `edited` marks those that a curator
    changed; and those with the same number in `groups` have their mean slip rate held together.
    """

    before: Solution
    targets: np.ndarray
    edited: np.ndarray
    groups: np.ndarray
    sites: tuple[Site, ...]
    parkfield: range
    large: tuple[LargeRuptures, ...]
