"""What a fault database knows, as plain values. A recipe turns these into earthquakes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Trace = tuple[tuple[float, float], ...]

SOURCE_KINDS = ("faults", "background", "zones", "deep", "cascadia")


@dataclass(frozen=True)
class Section:
    """One fault section. Units are km, degrees, mm/yr and years; an unknown value is None.

    The trace is WGS84 (lon, lat) along the top edge, and the plane dips to its right.
    """

    slug: str
    name: str = ""
    trace: Trace | None = None
    dip: float | None = None
    dip_azimuth: float | None = None
    rake: float | None = None
    upper_depth: float | None = None
    lower_depth: float | None = None
    slip_rate: float | None = None
    slip_rate_min: float | None = None
    slip_rate_max: float | None = None
    aseismicity: float | None = None
    coupling: float | None = None
    fault_class: str | None = None
    style: str | None = None
    magnitude: float | None = None
    recurrence: float | None = None


@dataclass(frozen=True)
class Span:
    """The stretch of a section that a source ruptures, and that stretch as it was when the source was set.

    `start` and `end` are fractions of the section's present trace. Edits act on the source by the
    difference between that stretch today and `baseline`, so an unedited source stays as published.
    """

    section: str
    baseline: Section
    start: float = 0.0
    end: float = 1.0


@dataclass(frozen=True, eq=False)
class SourceRecord:
    """A source as it is stored. `form` says how the recipe reads `parameters` (JSON) and `arrays`."""

    slug: str
    name: str
    kind: str
    form: str
    weight: float = 1.0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)
    spans: tuple[Span, ...] = ()
