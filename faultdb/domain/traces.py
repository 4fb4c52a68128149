"""Comparing, orienting and joining traces."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from hazard.geo.traces import azimuth, mean_strike, trace_length
from hazard.records import Trace

KM_PER_DEGREE = 111.195


@dataclass(frozen=True)
class TraceChange:
    """In km. `largest_shift` is the farthest that either trace lies from the other."""

    old_length: float | None
    new_length: float | None
    largest_shift: float | None

    def __str__(self) -> str:
        old, new = ("none" if km is None else f"{km:.1f} km" for km in (self.old_length, self.new_length))
        moved = "" if self.largest_shift is None else f", moved by up to {self.largest_shift:.1f} km"
        return f"{old} → {new}{moved}"


def separation(a: Trace, b: Trace) -> float:
    """The Hausdorff distance in km, on a plane that touches the Earth at the traces' mean latitude."""
    latitude = np.mean([lat for _, lat in (*a, *b)])
    scale = KM_PER_DEGREE * np.array([math.cos(math.radians(latitude)), 1.0])
    lines = (shapely.linestrings(np.array(trace) * scale) for trace in (a, b))
    return float(shapely.hausdorff_distance(*lines, densify=0.25))


def trace_change(old: Trace | None, new: Trace | None) -> TraceChange:
    before, after = (trace_length(trace) if trace else None for trace in (old, new))
    return TraceChange(before, after, separation(old, new) if old and new else None)


def angle_between(a: float, b: float) -> float:
    """From 0 to 180 degrees."""
    return abs((a - b + 180) % 360 - 180)


def right_hand_azimuth(trace: Trace) -> float:
    return (mean_strike(trace) + 90) % 360


def compass_ends(trace: Trace) -> tuple[str, str]:
    """The points of the compass at which the trace starts and ends, such as ("west", "east")."""
    points = ("north", "east", "south", "west")
    heading = round(azimuth(trace[0], trace[-1]) / 90)
    return points[(heading + 2) % 4], points[heading % 4]


def runs_backwards(trace: Trace, dip_azimuth: float) -> bool:
    """Whether a plane dipping towards the azimuth lies to the left of the trace."""
    return angle_between(right_hand_azimuth(trace), dip_azimuth) > 90


def chain(traces: Sequence[Trace]) -> list[tuple[int, bool]]:
    """The order that joins traces end to end by their nearest ends: (index, reversed) for each.

    The first trace keeps its direction.
    """

    def oriented(link: tuple[int, bool]) -> Trace:
        return traces[link[0]][::-1] if link[1] else traces[link[0]]

    order = [(0, False)]
    while left := sorted(set(range(len(traces))) - {index for index, _ in order}):
        start, end = oriented(order[0])[0], oriented(order[-1])[-1]
        links = [(index, flip) for index in left for flip in (False, True)]
        options = [(trace_length((end, oriented(link)[0])), len(order), link) for link in links]
        options += [(trace_length((oriented(link)[-1], start)), 0, link) for link in links]
        _, position, link = min(options)
        order.insert(position, link)
    return order


def without_repeats(points: Iterable[Sequence[float]]) -> Trace:
    """The points' longitudes and latitudes, less each that is the same as the one before."""
    return tuple(point for point, _ in groupby((point[0], point[1]) for point in points))


def join(traces: Sequence[Trace]) -> Trace:
    return without_repeats(point for trace in traces for point in trace)


def without_overlaps(traces: Sequence[Trace]) -> list[Trace]:
    """Of traces in order, each less the points at its start that lie behind the end of the one before."""
    trimmed = [traces[0]]
    for trace in traces[1:]:
        end, heading = trimmed[-1][-1], azimuth(trace[0], trace[-1])
        ahead = (i for i, point in enumerate(trace) if angle_between(azimuth(end, point), heading) < 90)
        trimmed.append(trace[next(ahead, 0) :])
    return trimmed
