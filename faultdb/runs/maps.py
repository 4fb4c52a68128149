"""From curves to a map with its title, provenance and faults."""

import json
from dataclasses import asdict, replace

import numpy as np

import hazard
from faultdb.faults.selectors.sections import revisions
from faultdb.formats.maps import Map
from faultdb.formats.scales import diverging_scale, sequential_scale
from faultdb.runs.areas import california
from faultdb.runs.products import Document, standing_notes
from faultdb.runs.selectors import Curves
from faultdb.runs.specs import Spec
from faultdb.runs.subjects import Subject

DOMINANT = {
    "magnitude": ("Dominant magnitude", "magnitude", (5.5, 6, 6.5, 7, 7.5, 8)),
    "distance": ("Dominant distance (km)", "distance_km", (5, 10, 20, 30, 50, 75, 100)),
}


def _map(subject: Subject, spec: Spec, values: np.ndarray, imt: str, poe: float, years: float) -> Map:
    notes, levels = standing_notes(subject, spec.area.points()), spec.settings.levels
    if count := int(np.isnan(values).sum()):
        notes.append(
            f"At {count} of {values.size} points that probability is off the hazard curve "
            f"({levels[0]:g} to {levels[-1]:g} g), so they have no value."
        )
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
        notes=notes,
        traces=[trace for revision in revisions(subject.states[0]) if (trace := revision.trace_points)],
        outline=california(),
    )


def hazard_map(subject: Subject, curves: Curves, poe: float, years: float, imt: int = 0) -> Map:
    values = curves.ground_motion(poe, years, imt)
    return _map(subject, curves.spec, values, curves.spec.settings.imts[imt], poe, years)


def on_soil(rock: Map, imt: str, site_class: str | None = None, vs30: np.ndarray | None = None) -> Map:
    """The map by the NEHRP factors of Cao and others (2003), for one class or each point's Vs30."""
    soil = hazard.soil_motion(rock.values, imt, site_class=site_class, vs30=vs30)
    blank = (
        f"{soil.blank.sum()} of {soil.blank.size} points have no value: the NEHRP table has no factor for "
        "class E under strong shaking, for class A, or where Vs30 is unknown."
    )
    return replace(
        rock,
        values=soil.motion,
        title=f"{rock.title}, on {f'class {site_class.upper()}' if site_class else 'soil'}",
        notes=[*rock.notes, *[blank] * bool(soil.blank.any())],
    )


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


def dominant_map(subject: Subject, spec: Spec, documents: list[Document], quantity: str) -> Map:
    """The size or distance of the earthquake that adds most (Petersen and others, 1996, Figures 8, 9)."""
    label, column, edges = DOMINANT[quantity]
    values = np.array([document[quantity] for document in documents], dtype=float)
    grid = _map(subject, spec, values, spec.settings.imts[0], spec.poe, spec.years)
    return replace(grid, column=column, label=label, scale=sequential_scale(edges))
