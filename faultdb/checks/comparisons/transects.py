"""Slip summed across the plate boundary, against NUVEL-1 (Petersen and others, 1996, Figure 4)."""

import math
from functools import partial

import numpy as np
import shapely

from faultdb.checks import plots
from faultdb.checks.cases import Case
from faultdb.checks.results import Flag, Result, Row, Table, factor_between
from faultdb.products.areas import california
from hazard.seismicity.plates import Crossing, cross, preset_transects

TOLERANCE = 0.25
ON_THE_BOUNDARY = 3.0  # degrees from California
HEADINGS = (
    "Transect",
    "Sum (mm/yr)",
    "Azimuth",
    "NUVEL-1 (mm/yr)",
    "Azimuth",
    "Sum ÷ NUVEL-1",
    "Most of it, along the plate motion (mm/yr)",
)


def _azimuth(vector: np.ndarray) -> str:
    return f"{math.degrees(math.atan2(*vector)) % 360:.0f}°" if vector.any() else "–"


def _compared(case: Case, crossing: Crossing, is_preset: bool) -> tuple[Row, Flag | None]:
    name, rate, plate_rate = crossing.transect.name, crossing.rate, crossing.plate_rate
    most = sorted(crossing.along_plate_motion.items(), key=lambda pair: -abs(pair[1]))[:3]
    named = ", ".join(f"{case.sections[slug].label} {part:.1f}" for slug, part in most)
    ratio = rate / plate_rate
    # A drawn transect need not span the boundary, so only an excess counts against it.
    is_off = ratio > 1 + TOLERANCE or (ratio < 1 - TOLERANCE and is_preset)
    cells = [name, rate, _azimuth(crossing.total), plate_rate, _azimuth(crossing.plate), ratio, named]
    message = f"Slip across transect {name} sums to {rate:.1f} mm/yr, against the plate's {plate_rate:.1f}"
    message += f" ({named})." if named else "."
    flag = Flag(f"{name} {'over' if ratio > 1 else 'under'}", factor_between(ratio, 1), message)
    return Row(cells, is_off), flag if is_off else None


def compare(case: Case) -> Result:
    if not any(section.trace for section in case.sections.values()):
        return Result(f"{case} has no traces for a transect to cross.")
    state = california()
    near = [t for t in case.transects if state.dwithin(shapely.Point(t.middle), ON_THE_BOUNDARY)]
    preset = [cross(transect, case.weighted_sections) for transect in preset_transects()]
    drawn = [cross(transect, case.weighted_sections) for transect in near]
    notes = [
        f"Transect {t.name} is left out: only the plate motion across California is known here."
        for t in case.transects
        if t not in near
    ]
    if not any(crossing.vectors for crossing in preset + drawn):
        cause = f"No section of {case} with a slip rate and a rake crosses a transect of California."
        return Result(" ".join([cause, *notes]))
    compared = [_compared(case, crossing, crossing in preset) for crossing in preset + drawn]
    rows, flags = [row for row, _ in compared], [flag for _, flag in compared if flag]
    rates = [crossing.rate for crossing in preset]
    mean, plate_mean = float(np.mean(rates)), float(np.mean([crossing.plate_rate for crossing in preset]))
    notes.append(
        f"The numbered transects are our own {len(preset)} strips, side by side; the paper only draws its "
        "profiles. Zones have no slip vector, and add nothing."
    )
    if unknown := {slug for crossing in preset + drawn for slug in crossing.unknown}:
        notes.append(
            f"{len(unknown)} of the sections crossed lack a slip rate, a rake or a dip, and add nothing."
        )
    return Result(
        f"The {len(preset)} transects sum to {mean:.1f} mm/yr on average "
        f"({min(rates):.1f} to {max(rates):.1f}), against {plate_mean:.1f} in NUVEL-1."
        + "".join(f" Transect {c.transect.name} sums to {c.rate:.1f}." for c in drawn),
        partial(_draw, case, preset + drawn, [row.is_flagged for row in rows]),
        flags,
        [Table("Transects, from south to north", HEADINGS, rows)],
        notes,
        {"mean": mean, "rates": {crossing.transect.name: crossing.rate for crossing in preset + drawn}},
    )


def _draw(case: Case, crossings: list[Crossing], flagged: list[bool], figure: "plots.Figure") -> None:
    where, sums = figure.subplots(1, 2, width_ratios=(5, 4))
    plots.draw_map(where, california(), case.sections.values(), 2.2)
    colours = [plots.FLAGGED if is_off else plots.MODEL for is_off in flagged]
    for crossing, colour in zip(crossings, colours, strict=True):
        transect = crossing.transect
        plots.draw_lines(where, [(transect.start, transect.end)], colour, 0.5)
        where.annotate(transect.name, transect.start, color=colour, fontsize=8)
    tails = np.array([crossing.transect.end for crossing in crossings]).T
    arrows = {"scale": 150, "scale_units": "inches", "width": 0.004}
    where.quiver(*tails, *np.array([c.plate for c in crossings]).T, color=plots.PLATE, **arrows)
    where.quiver(*tails, *np.array([c.total for c in crossings]).T, color=colours, **arrows)
    where.set(title="Summed slip vectors, and NUVEL-1 in green")
    order, names = range(len(crossings)), [c.transect.name for c in crossings]
    sums.barh(order, [c.rate for c in crossings], color=colours, tick_label=names)
    sums.plot([c.plate_rate for c in crossings], order, "D", color=plots.PLATE, markersize=4)
    sums.set(title="Their sizes", xlabel="mm/yr", ylabel="Transect")
