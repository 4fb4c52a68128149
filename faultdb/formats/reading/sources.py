"""A section's values from a hazard model's source: its surface, magnitudes and rates."""

import math
from collections.abc import Sequence
from statistics import fmean

import shapely

from faultdb.domain.fields import RANGES
from faultdb.domain.traces import right_hand_azimuth, without_repeats
from faultdb.formats.reading.cells import BadCell, tidy
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row
from hazard.geo.traces import azimuth, distance, trace_length
from hazard.mfd.moment import RIGIDITY, moment

Edge = list[tuple[float, ...]]  # longitude, latitude and depth in km
Earthquakes = Sequence[tuple[float, float]]  # magnitude, annual rate
MAX_BINS = 2000


def fit_plane(row: Row, upper: Edge, lower: Edge) -> None:
    """One plane in place of a curved surface."""
    if any(abs(point[0]) > 360 or abs(point[1]) > 90 for point in (*upper, *lower)):
        raise BadCell("a point of its surface is not a longitude and a latitude")
    above, below = (upper[0], upper[-1]), (lower[0], lower[-1])
    if sum(map(distance, above, below)) > sum(map(distance, above, below[::-1])):
        below = below[::-1]  # the edges were drawn in opposite directions
    top, bottom = (fmean(point[2] for point in edge) for edge in (upper, lower))
    trace = without_repeats(upper)
    row.geometry = from_points(trace if len(trace) > 1 else trace * 2)
    side = right_hand_azimuth(trace)
    across = fmean(
        distance(a, b) * math.cos(math.radians(azimuth(a, b) - side))
        for a, b in zip(above, below, strict=True)
    )
    dip = round(math.degrees(math.atan2(bottom - top, abs(across))), 1)
    row.cells |= {"dip": dip, "upper_depth": round(top, 3), "lower_depth": round(bottom, 3)}
    row.cells["dip_azimuth"] = None if dip == 90 else round(side + 180 * (across < 0), 1) % 360
    row.derived["dip"] = "The surface was taken as one plane between its top and bottom edges."


def down_dip_width(top: float, bottom: float, dip: float) -> float:
    """0 for a dip of 0, which is refused later."""
    return (bottom - top) / (math.sin(math.radians(dip)) or math.inf)


def bin_count(low: float, high: float, step: float) -> int:
    if not (0 < low <= high <= 10 and step > 0 and (high - low) / step < MAX_BINS):
        raise BadCell(f"magnitudes from {low:g} to {high:g} by {step:g} are impossible")
    return round((high - low) / step)


def gutenberg_richter(a: float, b: float, magnitude: float) -> float:
    if not abs(a - b * magnitude) < 30:
        raise BadCell(f"an a of {a:g} with a b of {b:g} is impossible")
    return 10 ** (a - b * magnitude)


def take_earthquakes(row: Row, earthquakes: Earthquakes, width: float) -> None:
    """One earthquake is a magnitude and a recurrence. Several give a slip rate, by their moment."""
    if any(not 0 < magnitude <= 10 or rate < 0 for magnitude, rate in earthquakes):
        raise BadCell("a magnitude is not from 0 to 10, or a rate is negative")
    earthquakes = [each for each in earthquakes if each[1]]
    if len({magnitude for magnitude, _ in earthquakes}) == 1:
        row.cells["magnitude"] = earthquakes[0][0]
        row.cells["recurrence"] = tidy(1 / sum(rate for _, rate in earthquakes))
    elif earthquakes and (area := trace_length(shapely.get_coordinates(row.geometry).tolist()) * width) > 0:
        moment_rate = math.fsum(rate * moment(magnitude) for magnitude, rate in earthquakes)
        if (rate := float(f"{moment_rate / (RIGIDITY * area * 1e3):.4g}")) not in RANGES["slip_rate"]:
            row.notes.append(
                f"Its earthquakes would need a slip rate of {rate:g} mm/yr, so that stays empty."
            )
            return
        row.cells["slip_rate"] = rate
        row.derived["slip_rate"] = (
            "The slip rate is derived from the moment rate of the source's earthquakes; hazard follows "
            "the recipe's magnitudes, not the file's."
        )
