"""Slip summed across the plate boundary, against NUVEL-1 (Petersen and others, 1996, Figure 4)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from faultdb.checks import plots
from faultdb.checks.cases import Case
from faultdb.checks.results import AGREES, DIFFERS, Flag, Result, Row, Table, factor_between
from faultdb.faults.selectors.sources import source_record, source_revisions
from faultdb.faults.selectors.states import loaded_ancestor
from faultdb.products.areas import california
from faultdb.published.selectors import published_model
from hazard import memory
from hazard.seismicity.plates import Crossing, cross, preset_transects

TOLERANCE = 0.25
ON_THE_BOUNDARY = 3.0  # degrees from California
# South of the border, where the Agua Blanca and San Miguel faults carry part of the plate motion.
BAJA_CALIFORNIA = shapely.box(-117.1, 28.0, -114.7, 32.5)
LOWER_BOUND, DRAWN = "lower bound", "it need not span the boundary"
HEADINGS = (
    "Transect",
    "Verdict",
    "Sum (mm/yr)",
    "Azimuth",
    "NUVEL-1 (mm/yr)",
    "Azimuth",
    "Sum ÷ NUVEL-1",
    "Most of it, along the plate motion (mm/yr)",
)


def _azimuth(vector: np.ndarray) -> str:
    return f"{math.degrees(math.atan2(*vector)) % 360:.0f}°" if vector.any() else "–"


class Judged(NamedTuple):
    """`gaps` say what the sum leaves out. A sum that is short and has gaps is only a lower bound."""

    crossing: Crossing
    verdict: str
    gaps: list[str]
    flag: Flag | None = None


def _area_faults(case: Case) -> dict[str, shapely.Geometry]:
    """By name, the cells of each grid that the published model has in place of a section."""
    model = published_model(case.states[0])
    grids = source_revisions(case.states[0]).filter(slug__in=model.area_faults if model else (), weight__gt=0)
    records = map(source_record, grids)
    return {
        grid.name: shapely.multipoints(shapely.points(grid.arrays["lon"], grid.arrays["lat"])).convex_hull
        for grid in records
    }


def _gaps(crossing: Crossing, areas: dict[str, shapely.Geometry]) -> list[str]:
    line = shapely.LineString([crossing.transect.start, crossing.transect.end])
    gaps = [
        f"the {name} is an area source, with no slip rate" for name in areas if areas[name].intersects(line)
    ]
    if count := len(crossing.unknown):
        gaps.append(f"the slip of {count} of its sections is not recorded")
    if line.intersects(BAJA_CALIFORNIA):
        gaps.append("it crosses Baja California, whose faults the model does not cover")
    return gaps


def _most(case: Case, crossing: Crossing) -> str:
    most = sorted(crossing.along_plate_motion.items(), key=lambda pair: -abs(pair[1]))[:3]
    return ", ".join(f"{case.sections[slug].label} {part:.1f}" for slug, part in most)


def _judged(case: Case, crossing: Crossing, gaps: list[str], published: Judged | None = None) -> Judged:
    """A draft has no excuse that the published model did not need, and may not fall far below it."""
    name, rate, against, whose = crossing.transect.name, crossing.rate, crossing.plate_rate, "the plate's"
    if abs(rate / against - 1) <= TOLERANCE:
        return Judged(crossing, AGREES, gaps)
    if rate < against and gaps and (published is None or published.verdict == LOWER_BOUND):
        if published is None or rate >= (1 - TOLERANCE) * published.crossing.rate:
            return Judged(crossing, LOWER_BOUND, gaps)
        against, whose = published.crossing.rate, "the published model's"
    message = f"Slip across transect {name} sums to {rate:.1f} mm/yr, against {whose} {against:.1f}"
    message += f" ({named})." if (named := _most(case, crossing)) else "."
    flag = Flag(f"{name} {'over' if rate > against else 'under'}", factor_between(rate, against), message)
    return Judged(crossing, DIFFERS, gaps, flag)


def _presets(case: Case) -> list[Judged]:
    return memory.store.get((_presets, case.key), lambda: _judge_presets(case))


def _judge_presets(case: Case) -> list[Judged]:
    crossings, areas = (
        [cross(each, case.weighted_sections) for each in preset_transects()],
        _area_faults(case),
    )
    loaded = None if case.version.is_loaded else loaded_ancestor(case.states[0])
    published = _presets(Case.of((loaded,), case.catalog.slug)) if loaded else [None] * len(crossings)
    return [
        _judged(case, crossing, _gaps(crossing, areas), before)
        for crossing, before in zip(crossings, published, strict=True)
    ]


def _row(case: Case, judged: Judged) -> Row:
    c = judged.crossing
    sums = c.rate, _azimuth(c.total), c.plate_rate, _azimuth(c.plate), c.rate / c.plate_rate
    return Row([c.transect.name, judged.verdict, *sums, _most(case, c)], judged.verdict == DIFFERS)


def _summary(preset: list[Judged], whole: list[Crossing], drawn: list[Judged]) -> Iterator[str]:
    if rates := [crossing.rate for crossing in whole]:
        which = f"The {len(preset)}" if len(whole) == len(preset) else f"{len(whole)} of the {len(preset)}"
        yield (
            f"{which} transects sum to {np.mean(rates):.1f} mm/yr on average ({min(rates):.1f} to "
            f"{max(rates):.1f}), against {np.mean([c.plate_rate for c in whole]):.1f} in NUVEL-1."
        )
    for each in preset:
        if each.verdict == LOWER_BOUND:
            name, rate = each.crossing.transect.name, each.crossing.rate
            yield f"Transect {name}, at {rate:.1f}, is only a lower bound: {'; '.join(each.gaps)}."
    yield from (f"Transect {each.crossing.transect.name} sums to {each.crossing.rate:.1f}." for each in drawn)


def compare(case: Case) -> Result:
    if not any(section.trace for section in case.sections.values()):
        return Result(f"{case} has no traces for a transect to cross.")
    state = california()
    near = [t for t in case.transects if state.dwithin(shapely.Point(t.middle), ON_THE_BOUNDARY)]
    preset = _presets(case)
    drawn = [_judged(case, cross(transect, case.weighted_sections), [DRAWN]) for transect in near]
    every = preset + drawn
    notes = [
        f"Transect {t.name} is left out: only the plate motion across California is known here."
        for t in case.transects
        if t not in near
    ]
    if not any(each.crossing.vectors for each in every):
        cause = f"No section of {case} with a slip rate and a rake crosses a transect of California."
        return Result(" ".join([cause, *notes]))
    notes.append(
        f"The numbered transects are our own {len(preset)} strips, side by side; the paper only draws its "
        "profiles. Zones have no slip vector, and add nothing."
    )
    notes.append(
        f"A sum differs when it is {TOLERANCE:.0%} off the plate's. One that is short is only a lower bound "
        f"if it is known to leave out slip, or if it was drawn, since {DRAWN}."
    )
    if unknown := {slug for each in every for slug in each.crossing.unknown}:
        notes.append(
            f"{len(unknown)} of the sections crossed lack a slip rate, a rake or a dip, and add nothing."
        )
    whole = [each.crossing for each in preset if each.verdict != LOWER_BOUND]
    return Result(
        " ".join(_summary(preset, whole, drawn)),
        partial(_draw, case, every),
        [each.flag for each in every if each.flag],
        [Table("Transects, from south to north", HEADINGS, [_row(case, each) for each in every])],
        notes,
        {
            "mean": float(np.mean([crossing.rate for crossing in whole])) if whole else None,
            "rates": {each.crossing.transect.name: each.crossing.rate for each in every},
            "verdicts": {each.crossing.transect.name: each.verdict for each in every},
        },
    )


def _draw(case: Case, judged: list[Judged], figure: "plots.Figure") -> None:
    where, sums = figure.subplots(1, 2, width_ratios=(5, 4))
    plots.draw_map(where, california(), case.sections.values(), 2.2)
    by_verdict = {AGREES: plots.MODEL, DIFFERS: plots.FLAGGED, LOWER_BOUND: plots.QUIET}
    crossings, colours = [each.crossing for each in judged], [by_verdict[each.verdict] for each in judged]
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
    sums.set(title="Their sizes; a lower bound is grey", xlabel="mm/yr", ylabel="Transect")
