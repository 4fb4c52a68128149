"""A model's fault sources for the OpenQuake engine: NRML 0.5, two logic trees and a job file, zipped."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from faultdb.domain.traces import join, right_hand_azimuth
from faultdb.errors import Refusal
from faultdb.formats.planes import moved
from faultdb.formats.writing.dataset import UNITS, Dataset, zipped
from faultdb.formats.writing.markup import as_bytes, child
from hazard.geo.surface import Panel, Surface
from hazard.sources.fault import Earthquake, FaultSource

REGION = "Active Shallow Crust"
# The two models that the 1996 and 2002 recipes share.
MODELS = ("BooreEtAl1997GeometricMean", "SadighEtAl1997")
MARGIN = 0.5  # degrees of map round the faults
MIN_PLANE_KM = 0.01  # km
JOB = """\
# {title}. Units: {units}.
[general]
description = {title}: faults
calculation_mode = classical

[geometry]
region = {region}
region_grid_spacing = 20.0

[erf]
rupture_mesh_spacing = 1.0
width_of_mfd_bin = 0.1

[site_params]
reference_vs30_type = inferred
reference_vs30_value = 760.0

[calculation]
source_model_logic_tree_file = source_model_logic_tree.xml
gsim_logic_tree_file = gsim_logic_tree.xml
investigation_time = 50.0
intensity_measure_types_and_levels = {{"PGA": logscale(0.005, 3.0, 25)}}
truncation_level = 3
maximum_distance = 200.0

