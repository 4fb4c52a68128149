"""Sources from their stored records. `docs/method.md` lists each form's parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hazard.geo.traces import arc_distances, unit_vectors
from hazard.recipes import cascadia, class_b, faults, strain_zone
from hazard.recipes.checks import check_form
from hazard.recipes.rules import Rules
from hazard.recipes.spans import stretch
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.base import Source
from hazard.sources.gmm_set import GmmSet
from hazard.sources.grid import GridSource

FAULT_FORMS = ("fault", "fault-tree", class_b.FORM)

DEEP = GmmSet("the mix for deep earthquakes", ("Youngs97", "AB03"), reach=200.0)
DEEP_DEPTH = 50.0


def grid_source(rules: Rules, record: SourceRecord) -> GridSource:
    p, arrays = record.parameters, {name: np.asarray(a, dtype=float) for name, a in record.arrays.items()}
    greatest = arrays.get("max_magnitude", np.full(len(arrays["rate"]), p["max_magnitude"]))
    on_edges = p["centres"] == "edges"
    counts = np.maximum(np.round((greatest - p["min_magnitude"]) / p["bin_width"]).astype(int) + on_edges, 0)
    steps = np.arange(max(counts.max(), 1)) + (0.0 if on_edges else 0.5)
    magnitudes = np.round(p["min_magnitude"] + p["bin_width"] * steps, 6)
    deep = record.kind == "deep"
    return GridSource(
        record.slug,
        record.name,
        record.kind,
        DEEP if deep else rules.extensional if p.get("extensional") else rules.crustal,
        arrays["lon"],
        arrays["lat"],
        arrays["rate"] * record.weight,
        counts,
        magnitudes,
        10 ** (-p["b"] * magnitudes),
        tops=np.full(len(magnitudes), DEEP_DEPTH) if deep else np.where(magnitudes < 6.5, 5.0, 1.0),
        strike=None if p.get("strike") is None else float(p["strike"]),
        slab=deep,
    )


def _in_extensional_region(fault: faults.Fault, records: Sequence[SourceRecord]) -> bool:
    """The region has no outline of its own: it is where the extensional grids have most of the background."""
    grids = [record for record in records if record.form == "grid" and record.kind == "background"]
    if not any(grid.parameters.get("extensional") for grid in grids):
        return False
    lon, lat = np.mean([fault.panels[0].trace[0], fault.panels[-1].trace[-1]], axis=0)
    balance = 0.0
    for grid in grids:
        lons, lats, rates = (np.asarray(grid.arrays[name]) for name in ("lon", "lat", "rate"))
        band = np.abs(lats - lat) < 0.15
        near = arc_distances(unit_vectors(lons[band], lats[band]), unit_vectors(lon, lat)) < 15
        balance += (1 if grid.parameters.get("extensional") else -1) * grid.weight * rates[band][near].sum()
    return balance > 0


def faults_of(
    rules: Rules, record: SourceRecord, stretches: faults.Stretches
) -> tuple[list[faults.Fault], list[Notice]]:
    if record.form == class_b.FORM:
        return class_b.by_rule(rules, record, stretches)
    return list(faults.edited(rules, record, stretches)), []


def _slip_notices(
    record: SourceRecord, stretches: faults.Stretches, runs: Sequence[faults.Fault], has_earthquakes: bool
) -> list[Notice]:
    present = [stretch.slug for stretch in stretches if stretch]
    if not has_earthquakes and (present or not stretches):
        return [Notice(next(iter(present), None), f"{record.name} has no moment rate, and adds no hazard.")]
    if runs and None in stretches:
        return [
            Notice(
                None,
                f"{record.name} is cut short by a retired section: the rest breaks in smaller earthquakes.",
            )
        ]
    return []


def build_sources(
    rules: Rules, sections: Mapping[str, Section], records: Sequence[SourceRecord]
) -> tuple[list[Source], list[Notice]]:
    sources: list[Source] = []
    notices: list[Notice] = []
    for record in records:
        check_form(record)
        if not record.weight:
            notices.append(Notice(None, f"The source {record.name} has weight 0, and adds no hazard."))
        elif record.form == "grid":
            sources.append(grid_source(rules, record))
        elif record.form == strain_zone.FORM:
            sources.append(strain_zone.as_source(record, rules.crustal))
        elif record.form in cascadia.FORMS:
            sources.append(cascadia.FORMS[record.form](record))
        else:
            stretches = [stretch(span, sections) for span in record.spans]
            runs, said = faults_of(rules, record, stretches)
            if record.form == class_b.FORM:
                runs = [replace(run, extensional=_in_extensional_region(run, records)) for run in runs]
            built = faults.as_sources(rules, record, runs)
            sources += built
            notices += said
            notices += [] if said and not built else _slip_notices(record, stretches, runs, bool(built))
    return sources, notices
