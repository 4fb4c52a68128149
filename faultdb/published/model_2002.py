"""The 2002 model. Its files hold less than a record needs, so the rest comes from the models beside it."""

import math
from dataclasses import replace
from typing import Any

from faultdb.domain.fields import Values
from faultdb.domain.records import Change, Origin, SectionRecord
from faultdb.published import changes, ucerf_files
from faultdb.published.archives import Archives
from faultdb.published.files_2002 import FileSection, SectionIndex
from faultdb.published.nshm_files import Characteristic, Plane
from faultdb.published.records import ModelData, State, same_trace
from faultdb.published.sources_2002 import CITATIONS, PAPER, sources_2002

ACCOUNT = changes.Account(
    "2002",
    PAPER,
    ("redrawn-2002", "magnitudes-2002"),
    "The input files show this; Cao and others (2003) do not mention it.",
)

CLASS_A_FILES = ("ca-a-", "ca-amod", "ca-wg99", "creepflt")
# In these a section has many magnitudes, or one for each of two rival models.
MANY_MAGNITUDE_FILES = ("ca-amod", "ca-wg99")
# Cao and others (2003) report new slip rates for these, without giving them.
NEW_SLIP_RATES = {
    *(f"san-andreas-{part}" for part in ("santa-cruz", "peninsula", "north-coast", "offshore")),
    *("concord", "green-valley-south", "green-valley-north", "mount-diablo"),
}
WITH_SLIP_RATE = ("slip_rate_min", "slip_rate_max", "slip_rate_rank")
# The files round widths to 1 km, which moves the rate of a fault 10 km wide by this share.
RATE_ROUNDING = 0.05

Stated = tuple[dict[str, Any], dict[str, Origin]]


def read(archives: Archives, parent: State) -> ModelData:
    successors = {slug: section.values for slug, section in ucerf_files.fault_model(archives, "2.1").items()}
    predecessors = {
        link.successor: link.predecessor for link in changes.lineage("2002") if link.kind != "replaced"
    }
    sections, annotated = {}, []
    for slug, record in SectionIndex(archives).sections.items():
        own = parent.sections.get(slug)
        before = own or parent.sections.get(predecessors.get(slug, ""))
        stated = _section(slug, record, own, before, successors.get(slug, {}))
        sections[slug] = parent.follow(stated)
        if own and sections[slug] is own:
            # A value that equals 1996's was still worked back or carried, and must say so.
            annotated.append(replace(own, origins={**own.origins, **stated.origins}))
    unchanged = Change(
        "No value changes in 2002. Its files hold no slip rate, so that is marked as derived or carried.",
        sections=tuple(annotated),
        citations=CITATIONS,
    )
    as_sections = {slug: section.as_section() for slug, section in sections.items()}
    zones = [cited for cited in parent.sources.values() if cited.source.kind == "zones"]
    sources = Change(
        "The earthquake sources of the 2002 maps take the place of those of 1996.",
        sources=(*sources_2002(archives, as_sections), *zones),
        citations=CITATIONS,
    )
    of_sections = [*changes.section_changes(ACCOUNT, parent, sections), unchanged]
    return ModelData(changes.with_sources(of_sections, parent, sources))


def _section(
    slug: str,
    record: FileSection,
    own: SectionRecord | None,
    predecessor: SectionRecord | None,
    successor: Values,
) -> SectionRecord:
    """`own` is the section in 1996; `predecessor` is that, or else a section that it was made from."""
    plane = record.fault.plane
    old, before = own.values if own else {}, predecessor.values if predecessor else {}
    values = {
        "name": record.new_name or old["name"],
        "trace": plane.trace,
        "dip": plane.dip,
        "upper_depth": plane.upper_depth,
        "fault_class": "A" if record.file.startswith(CLASS_A_FILES) else "B",
    }
    if old and same_trace(old["trace"], plane.trace, vertical=plane.dip == 90):
        values["stated_length"] = old.get("stated_length")
    origins: dict[str, Origin] = {}
    for more_values, more_origins in (
        _dip_azimuth(plane, old),
        _lower_depth(plane, predecessor),
        _sense_of_slip(plane, before, successor),
        _slip_rate(slug, record, before, successor),
        _own_earthquake(record, old),
    ):
        values |= more_values
        origins |= more_origins
    if values["slip_rate"] == old.get("slip_rate"):
        values |= {name: old.get(name) for name in WITH_SLIP_RATE}
    if own:
        inherited = [name for name in own.origins if name != "trace" and values.get(name) == old.get(name)]
        origins = {name: own.origins[name] for name in inherited} | origins
    extra = {"file": record.file, "label": record.fault.name, "stated_width": plane.width}
    return SectionRecord(slug, values, origins, CITATIONS, extra=extra)


