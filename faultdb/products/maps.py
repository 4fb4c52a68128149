"""Hazard maps: the motion at one probability, with a title, provenance and faults."""

import csv
import io
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import hazard
from faultdb.faults.selectors.exports import Export
from faultdb.faults.selectors.sections import revisions
from faultdb.formats.maps import WRITERS, Map, csv_table, diverging_scale, sequential_scale
from faultdb.products.areas import MAX_SITES, california
from faultdb.products.base import Document, Face, Product, Progress, Query, Row, finite_or_none
from faultdb.products.captions import caption, compared
from faultdb.products.curves import Curves, compute_curves
from faultdb.products.hazard_models import HazardModel, intermediate_model
from faultdb.products.notes import errata_and_limits, model_notices
from faultdb.products.soil import ComputeMotion, Soil
from faultdb.products.specs import Spec
from faultdb.products.units import field_for, imt_unit, in_units

FILE_TYPES = {"csv": "text/csv", "tif": "image/tiff", "png": "image/png", "geojson": "application/geo+json"}
DOMINANT_QUANTITIES = {
    "magnitude": ("Dominant magnitude", "magnitude", (5.5, 6, 6.5, 7, 7.5, 8)),
    "distance": ("Dominant distance (km)", "distance_km", (5, 10, 20, 30, 50, 75, 100)),
}


def compute_motion(sources: hazard.SourceModel, spec: Spec, progress: Progress) -> np.ndarray:
    return compute_curves(sources, spec, progress).ground_motion(spec.poe, spec.years)


def _rows(query: Query) -> list[list[Row]]:
    values = compute_motion(query.model.source_model(), query.spec, query.progress)
    return [[in_units({"value_g": finite_or_none(value)}, query.spec.settings.imts[0])] for value in values]


# It has no run of its own: one run of curves serves every probability, and `hazard_map` reads it.
MAP = Product(
    name="map",
    summary="Write a hazard map: the ground motion exceeded with a given probability.",
    faces=Face.COMMAND,
    compute=_rows,
    max_sites=MAX_SITES,
)


def _off_the_curve(spec: Spec, values: np.ndarray, imt: int = 0) -> list[str]:
    levels, count = spec.settings.levels, int(np.isnan(values).sum())
    note = (
        f"At {count} of {values.size} points that probability is off the hazard curve "
        f"({levels[0]:g} to {levels[-1]:g} {imt_unit(spec.settings.imts[imt])}), so they have no value."
    )
    return [note] if count else []


def _map(model: HazardModel, spec: Spec, values: np.ndarray, notes: list[str], imt_index: int = 0) -> Map:
    imt = spec.settings.imts[imt_index]
    return Map(
        spec.area.points(),
        spec.area.spacing,
        values,
        title=f"{model}: {imt}, {spec.poe:g}% in {spec.years:g} years",
        column=field_for("value_g", imt),
        label=f"{imt} ({imt_unit(imt)})",
        provenance={
            "model": str(model),
            "method": hazard.METHOD,
            "settings": json.dumps(asdict(spec.settings)),
        },
        notes=[*errata_and_limits(model, spec.area.points()), *notes],
        traces=[trace for revision in revisions(model.states[0]) if (trace := revision.trace_points)],
        outline=california(),
        caption=caption(model, replace(spec.settings, imts=(imt,)), spec.poe, spec.years),
    )


def hazard_map(model: HazardModel, curves: Curves, poe: float, years: float, imt: int = 0) -> Map:
    spec, values = replace(curves.spec, poe=poe, years=years), curves.ground_motion(poe, years, imt)
    return _map(model, spec, values, _off_the_curve(spec, values, imt), imt)


def motion_map(model: HazardModel, spec: Spec, soil: Soil | None, compute: ComputeMotion) -> Map:
    if soil is None:
        values = compute(spec)
        return _map(model, spec, values, _off_the_curve(spec, values))
    grid = _map(model, spec, *soil.motion(model.source_model(), spec, compute))
    ground = soil.in_words(model.source_model(), spec.settings)
    return replace(grid, title=f"{grid.title}, on {soil}").recaptioned(vs30=ground)


def map_file(grid: Map, stem: str, extension: str) -> Export:
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{stem}.{extension}")
        WRITERS[path.suffix](grid, path)  # `write_map` would refuse a full disk, and show a visitor the path
        return Export(path.name, FILE_TYPES[extension], path.read_bytes(), ())


