"""From curves to a map with its title, provenance and faults."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace

import numpy as np

import hazard
from faultdb.faults.selectors.sections import revisions
from faultdb.formats.maps import Map
from faultdb.formats.scales import diverging_scale, sequential_scale
from faultdb.products.areas import california
from faultdb.products.curves import Curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import Document, standing_notes
from faultdb.products.soil import Soil
from faultdb.products.specs import Spec

DOMINANT = {
    "magnitude": ("Dominant magnitude", "magnitude", (5.5, 6, 6.5, 7, 7.5, 8)),
    "distance": ("Dominant distance (km)", "distance_km", (5, 10, 20, 30, 50, 75, 100)),
}


def _off_the_curve(spec: Spec, values: np.ndarray) -> list[str]:
    levels, count = spec.settings.levels, int(np.isnan(values).sum())
    note = (
        f"At {count} of {values.size} points that probability is off the hazard curve "
        f"({levels[0]:g} to {levels[-1]:g} g), so they have no value."
    )
    return [note] if count else []


def _map(
    subject: HazardModel, spec: Spec, values: np.ndarray, imt: str, poe: float, years: float, notes: list[str]
) -> Map:
    return Map(
        spec.area.points(),
        spec.area.spacing,
        values,
        title=f"{subject}: {imt}, {poe:g}% in {years:g} years",
        label=f"{imt} (g)",
        provenance={
            "model": str(subject),
            "method": hazard.METHOD,
            "settings": json.dumps(asdict(spec.settings)),
        },
        notes=[*standing_notes(subject, spec.area.points()), *notes],
        traces=[trace for revision in revisions(subject.states[0]) if (trace := revision.trace_points)],
        outline=california(),
    )


def hazard_map(subject: HazardModel, curves: Curves, poe: float, years: float, imt: int = 0) -> Map:
    values = curves.ground_motion(poe, years, imt)
    spec = curves.spec
    return _map(subject, spec, values, spec.settings.imts[imt], poe, years, _off_the_curve(spec, values))


def soil_map(
    subject: HazardModel, spec: Spec, soil: Soil, compute: Callable[[Spec], Curves], poe: float, years: float
) -> Map:
    values, notes = soil.motion(subject.source_model(), spec, compute, poe, years)
    grid = _map(subject, spec, values, spec.settings.imts[0], poe, years, notes)
    return replace(grid, title=f"{grid.title}, on {soil}")


def compared(old: Map, new: Map, old_name: str, measure: str) -> Map:
    """`difference` is new less old, in g; `ratio` is new over old."""
    if measure == "ratio":
        values, column, label = new.values / old.values, "ratio", "Ratio"
        scale = diverging_scale((0.5, 0.67, 0.8, 0.95, 0.99, 1.01, 1.05, 1.25, 1.5, 2))
    else:
        values, column, label = new.values - old.values, "difference_g", f"Difference in {new.label}"
        scale = diverging_scale((-0.3, -0.1, -0.05, -0.02, -0.005, 0.005, 0.02, 0.05, 0.1, 0.3))
    return replace(
        new,
        values=values,
        column=column,
        label=label,
        scale=scale,
        title=f"{new.title}, against {old_name}",
        provenance={**new.provenance, "against": old_name},
        notes=list(dict.fromkeys([*new.notes, *old.notes])),
    )


def parts_of_change(old: Map, between: np.ndarray, new: Map, old_name: str, measure: str) -> dict[str, Map]:
    """The erratum's part of a comparison and the edits'. `between` is the intermediate model's motion."""
    steps = {
        "erratum": ("The erratum's part", old, replace(new, values=between)),
        "edits": ("The edits' part", replace(old, values=between), new),
    }
    parts = {}
    for key, (label, before, after) in steps.items():
        grid = compared(before, after, old_name, measure)
        parts[key] = replace(
            grid, title=f"{grid.title}\n{label}", provenance={**grid.provenance, "part": key}
        )
    return parts


def dominant_map(subject: HazardModel, spec: Spec, documents: list[Document], quantity: str) -> Map:
    """The size or distance of the earthquake that adds most (Petersen and others, 1996, Figures 8, 9)."""
    label, column, edges = DOMINANT[quantity]
    values = np.array([document[quantity] for document in documents], dtype=float)
    grid = _map(
        subject, spec, values, spec.settings.imts[0], spec.poe, spec.years, _off_the_curve(spec, values)
    )
    return replace(grid, column=column, label=label, scale=sequential_scale(edges))
