"""The elements that several kinds of NRML source share."""

import math
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from faultdb.formats.writing.markup import child
from hazard.sources import fault, interface
from hazard.sources.base import Source

MESH_KM, INTERFACE_MESH_KM = 1.0, 5.0


def nrml() -> Element:
    spaces = {"xmlns": "http://openquake.org/xmlns/nrml/0.5", "xmlns:gml": "http://www.opengis.net/gml"}
    return Element("nrml", spaces)


def numbers(values: np.ndarray | Sequence[float], digits: int = 8) -> str:
    return " ".join(map(f"%.{digits}g".__mod__, np.ravel(values).tolist()))


def rakes_in_range(rakes: np.ndarray | float) -> np.ndarray:
    """OpenQuake refuses a rake of −180, which it calls 180. Rounding comes first, as it can give −180."""
    rounded = np.round(np.asarray(rakes, float), 3)
    return np.where(rounded <= -180, 180.0, rounded)


def add_line(parent: Element, points: np.ndarray) -> None:
    child(child(parent, "gml:LineString"), "gml:posList", numbers(points, 9))


def add_named(group: Element, tag: str, source: Source) -> Element:
    """Its id has the group's number and its own place there, since OpenQuake wants each id once."""
    identity = f"{re.sub(r'[^a-z0-9-]', '-', source.slug)[:50]}_{group.get('id')}_{len(group)}"
    return child(group, tag, id=identity, name=source.name, tectonicRegion=group.get("tectonicRegion"))


def add_source(
    group: Element,
    tag: str,
    source: Source,
    earthquakes: Sequence[fault.Earthquake | interface.Earthquake],
    weight: float,
    rake: float,
) -> Element:
    element = add_named(group, tag, source)
    mfd = child(element, "arbitraryMFD")
    child(mfd, "occurRates", numbers([weight * each.rate for each in earthquakes]))
    child(mfd, "magnitudes", numbers([each.magnitude for each in earthquakes]))
    child(element, "rake", float(rakes_in_range(rake)))
    return element


def add_size(element: Element, magnitude: float, area: float, aspect_ratio: float) -> None:
    """OpenQuake has no relation for the recipes' sizes, so one is given that has this area there."""
    child(element, "magScaleRel", f"CScalingMSR.C={magnitude - math.log10(area):.6f}")
    child(element, "ruptAspectRatio", f"{aspect_ratio:.6g}")