def _dip_azimuth(plane: Plane, old: Values) -> Stated:
    if plane.dip_azimuth is None:
        return {}, {}
    note = "At right angles to the input file's trace."
    if (before := old.get("dip_azimuth")) is not None:
        if math.cos(math.radians(plane.dip_azimuth - before)) > 0:
            return {"dip_azimuth": before}, {}
        note += " The 1996 model dipped the fault the other way."
    return {"dip_azimuth": plane.dip_azimuth}, {"dip_azimuth": Origin("derived", note)}


def _lower_depth(plane: Plane, predecessor: SectionRecord | None) -> Stated:
    if predecessor:
        old = predecessor.as_section()
        rounded = plane.width in (round(old.width or 0.0), predecessor.extra.get("stated_width"))
        if rounded and (old.dip, old.upper_depth) == (plane.dip, plane.upper_depth):
            return {"lower_depth": old.lower_depth}, {}
    origin = Origin("derived", "From the input file's width and dip.")
    return {"lower_depth": round(plane.lower_depth, 1)}, {"lower_depth": origin} if plane.dip < 90 else {}


def _sense_of_slip(plane: Plane, before: Values, successor: Values) -> Stated:
    """The files tell reverse, normal and strike-slip apart, but not left from right."""

    def carried(rake: float | None, style: str, note: str) -> Stated:
        origins = {"rake": Origin("carried", note)} if rake is not None else {}
        return {"rake": rake, "style": style}, origins

    if before and _style(before["rake"]) == plane.style:
        return carried(before["rake"], before["style"], "From 1996, since the input file's style agrees.")
    sides = {"ll": 0.0, "rl": 180.0}
    side = next((word for word in before.get("style", "").split("-") if word in sides), None)
    if side and plane.style == "ss":
        note = "The input file makes the fault strike-slip; the sense is that of its 1996 label."
        return {"rake": sides[side], "style": before["style"]}, {"rake": Origin("derived", note)}
    if (rake := successor.get("rake")) is not None and _style(rake) == plane.style:
        return carried(rake, plane.style, "From FM2.1, since the input file's style agrees.")
    return {"rake": plane.rake or None, "style": plane.style}, {}


def _style(rake: float | None) -> str:
    # Only strike-slip faults of unknown sense have no rake.
    if rake is None or not 45 < abs(rake) < 135:
        return "ss"
    return "r" if rake > 0 else "n"


def _slip_rate(slug: str, record: FileSection, before: Values, successor: Values) -> Stated:
    if slug in NEW_SLIP_RATES and successor:
        rate = successor["slip_rate"]
        origin = Origin("carried", "From FM2.1: the 2002 rate is in no file at hand.")
    elif (rate := record.slip_rate) is not None:
        origin = Origin("derived", "Worked back from the input file's rates of earthquakes.")
    else:
        rate, origin = before["slip_rate"], Origin("carried", "From 1996: Cao and others list no change.")
    return {"slip_rate": rate}, {"slip_rate": origin}


def _own_earthquake(record: FileSection, old: Values) -> Stated:
    earthquakes = record.fault.earthquakes
    if record.file.startswith(MANY_MAGNITUDE_FILES) or not isinstance(earthquakes, Characteristic):
        return {}, {}
    values = {"magnitude": earthquakes.magnitude, "recurrence": old.get("recurrence")}
    same_magnitude = earthquakes.magnitude == old.get("magnitude")
    if same_magnitude and abs(earthquakes.rate * (old["recurrence"] or 0) - 1) <= RATE_ROUNDING:
        return values, {}
    branch = ", on the Ellsworth branch of the logic tree" if "-ell-" in record.file else ""
    origin = Origin("derived", f"The inverse of the input file's rate for this magnitude{branch}.")
    return values | {"recurrence": float(round(1 / earthquakes.rate))}, {"recurrence": origin}
