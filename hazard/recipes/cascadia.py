"""The two stored forms of the Cascadia interface: that of 1996 and 2002, and that of 2018."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hazard.errors import HazardError
from hazard.geo.traces import segment_lengths
from hazard.mfd.scaling import interface_length
from hazard.recipes.checks import check_line
from hazard.recipes.form import Form, Reader
from hazard.records import SourceRecord
from hazard.sources import interface
from hazard.sources.gmm_set import GmmSet
from hazard.sources.interface import Earthquake, InterfaceSource

REACH = 1000.0
INTERFACE = GmmSet("the Cascadia mix", ("Youngs97", "Sadigh97"), REACH, interface=True)
GREAT_INTERFACE = GmmSet("the mix for Cascadia's M 9", ("Youngs97",), REACH, interface=True)
GREAT_ABOVE = 8.5  # where Sadigh97 ends
INTERFACE_2018 = GmmSet("the 2018 Cascadia mix", ("AM09", "BCHydro12", "Zhao06"), REACH, interface=True)


def _edges(p: Reader) -> tuple[np.ndarray, np.ndarray]:
    upper, lower = (check_line(p.get(name), name, 3).astype(float) for name in ("upper_edge", "lower_edge"))
    if upper.shape != lower.shape or (lower[:, 2] <= upper[:, 2]).any():
        raise HazardError("lower_edge must have a deeper point for each point of upper_edge")
    if (np.diff(_middle_lats(upper, lower)) <= 0).any() or min(segment_lengths(upper.tolist())) == 0:
        raise HazardError("upper_edge and lower_edge must run from south to north")
    return upper, lower


def _middle_lats(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    return (upper[:, 1] + lower[:, 1]) / 2


@dataclass(frozen=True, eq=False)
class InterfaceForm(Form):
    """A magnitude that breaks the whole surface, unless it `floats`: (length, south, north).

    The edges are rows of lon, lat and depth, from south to north.
    """

    name = "interface"
    upper: np.ndarray
    lower: np.ndarray
    magnitude: float
    rate: float
    floats: tuple[float, float, float] | None

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        p = Reader.of(record, "upper_edge", "lower_edge", "magnitude", "rate", "floats")
        earthquake, edges = p.magnitude_and_rate(), _edges(p)
        if p.get("floats") is None:
            return cls(record, *edges, *earthquake, None)
        p = Reader(p.get("floats"), "floats", ("length", "south", "north"), "floats.")
        lats = _middle_lats(*edges)
        length, south = p.number("length", 10), p.number("south", -90, lats[-1] - 0.01)
        north = p.number("north", max(south, lats[0]) + 0.01, 90)
        return cls(record, *edges, *earthquake, (length, south, north))

    def source(self) -> InterfaceSource:
        record, edges = self.record, (self.upper, self.lower)
        marks = interface.marks_along(*edges)
        if self.floats:
            length, *limits = self.floats
            first, last = np.interp(limits, _middle_lats(*edges), marks)
            cuts, strips = interface.floating_cuts(first, last, length)
        else:
            cuts = interface.whole_cuts(marks)
            strips = len(cuts) - 1
        earthquake = Earthquake(float(self.magnitude), self.rate * record.weight, 0, len(cuts) - 1, strips)
        gmm_set = GREAT_INTERFACE if earthquake.magnitude > GREAT_ABOVE else INTERFACE
        return InterfaceSource(record.slug, record.name, record.kind, gmm_set, *edges, cuts, (earthquake,))


class InterfaceRupture(NamedTuple):
    """A magnitude that breaks the surface between two points of its edges, or floats there."""

    magnitude: float
    rate: float
    floats: bool
    first_point: int
    last_point: int


def _rupture(stored: object, last: int) -> InterfaceRupture:
    known = ("first_point", "last_point", "floats", "magnitude", "rate")
    p = Reader(stored, "a rupture", known, "a rupture's ")
    earthquake, floats = p.magnitude_and_rate(), p.choice("floats", (True, False))
    first = p.index("first_point", 0, last - 1)
    return InterfaceRupture(*earthquake, floats, first, p.index("last_point", first + 1, last))


@dataclass(frozen=True, eq=False)
class InterfaceTreeForm(Form):
    name = "interface-tree"
    upper: np.ndarray
    lower: np.ndarray
    ruptures: tuple[InterfaceRupture, ...]

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        p = Reader.of(record, "upper_edge", "lower_edge", "ruptures")
        upper, lower = _edges(p)
        rows = p.items("ruptures", "at least one rupture")
        return cls(record, upper, lower, tuple(_rupture(row, len(upper) - 1) for row in rows))

    def source(self) -> InterfaceSource:
        record, marks = self.record, interface.marks_along(self.upper, self.lower)
        cuts, earthquakes = interface.cuts_at_vertices(marks), []
        for magnitude, rate, floats, *points in self.ruptures:
            first, stop = np.searchsorted(cuts, marks[points]).tolist()
            share = interface_length(magnitude) / (cuts[stop] - cuts[first]) if floats else 1.0
            strips = max(round((stop - first) * min(share, 1.0)), 1)
            earthquakes.append(Earthquake(magnitude, rate * record.weight, first, stop, strips))
        names = record.slug, record.name, record.kind
        return InterfaceSource(*names, INTERFACE_2018, self.upper, self.lower, cuts, tuple(earthquakes))
