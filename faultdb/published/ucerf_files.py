"""The UCERF2 and UCERF3 fault models and deformation models, as their files stand."""

import csv
import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import ElementTree

from faultdb.published.archives import Archives
from faultdb.published.nshm_files import without_repeats
from faultdb.published.tables import read_table
from hazard.records import Trace

FOLDER = "data/erf/ucerf3"

DEFORMATION_FILES = {
    "geologic": "geologic_slip_rake_fm_{}",
    "geologic-lower": "geologic_slip_rake_fm_{}_lowerbound",
    "geologic-upper": "geologic_slip_rake_fm_{}_upperbound",
    "abm": "ABM_slip_rake_fm_{}",
    "neokinema": "neokinema_slip_rake_fm_{}",
    "zeng": "zeng_slip_rake_fm_{}_b_bounded",
}


@dataclass(frozen=True)
class FileSection:
    """`number` is the file's id, which is no identity across models. `rake` is in (-180, 180]."""

    number: int
    name: str
    trace: Trace
    dip: float
    dip_azimuth: float | None
    rake: float | None
    upper_depth: float
    lower_depth: float
    slip_rate: float | None
    aseismicity: float
    zone: Trace | None


@dataclass(frozen=True)
class Segment:
    """A deformation model from one vertex of a trace to the next."""

    start: tuple[float, float]
    slip_rate: float
    rake: float | None


Segments = dict[int, list[Segment]]  # of each section, by its number


def fault_model(archives: Archives, model: str) -> dict[str, FileSection]:
    """The sections of `2.1`, `3.1` or `3.2` by slug, in the file's order."""
    identities = read_table("identities_ucerf")
    slugs = {row["name"]: row["slug"] for row in identities if f"fm{model}" in row["models"].split()}
    root = ElementTree.fromstring(archives.opensha(f"{FOLDER}/FaultModels/FM{model.replace('.', '_')}.xml"))
    sections = [
        FileSection(
            number=int(element.get("sectionId")),
            name=" ".join(element.get("sectionName").split()),
            trace=without_repeats(_points(element, "FaultTrace")),
            dip=_single(element.get("aveDip")),
            dip_azimuth=_known(element.get("dipDirection")),
            rake=_rake(element.get("aveRake")),
            upper_depth=_single(element.get("aveUpperDepth")),
            lower_depth=_single(element.get("aveLowerDepth")),
            slip_rate=_known(element.get("aveLongTermSlipRate")),
            aseismicity=_single(element.get("aseismicSlipFactor")),
            zone=_points(element, "ZonePolygon/LocationList") or None,
        )
        for element in root.find("FaultModel")
    ]
    return {slugs[section.name]: section for section in sections}


def deformation_model(archives: Archives, model: str, name: str) -> Segments:
    """One of DEFORMATION_FILES on fault model `3.1` or `3.2`."""
    stem = DEFORMATION_FILES[name].format(model.replace(".", "_"))
    text = archives.opensha(f"{FOLDER}/DeformationModels/{stem}_2013_04_09.csv").decode()
    by_number: dict[int, dict[int, Segment]] = {}
    for key, lon, lat, _end_lon, _end_lat, slip_rate, rake in csv.reader(text.splitlines()):
        # The key 861.10 is the tenth segment of section 861, so it is text and not a number.
        number, _, position = key.partition(".")
        segment = Segment((float(lon), float(lat)), _single(slip_rate), _rake(rake))
        by_number.setdefault(int(number), {})[int(position.ljust(2, "0"))] = segment
    return {number: [found[key] for key in sorted(found)] for number, found in by_number.items()}


def _points(element: Element, parent: str) -> Trace:
    places = element.iterfind(f"{parent}/Location")
    # The files' coordinates have been through radians, which left noise in their last digits.
    return tuple(
        (round(float(place.attrib["Longitude"]), 9), round(float(place.attrib["Latitude"]), 9))
        for place in places
    )


def _single(text: str) -> float:
    """The number that was typed in: the files hold it in single precision, 15.6 as 15.600000381469727."""
    return float(str(np.float32(text)))


def _known(text: str) -> float | None:
    return None if math.isnan(float(text)) else _single(text)


def _rake(text: str) -> float | None:
    rake = _known(text)
    if rake is None or -180 < rake <= 180:
        return rake
    return round(180 - (180 - rake) % 360, 9)
