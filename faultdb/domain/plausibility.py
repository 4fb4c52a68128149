"""What is possible, yet more likely a slip of the hand. docs/reviewing.md lists the thresholds."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from faultdb.domain.fields import UNITS, Values
from faultdb.domain.traces import angle_between, distances_to, separation
from hazard.geo.traces import EARTH_RADIUS, points_at, trace_length, unit_vectors
from hazard.records import Trace

TENFOLD = 10
# The fields in which a decimal point can go astray. Magnitude is a logarithm, and has its own rule.
SCALED = ("slip_rate", "slip_rate_min", "slip_rate_max", "dip", "lower_depth", "stated_length", "recurrence")
MAGNITUDE_STEP = 1.0
RAKE_TURN = 135  # degrees: the opposite sense of slip
BEYOND_BOUNDS = 3
NEIGHBOURHOOD_KM, FEWEST_NEIGHBOURS = 50, 3
# How many times less than the least, and more than the greatest, of its neighbours' a value may be.
# Slow faults lie beside fast ones everywhere, so no slip rate is too low for its neighbours.
BEYOND_NEIGHBOURS = {"slip_rate": (math.inf, 5), "lower_depth": (3, 2)}
MOVED_KM, STRAYED_KM = 10, 50  # most of a trace, and any point of it
OUTSIDE_KM = 100
SAMPLES = [step / 20 for step in range(21)]  # fractions of a trace's length

Doubts = Iterator[tuple[str, str]]  # field, cause


def _amount(field: str, value: float) -> str:
    return f"{value:g} {UNITS.get(field, '')}".rstrip()


def tenfold(old: float, new: float) -> str:
    """Such as "100 times higher"; empty if the two are closer than tenfold, or either is not positive."""
    if min(old, new) <= 0 or (ratio := round(max(old / new, new / old), 9)) < TENFOLD:
        return ""
    return f"{ratio:,.0f} times {'higher' if new > old else 'lower'}"


def _jumps(old: Values, new: Values) -> Doubts:
    pairs = {f: (old[f], new[f]) for f in (*SCALED, "magnitude", "rake") if None not in (old[f], new[f])}
    for field, (before, after) in pairs.items():
        if field in SCALED and (change := tenfold(before, after)):
            yield field, f"is {change} than before"
        elif field == "slip_rate" and before and not after:
            yield field, "stops the fault"
        elif field == "magnitude" and round(abs(after - before), 9) >= MAGNITUDE_STEP:
            yield field, f"has changed by {abs(after - before):.1f} units"
        elif field == "rake" and angle_between(before, after) >= RAKE_TURN:
            yield field, "reverses the sense of slip"


def _bounds(old: Values, new: Values) -> Doubts:
    rate, low, high = new["slip_rate"], old["slip_rate_min"], old["slip_rate_max"]
    if rate is None or rate == old["slip_rate"]:
        return
    if high and rate > BEYOND_BOUNDS * high:
        yield "slip_rate", f"is far above its earlier upper bound, {_amount('slip_rate', high)}"
    if low and rate < low / BEYOND_BOUNDS:
        yield "slip_rate", f"is far below its earlier lower bound, {_amount('slip_rate', low)}"


class Surroundings:
    """The published sections and the region that a draft's values are held against.

    The draft's own sections are left out, so that one mistake made many times does not vouch for itself.
    """

    def __init__(self, sections: dict[str, Values], outlines: Sequence[shapely.Geometry]) -> None:
        self._sections = {slug: values for slug, values in sections.items() if values["trace"]}
        self._outlines = outlines

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray]:
        """Every trace's points, and the slug of each."""
        traces = [values["trace"] for values in self._sections.values()]
        return np.vstack(traces), np.repeat(list(self._sections), [len(trace) for trace in traces])

    def neighbours(self, slug: str, trace: Trace) -> list[Values]:
        if not self._sections:
            return []
        points, slugs = self._vertices
        near = set(slugs[distances_to(trace, points) <= NEIGHBOURHOOD_KM])
        return [self._sections[other] for other in near - {slug}]

    def km_outside(self, trace: Trace) -> float:
        """How far the trace's remotest point is from the region, and from the faults that lie beyond it."""
        if not self._sections:
            return 0.0
        points = np.array(trace)
        for outline in self._outlines:
            points = points[~shapely.intersects_xy(outline, *points.T)]
        if not len(points):
            return 0.0
        known = np.vstack([self._vertices[0], *map(shapely.get_coordinates, self._outlines)])
        vectors = unit_vectors(*known.T)
        cosine = min((vectors @ point).max() for point in unit_vectors(*points.T))
        return float(EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)))


def _has_moved(old: Trace, new: Trace) -> bool:
    """Lengthening a trace or cutting it back is ordinary, and leaves one of the two lying along the other."""
    away, back = (distances_to(a, np.array(points_at(b, SAMPLES))) for a, b in ((old, new), (new, old)))
    strays = distances_to(old, np.array(new)).max() > STRAYED_KM
    return bool(strays or min(np.median(away), np.median(back)) > MOVED_KM)


def _place(old: Values | None, new: Values, around: Surroundings) -> Doubts:
    trace, earlier = new["trace"], old["trace"] if old else None
    if not trace or trace == earlier:
        return
    if earlier and _has_moved(earlier, trace):
        yield "trace", f"has moved by up to {separation(earlier, trace):,.0f} km"
    if earlier and (change := tenfold(trace_length(earlier), trace_length(trace))):
        yield "trace", f"is {change.replace('higher', 'longer').replace('lower', 'shorter')} than before"
    if (km := around.km_outside(trace)) > OUTSIDE_KM:
        yield "trace", f"reaches {km:,.0f} km outside the model's region"


def _among_neighbours(slug: str, old: Values | None, new: Values, around: Surroundings) -> Doubts:
    fields = [f for f in BEYOND_NEIGHBOURS if new[f] and not (old and old[f] == new[f])]
    neighbours = around.neighbours(slug, new["trace"]) if fields and new["trace"] else []
    for field in fields:
        theirs = [values[field] for values in neighbours if values[field]]
        if len(theirs) < FEWEST_NEIGHBOURS:
            continue
        # A section that already stood out may go on doing so.
        usual = [*theirs, old[field]] if old and old[field] else theirs
        below, above = BEYOND_NEIGHBOURS[field]
        if not min(usual) / below <= new[field] <= max(usual) * above:
            span = f"{min(theirs):g} to {_amount(field, max(theirs))}"
            yield field, f"is far outside the {span} of the sections within {NEIGHBOURHOOD_KM} km"


def implausible(slug: str, old: Values | None, new: Values, around: Surroundings) -> dict[str, str]:
    """One sentence for each doubtful field, with all its causes. A new section has no `old`."""
    doubts = [*_jumps(old, new), *_bounds(old, new)] if old else []
    doubts += [*_place(old, new, around), *_among_neighbours(slug, old, new, around)]
    sentences = {}
    for field in dict.fromkeys(field for field, _ in doubts):
        subject = field
        if field != "trace":
            was = f" (was {old[field]:g})" if old and old[field] is not None else ""
            subject = f"{field} of {_amount(field, new[field])}{was}"
        sentences[field] = f"{subject} {', and '.join(cause for f, cause in doubts if f == field)}"
    return sentences