def csv_with_notes(grid: Map, stem: str) -> Export:
    """A downloaded file may be passed on without its page, so its first row has the notes."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(csv_table(grid, with_notes=True))
    return Export(f"{stem}.csv", FILE_TYPES["csv"], text.getvalue().encode(), ())


def map_rows(grid: Map) -> list[Row]:
    points = zip(grid.points.tolist(), grid.values.tolist(), strict=True)
    in_g = {"value_g": None} if grid.is_velocity else {}
    return [
        {"lon": lon, "lat": lat, **in_g, grid.column: finite_or_none(value)} for (lon, lat), value in points
    ]


def _compared(old: Map, new: Map, measure: str) -> Map:
    """`difference` is new less old, in their unit; `ratio` is new over old."""
    old_name = old.provenance["model"]
    if measure == "ratio":
        values, column, label = new.values / old.values, "ratio", "Ratio"
        scale = diverging_scale((0.5, 0.67, 0.8, 0.95, 0.99, 1.01, 1.05, 1.25, 1.5, 2))
    else:
        values, label = new.values - old.values, f"Difference in {new.label}"
        column = "difference_cm_s" if new.is_velocity else "difference_g"
        edges = (-0.3, -0.1, -0.05, -0.02, -0.005, 0.005, 0.02, 0.05, 0.1, 0.3)
        scale = diverging_scale(tuple(round(new.usual_size * edge, 4) for edge in edges))
    return replace(
        new,
        values=values,
        column=column,
        label=label,
        scale=scale,
        title=f"{new.title}, against {old_name}",
        provenance={**new.provenance, "against": old_name},
        notes=list(dict.fromkeys([*new.notes, *old.notes])),
        caption=new.caption and old.caption and compared(old.caption, new.caption, measure),
    )


def _parts_of_change(old: Map, between: np.ndarray, new: Map, measure: str) -> dict[str, Map]:
    """The erratum's part of a comparison and the edits'. `between` is the intermediate model's motion."""
    steps = {
        "erratum": ("The erratum's part", old, replace(new, values=between)),
        "edits": ("The edits' part", replace(old, values=between), new),
    }
    parts = {}
    for key, (label, before, after) in steps.items():
        grid = _compared(before, after, measure)
        grid = grid.recaptioned(measure=f"{label.lower()} of {grid.caption and grid.caption.measure}")
        parts[key] = replace(
            grid, title=f"{grid.title}\n{label}", provenance={**grid.provenance, "part": key}
        )
    return parts


def comparison_files(
    out: Path,
    old: HazardModel,
    new: HazardModel,
    measure: str,
    map_of: Callable[[HazardModel], Map],
    motion_of: Callable[[hazard.SourceModel], np.ndarray],
) -> dict[Path, Map]:
    """The whole change. If an erratum lies between the two, its part and the edits' go beside it."""
    after, before = map_of(new), map_of(old)
    notices = [notice for one in (new, old) for notice in model_notices(one)[:1]]
    after = replace(after, notes=[*notices, *after.notes])
    whole, files = _compared(before, after, measure), {}
    if between := intermediate_model(old, new):
        if between.digest == new.source_model().digest:
            note = "All of this change is an erratum's."
        else:
            parts = _parts_of_change(before, motion_of(between), after, measure)
            files = {out.with_suffix(f".{key}{out.suffix}"): part for key, part in parts.items()}
            names = " and ".join(path.name for path in files)
            note = f"This change is partly an erratum's. Its part and the edits' are in {names}."
        whole = replace(whole, notes=[note, *whole.notes])
    return {out: whole} | files


def dominant_map(model: HazardModel, spec: Spec, documents: Sequence[Document], quantity: str) -> Map:
    """The size or distance of the earthquake that adds most (Petersen and others, 1996, Figures 8, 9)."""
    label, column, edges = DOMINANT_QUANTITIES[quantity]
    values = np.array([document[quantity] for document in documents], dtype=float)
    grid = _map(model, spec, values, _off_the_curve(spec, values))
    measure = f"the {quantity} of the earthquakes that add most to {spec.settings.imts[0]}"
    grid = grid.recaptioned(measure=measure, units="km" if quantity == "distance" else "")
    return replace(grid, column=column, label=label, scale=sequential_scale(edges))