[output]
poes = 0.1 0.02
"""


def _nrml() -> Element:
    spaces = {"xmlns": "http://openquake.org/xmlns/nrml/0.5", "xmlns:gml": "http://www.opengis.net/gml"}
    return Element("nrml", spaces)


def _logic_tree(kind: str, models: Sequence[str], **applies: str) -> bytes:
    tree = child(root := _nrml(), "logicTree", logicTreeID=kind)
    branches = child(tree, "logicTreeBranchSet", uncertaintyType=kind, branchSetID="set", **applies)
    for index, model in enumerate(models):
        branch = child(branches, "logicTreeBranch", branchID=f"b{index}")
        child(branch, "uncertaintyModel", model)
        child(branch, "uncertaintyWeight", 1 / len(models))
    return as_bytes(root)


def _one_panel(surface: Surface) -> Panel:
    """The surface as a single plane that dips to the right."""
    if len(surface.panels) == 1:
        panel = surface.panels[0]
    else:
        segments = surface.segments
        dips = np.degrees(np.arctan2(segments.sin_dips, segments.cos_dips))
        means = np.average([dips, segments.tops, segments.widths], axis=1, weights=segments.lengths).tolist()
        panel = Panel(join([each.trace for each in surface.panels]), *means)
    return panel if panel.dip <= 90 else Panel(panel.trace[::-1], 180 - panel.dip, panel.top, panel.width)


def _simple_geometry(parent: Element, panel: Panel) -> None:
    # OpenQuake's trace is where the plane would meet the ground; ours is its top edge.
    top, dip = max(panel.top, 0.0), math.radians(panel.dip)
    trace = moved(panel.trace, right_hand_azimuth(panel.trace), -top / math.tan(dip))
    geometry = child(parent, "simpleFaultGeometry")
    child(child(geometry, "gml:LineString"), "gml:posList", " ".join(f"{x} {y}" for x, y in trace))
    child(geometry, "dip", round(panel.dip, 6))
    child(geometry, "upperSeismoDepth", round(top, 6))
    child(geometry, "lowerSeismoDepth", round(top + panel.width * math.sin(dip), 6))


def _planes(parent: Element, surface: Surface) -> None:
    for panel in surface.panels:
        dip = math.radians(panel.dip)
        for ends in pairwise(panel.trace if panel.dip <= 90 else panel.trace[::-1]):
            if math.dist(*ends) * 111 < MIN_PLANE_KM:
                continue
            lower = moved(ends, right_hand_azimuth(ends), panel.width * abs(math.cos(dip)))
            plane = child(parent, "planarSurface")
            for level, edge, km in (("top", ends, 0.0), ("bottom", lower, panel.width * math.sin(dip))):
                for side, (lon, lat) in zip(("Left", "Right"), edge, strict=True):
                    child(plane, level + side, lon=lon, lat=lat, depth=round(panel.top + km, 6))


def _source(
    group: Element, tag: str, source: FaultSource, earthquakes: Sequence[Earthquake], weight: float
) -> Element:
    identity = f"{re.sub(r'[^a-z0-9-]', '-', source.slug)[:60]}_{len(group)}"
    element = child(group, tag, id=identity, name=source.name, tectonicRegion=REGION)
    mfd = child(element, "arbitraryMFD")
    child(mfd, "occurRates", " ".join(f"{weight * each.rate:.8g}" for each in earthquakes))
    child(mfd, "magnitudes", " ".join(f"{each.magnitude:.8g}" for each in earthquakes))
    child(element, "rake", source.rake)
    return element


def _add(group: Element, source: FaultSource, weight: float) -> None:
    surface, panel = source.surface, _one_panel(source.surface)
    if whole := [each for each in source.earthquakes if each.length >= surface.length]:
        shape = child(_source(group, "characteristicFaultSource", source, whole, weight), "surface")
        # OpenQuake sweeps a bent trace down dip in one direction; our planes are square to each segment.
        if len(surface.panels) == 1 and (panel.dip == 90 or len(panel.trace) == 2):
            _simple_geometry(shape, panel)
        else:
            _planes(shape, surface)
    # OpenQuake has no relation for the recipes' lengths, so each magnitude is given its rupture's own size.
    for each in source.earthquakes:
        if each.length < surface.length:
            element = _source(group, "simpleFaultSource", source, [each], weight)
            _simple_geometry(element, panel)
            constant = each.magnitude - math.log10(each.length * panel.width)
            child(element, "magScaleRel", f"CScalingMSR.C={constant:.6f}")
            child(element, "ruptAspectRatio", f"{each.length / panel.width:.6g}")


def write_openquake(dataset: Dataset) -> bytes:
    if dataset.model is None:
        raise Refusal(
            f"{dataset.version} has no fault sources that OpenQuake's simple faults can hold: only versions "
            "under the 1996 and 2002 recipes do. Export its sections as OpenSHA XML or GeoJSON."
        )
    slugs, chosen = {record.slug for record in dataset.sections}, dataset.model().chosen(None)
    faults = [
        (weight, source)
        for weight, source in chosen
        if isinstance(source, FaultSource)
        and source.kind == "faults"
        and (slugs & set(source.sections) or not source.sections)
    ]
    if not faults:
        raise Refusal(f"No section of {dataset.version} that was chosen has earthquakes to export.")
    if others := sorted({source.kind for _, source in chosen} - {"faults"}):
        dataset.notes.append(f"The source model has the faults alone, without {', '.join(others)}.")
    model = child(root := _nrml(), "sourceModel", name=dataset.title)
    group = child(model, "sourceGroup", name="faults", tectonicRegion=REGION)
    for weight, source in faults:
        _add(group, source, weight)
    points = np.array([point for _, s in faults for panel in s.surface.panels for point in panel.trace])
    west, south = np.maximum(points.min(axis=0) - MARGIN, (-180, -90))
    east, north = np.minimum(points.max(axis=0) + MARGIN, (180, 90))
    corners = (west, south), (west, north), (east, north), (east, south)
    region = ", ".join(f"{x:.2f} {y:.2f}" for x, y in corners)
    return zipped(
        {
            "job.ini": JOB.format(title=dataset.title, units=UNITS, region=region).encode(),
            "source_model.xml": as_bytes(root),
            "source_model_logic_tree.xml": _logic_tree("sourceModel", ["source_model.xml"]),
            "gsim_logic_tree.xml": _logic_tree("gmpeModel", MODELS, applyToTectonicRegionType=REGION),
        }
    )
