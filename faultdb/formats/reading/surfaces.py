"""A section's plane from the edges of a hazard model's surface."""

import math
from statistics import fmean

from faultdb.domain.traces import join, right_hand_azimuth
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row
from hazard.geo.traces import azimuth, distance

Edge = list[tuple[float, ...]]  # longitude, latitude and depth in km


def fit_plane(row: Row, upper: Edge, lower: Edge) -> None:
    """One plane in place of a curved surface."""
    if any(abs(point[0]) > 360 or abs(point[1]) > 90 for point in (*upper, *lower)):
        raise BadCell("a point of its surface is not a longitude and a latitude")
    if distance(upper[0][:2], lower[0][:2]) + distance(upper[-1][:2], lower[-1][:2]) > distance(
        upper[0][:2], lower[-1][:2]
    ) + distance(upper[-1][:2], lower[0][:2]):
        lower = lower[::-1]
    top, bottom = (fmean(point[2] for point in edge) for edge in (upper, lower))
    trace = join([tuple(point[:2] for point in upper)])  # type: ignore[misc]
    row.geometry = from_points(trace if len(trace) > 1 else trace * 2)
    side = right_hand_azimuth(trace)
    across = fmean(
        distance(upper[end][:2], lower[end][:2])
        * math.cos(math.radians(azimuth(upper[end][:2], lower[end][:2]) - side))
        for end in (0, -1)
    )
    dip = round(math.degrees(math.atan2(bottom - top, abs(across))), 1)
    row.cells |= {"dip": dip, "upper_depth": round(top, 3), "lower_depth": round(bottom, 3)}
    row.cells["dip_azimuth"] = None if dip == 90 else round(side + 180 * (across < 0), 1) % 360
    row.derived["dip"] = "The surface was taken as one plane between its top and bottom edges."
