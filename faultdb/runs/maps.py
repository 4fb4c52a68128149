"""From curves to a map with its title, provenance and faults."""

import numpy as np

import hazard
from faultdb.faults.selectors.sections import revisions
from faultdb.formats.maps import Map
from faultdb.runs.areas import california
from faultdb.runs.selectors import Curves
from faultdb.runs.subjects import Subject

# What a reader of a recipe's maps must know.
CAVEATS = {
    "1996": "Its files lack the Basin and Range background, so hazard in eastern California is low.",
    "ucerf3": "The gridded seismicity ends at 32.5° and 42° N, so hazard near those borders is a little low.",
}


def caveats(subject: Subject) -> list[str]:
    caveat = CAVEATS.get(subject.states[0].version.recipe)
    return [caveat] if caveat and subject.published() else []


def off_curve_warnings(curves: Curves, values: np.ndarray) -> list[str]:
    if not (count := int(np.isnan(values).sum())):
        return []
    levels = curves.spec.settings.levels
    return [
        f"At {count} of {values.size} points that probability is off the hazard curve "
        f"({levels[0]:g} to {levels[-1]:g} g), so they have no value."
    ]


def hazard_map(subject: Subject, curves: Curves, poe: float, years: float, imt: int = 0) -> Map:
    area, name = curves.spec.area, curves.spec.settings.imts[imt]
    values = curves.ground_motion(poe, years, imt)
    traces = [trace for revision in revisions(subject.states[0]) if (trace := revision.trace_points)]
    return Map(
        area.points(),
        area.spacing,
        values,
        title=f"{subject}: {name}, {poe:g}% in {years:g} years",
        label=f"{name} (g)",
        provenance={"model": str(subject), "method": hazard.METHOD, "settings": str(curves.spec.as_json())},
        notes=caveats(subject) + off_curve_warnings(curves, values),
        traces=traces,
        outline=california(),
    )
