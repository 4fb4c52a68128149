"""A source model for the OpenQuake engine: NRML 0.5, two logic trees and a job file, zipped."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from faultdb.errors import Refusal
from faultdb.formats.writing.dataset import Dataset, zipped
from faultdb.formats.writing.markup import as_bytes, child
from faultdb.formats.writing.openquake import grids, rupture_sets
from faultdb.formats.writing.openquake.elements import add_named, nrml
from faultdb.formats.writing.openquake.faults import add_fault
from faultdb.formats.writing.openquake.ground_motion import Region, missing_models, named_regions, region_of
from faultdb.formats.writing.openquake.interfaces import add_interface
from faultdb.formats.writing.openquake.job import MAP_YEARS, job_files
from hazard.sources.base import Source
from hazard.sources.fault import FaultSource
from hazard.sources.grid import GridSource
from hazard.sources.interface import InterfaceSource
from hazard.sources.mechanism_grid import MechanismGrid
from hazard.sources.rupture_set import RuptureSet

Weighted = Sequence[tuple[float, Source]]


def _chosen_ruptures(source: RuptureSet, slugs: Collection[str] | None) -> np.ndarray:
    if slugs is None:
        return source.rates > 0
    is_on_them = np.zeros(len(source.credited), bool)
    for slug in source.lies_on.keys() & set(slugs):
        is_on_them[source.lies_on[slug]] = True
    return (source.rates > 0) & source.solution.tree.over_ruptures(np.logical_or, is_on_them)


def _has_earthquakes(source: Source, slugs: Collection[str] | None) -> bool:
    if isinstance(source, RuptureSet):
        return bool(_chosen_ruptures(source, slugs).any())
    is_chosen = slugs is None or any(slug in slugs for slug in source.sections)
    return is_chosen and bool(source.magnitude_rates()[1].any())


def _each_once(sources: Weighted) -> Weighted:
    """The models of a mix share Cascadia and the neighbours, which OpenQuake would compute twice."""
    alike = defaultdict[tuple[str, str], list[tuple[float, Source]]](list)
    for weight, source in sources:
        alike[source.slug, source.digest].append((weight, source))
    return [(sum(weight for weight, _ in pairs), pairs[0][1]) for pairs in alike.values()]


def _source_model(
    title: str, sources: Weighted, regions: Mapping[Region, str], geometry: Element, slugs: set[str] | None
) -> Iterable[bytes]:
    """Subsections go into `geometry` at once. Their ruptures are written only as the result is read."""
    model = child(root := nrml(), "sourceModel", name=title)
    groups: dict[tuple[str, Region], Element] = {}
    ruptures: list[Iterator[bytes]] = []
    for weight, source in sources:
        if (key := (source.kind, region_of(source))) not in groups:
            about = {"id": len(model), "name": source.kind, "tectonicRegion": regions[key[1]]}
            groups[key] = child(model, "sourceGroup", **about)
        match source:
            case FaultSource():
                add_fault(groups[key], source, weight)
            case InterfaceSource():
                add_interface(groups[key], source, weight)
            case GridSource():
                grids.add_grid(groups[key], source, weight)
            case MechanismGrid():
                grids.add_mechanism_grid(groups[key], source, weight)
            case RuptureSet():
                chosen = _chosen_ruptures(source, slugs)
                ids = rupture_sets.add_subsections(geometry, source, chosen)
                place = child(add_named(groups[key], "multiFaultSource", source), "ruptures")
                model.set("investigation_time", str(rupture_sets.YEARS))
                place.set("of", str(len(ruptures)))
                ruptures.append(rupture_sets.ruptures(source, chosen, ids, weight))
            case _:
                raise Refusal(f"OpenQuake has no kind of source for {source.name}.")
    for group in model:
        del group.attrib["id"]
    return _with_ruptures(as_bytes(root), ruptures)


def _with_ruptures(xml: bytes, ruptures: Sequence[Iterator[bytes]]) -> Iterator[bytes]:
    first, *others = xml.split(b'<ruptures of="')
    yield first
    for number, _, rest in (part.partition(b'" />') for part in others):
        yield from ruptures[int(number)]
        yield rest


def _places(dataset: Dataset, sources: Weighted) -> np.ndarray:
    """What the job's map goes round: the sections, or else the sources."""
    if traces := [trace for record in dataset.sections if (trace := record.values.get("trace"))]:
        return np.concatenate(traces)
    found = [np.c_[s.lons, s.lats] for _, s in sources if isinstance(s, GridSource | MechanismGrid)]
    found += [s.upper[:, :2] for _, s in sources if isinstance(s, InterfaceSource)]
    found += [np.array(p.trace) for _, s in sources if isinstance(s, FaultSource) for p in s.surface.panels]
    if not found:
        raise Refusal(f"{dataset.version} has no section with a trace, round which to make the job's map.")
    return np.concatenate(found)


def write_openquake(dataset: Dataset) -> bytes:
    if dataset.model is None:
        raise Refusal(
            f"{dataset.version} has no hazard map, and so no sources for OpenQuake. "
            "Export its sections as GeoPackage or GeoJSON."
        )
    slugs = None if dataset.is_whole else {record.slug for record in dataset.sections}
    sources = _each_once([pair for pair in dataset.model().chosen(None) if _has_earthquakes(pair[1], slugs)])
    if not sources:
        raise Refusal(f"No section of {dataset.version} that was chosen has earthquakes to export.")
    if slugs is not None:
        dataset.notes.append(
            "The source model has only the earthquakes that break the chosen sections: "
            "no other fault, background or Cascadia."
        )
    dataset.notes.extend(missing_models(source for _, source in sources))
    regions = named_regions(source for _, source in sources)
    geometry = child(root := nrml(), "geometryModel", name=dataset.title)
    models = {"source_model.xml": _source_model(dataset.title, sources, regions, geometry, slugs)}
    if len(geometry):
        models["sections.xml"] = [as_bytes(root)]
    years = rupture_sets.YEARS if len(geometry) else MAP_YEARS
    notes = list(filter(None, [*dataset.notes, dataset.left_out]))
    job = job_files(dataset.title, list(models), regions, _places(dataset, sources), notes, years)
    return zipped({**job, **models})
