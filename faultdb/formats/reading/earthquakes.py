"""What a hazard model's magnitudes and rates say of a section."""

import math
from collections.abc import Sequence

import shapely

from faultdb.domain.fields import RANGES
from faultdb.formats.reading.cells import BadCell, tidy
from faultdb.formats.reading.table import Row
from hazard.geo.traces import trace_length
from hazard.mfd.moment import RIGIDITY, moment

Earthquakes = Sequence[tuple[float, float]]  # magnitude, annual rate
MAX_BINS = 2000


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
