"""The three stored forms of a source on a fault."""

from dataclasses import dataclass, replace
from typing import Self

from hazard.errors import HazardError
from hazard.geo.surface import Panel
from hazard.mfd.distributions import MAX_MAGNITUDE, Spread, gutenberg_richter_moment_rate
from hazard.mfd.moment import moment
from hazard.mfd.scaling import RELATIONS
from hazard.recipes.checks import check_line
from hazard.recipes.form import Form, Reader
from hazard.recipes.rules import CHARACTERISTIC, FLOATING, GUTENBERG_RICHTER, MIN_EXPONENTIAL, SHAPES, Branch
from hazard.records import Section, SourceRecord, Span

PLANE = ("trace", "dip", "upper_depth", "width", "rake", "fault_class", "extensional")
ADJUSTMENTS = {"magnitude_shift": (-9, 9), "moment_factor": (0, float("inf"))}


@dataclass(frozen=True, eq=False)
class AdjustableForm(Form):
    """The shift and factor are None until a curator sets the section's magnitude or recurrence."""

    magnitude_shift: float | None
    moment_factor: float | None

    @property
    def is_adjusted(self) -> bool:
        return self.magnitude_shift is not None or self.moment_factor is not None

    def adjusted(self, shift: float | None = None, factor: float | None = None) -> Self:
        """Return the source, in a new record, with these adjustments in place of its own."""
        parameters = {key: value for key, value in self.record.parameters.items() if key not in ADJUSTMENTS}
        parameters |= {
            key: value for key, value in zip(ADJUSTMENTS, (shift, factor), strict=True) if value is not None
        }
        record = replace(self.record, parameters=parameters)
        return replace(self, record=record, magnitude_shift=shift, moment_factor=factor)


def _adjustments(p: Reader) -> tuple[float | None, float | None]:
    shift, factor = (p.number(key, *ADJUSTMENTS[key]) if key in p.values else None for key in ADJUSTMENTS)
    return shift, factor


class ClassBForm(AdjustableForm):
    """The class B rule is applied to the sections as they are."""

    name = "class-b"

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        adjustments = _adjustments(Reader.of(record, *ADJUSTMENTS))
        if not record.spans:
            raise HazardError("the form class-b needs a section")
        return cls(record, *adjustments)


def class_b_record(section: Section) -> SourceRecord:
    spans = (Span(section.slug, section),)
    return SourceRecord(section.slug, section.label, "faults", ClassBForm.name, spans=spans)


@dataclass(frozen=True, eq=False)
class PlaneForm(AdjustableForm):
    """Earthquakes on a plane of the source's own. With no `spread` of magnitude, it takes the recipe's."""

    panel: Panel
    rake: float
    fault_class: str
    extensional: bool
    branches: tuple[Branch, ...]
    spread: Spread | None


def _plane(p: Reader) -> tuple[Panel, float, str, bool]:
    trace = tuple(map(tuple, check_line(p.get("trace"), "trace").astype(float).tolist()))
    dip, top = p.number("dip", 0, 90, above=True), p.number("upper_depth", -10, 100)
    panel = Panel(trace, float(dip), float(top), float(p.number("width", 0, 2000, above=True)))
    return panel, p.number("rake", -180, 180), p.choice("fault_class", ("A", "B")), p.flag("extensional")


class FaultForm(PlaneForm):
    """One magnitude and its rate."""

    name = "fault"

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        p = Reader.of(record, *PLANE, "magnitude", "rate", "floats", *ADJUSTMENTS)
        plane, (shift, factor), (magnitude, rate) = _plane(p), _adjustments(p), p.magnitude_and_rate()
        shape = FLOATING if p.flag("floats") else CHARACTERISTIC
        return cls(record, shift, factor, *plane, (Branch(shape, magnitude, rate * moment(magnitude)),), None)


class FaultTreeForm(PlaneForm):
    """A logic tree of magnitudes and rates."""

    name = "fault-tree"

    @classmethod
    def read(cls, record: SourceRecord) -> Self:
        p = Reader.of(record, *PLANE, "branches", "shifts", "shift_weights", "sigma", *ADJUSTMENTS)
        plane, (shift, factor) = _plane(p), _adjustments(p)
        shifts, weights = p.numbers("shifts", -0.3, 0.3), p.numbers("shift_weights", 0, 1)
        if len(shifts) != len(weights) or abs(sum(weights) - 1) > 1e-3:
            raise HazardError("shift_weights must be one for each of shifts, and sum to 1")
        spread = Spread(shifts, weights, p.number("sigma", 0, 1))
        branches = tuple(map(_branch, p.items("branches", "at least one branch")))
        return cls(record, shift, factor, *plane, branches, spread)


def _branch(stored: object) -> Branch:
    known = ("shape", "weight", "relation", "magnitude", "rate", "a", "b")
    p = Reader(stored, "a branch", known, "a branch's ")
    shape, relation = p.choice("shape", SHAPES), p.choice("relation", (None, *RELATIONS))
    weight = p.number("weight", 0, 1)
    if shape != GUTENBERG_RICHTER:
        magnitude, rate = p.magnitude_and_rate()
        return Branch(shape, magnitude, rate * moment(magnitude), weight, relation)
    magnitude = p.number("magnitude", 6.6, MAX_MAGNITUDE, what="a Gutenberg-Richter magnitude")
    a, b = p.number("a", -20, 20, what="a"), p.number("b", 0, 3, what="b")
    centres = [
        MIN_EXPONENTIAL + 0.05 + step / 10 for step in range(round((magnitude - MIN_EXPONENTIAL) * 10))
    ]
    return Branch(shape, magnitude, gutenberg_richter_moment_rate(a, b, centres), weight, relation)
