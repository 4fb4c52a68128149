"""Earthquakes that have rates and no place, as in Anderson (1979)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazard.errors import HazardError
from hazard.geo.sites import Sites
from hazard.settings import Settings
from hazard.sources.base import Ruptures, Source, digest_of
from hazard.sources.gmm_set import GmmSet

NO_HAZARD = (
    "Anderson (1979) gives lengths of faults and no traces, so this model has rates of earthquakes "
    "but no hazard curve or map"
)


class NoMotion(GmmSet):
    def check(self, settings: Settings) -> list[str]:
        raise HazardError(NO_HAZARD)


NO_MOTION = NoMotion("no ground motion", (), 0.0)


@dataclass(frozen=True, eq=False)
class RateSource(Source):
    """Earthquakes that have no place. `moment_rate` includes those below the least magnitude."""

    section: str | None
    moment_rate: float
    magnitudes: np.ndarray
    rates: np.ndarray

    @cached_property
    def digest(self) -> str:
        return digest_of("rates", self.kind, self.magnitudes, self.rates)

    def ruptures(self, lon: float, lat: float, settings: Settings) -> Iterator[Ruptures]:
        raise HazardError(NO_HAZARD)

    def reaches(self, sites: Sites, settings: Settings) -> np.ndarray:
        raise HazardError(NO_HAZARD)

    def magnitude_rates(self, section: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        counted = slice(None if section in (None, self.section) else 0)
        return self.magnitudes[counted], self.rates[counted]
