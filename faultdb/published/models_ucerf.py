"""Fault models 2.1 (UCERF2), 3.1 and 3.2 (UCERF3)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from faultdb.domain.fields import Value
from faultdb.domain.records import Change, CitationRecord, CitedSource, Origin, SectionRecord
from faultdb.published import changes, study_sites, ucerf_files
from faultdb.published.archives import Archives
from faultdb.published.records import DeformationRecord, ModelData
from faultdb.published.sources_ucerf3 import DEFORMATION_WEIGHTS, ucerf3_sources
from faultdb.published.succession import State
from faultdb.published.ucerf_files import FileSection, Segment, Segments
from hazard.geo.traces import distance, segment_lengths

WILLS = CitationRecord("wills2008")
DAWSON = CitationRecord("dawson2013")
REPORT = CitationRecord(
    "dawson2013", note="Appendix A of the UCERF3 report, whose other parts give the rates"
)
AS_IN_FILE = ("name", "trace", "dip", "rake", "upper_depth", "lower_depth", "slip_rate", "aseismicity")


def read_ucerf2(archives: Archives, parent: State) -> ModelData:
    sections = {
        slug: parent.follow(_section(slug, section, WILLS))
        for slug, section in ucerf_files.fault_model(archives, "2.1").items()
    }
    account = changes.Account(
        "fm2.1", WILLS, ("columns-2.1",), "UCERF2's file shows this; none of the four papers gives a reason."
    )
    sources = Change(
        "Fault model 2.1 is kept as parameters only, with no earthquake sources.", citations=(WILLS,)
    )
    of_sections = changes.section_changes(account, parent, sections)
    return ModelData(changes.with_sources(of_sections, parent, sources))


def read_ucerf3(archives: Archives, parent: State, model: str) -> ModelData:
    """`model` is 3.1 or 3.2. Cascadia is in neither, and is taken from 2002."""
    in_file = ucerf_files.fault_model(archives, model)
    bounds = [
        [ucerf_files.deformation_model(archives, each, name) for name in ("geologic-lower", "geologic-upper")]
        for each in ("3.1", "3.2")
    ]
    sections = {
        slug: parent.follow(_with_bounds(_section(slug, section, DAWSON), section, bounds))
        for slug, section in in_file.items()
    }
    deformation = _deformation(archives, model, in_file, sections)
    account = changes.Account(
        f"fm{model}",
        DAWSON,
        ("ucerf3-rates", "ucerf3-zones"),
        "UCERF3's file shows this; Table A1 of Dawson (2013) has no row for it.",
    )
    baselines = [section.as_section() for section in sections.values()]
    crustal = [
        CitedSource(source, (REPORT,)) for source in ucerf3_sources(archives, model, baselines, deformation)
    ]
    state_2002 = parent.parent or State()
    cascadia = [cited for cited in state_2002.sources.values() if cited.source.kind == "cascadia"]
    sources = Change(
        "UCERF3's ruptures and gridded seismicity, with Cascadia as in 2002.",
        sources=(*crustal, *cascadia),
        citations=(DAWSON,),
    )
    return ModelData(
        changes=changes.with_sources(changes.section_changes(account, parent, sections), parent, sources),
        deformation=deformation,
        sites=study_sites.read(archives, model, sections),
    )


def _section(slug: str, section: FileSection, paper: CitationRecord) -> SectionRecord:
    values: dict[str, Value] = {name: getattr(section, name) for name in AS_IN_FILE}
    values["dip_azimuth"] = section.dip_azimuth if section.dip < 90 else None
    origins = {}
    if section.zone:
        values["zone"] = zone = shapely.Polygon(section.zone)
        if not zone.is_valid:
            values["zone"] = shapely.make_valid(zone, method="structure", keep_collapsed=False)
            note = "The published outline crosses itself. It is redrawn around the area that it encloses."
            origins["zone"] = Origin("corrected", note, zone.wkt)
    return SectionRecord(slug, values, origins, (paper,), extra={"section_id": section.number})


def _with_bounds(record: SectionRecord, section: FileSection, bounds: list[list[Segments]]) -> SectionRecord:
    """The file's slip rate is the geologic model's mean along the trace, so its bounds are found likewise.

    `bounds` has the lower and the upper geologic model of each fault model.
    """

    def mean(segments: list[Segment]) -> float:
        rates = [segment.slip_rate for segment in segments]
        return rates[0] if len(set(rates)) == 1 else round(float(np.average(rates, weights=lengths)), 2)

    lengths = segment_lengths(section.trace)
    own = [pair for pair in bounds if section.number in pair[0]]
    lows, highs = ({mean(pair[side][section.number]) for pair in own} for side in (0, 1))
    note = "The geologic deformation model's bound, averaged along the trace."
    if len(lows) > 1 or len(highs) > 1:
        note += " Fault models 3.1 and 3.2 differ in it, and the wider range is kept for both."
    values = {"slip_rate_min": min(lows), "slip_rate_max": max(highs)}
    origins = dict.fromkeys(values, Origin("derived", note))
    return replace(record, values={**record.values, **values}, origins={**record.origins, **origins})


def _deformation(
    archives: Archives, model: str, in_file: Mapping[str, FileSection], sections: Mapping[str, SectionRecord]
) -> tuple[DeformationRecord, ...]:
    files = {
        name: ucerf_files.deformation_model(archives, model, name) for name in ucerf_files.DEFORMATION_FILES
    }

    def along(name: str, slug: str, column: str) -> tuple[float, ...]:
        segments, trace = files[name][in_file[slug].number], sections[slug].values["trace"]
        # A vertical section keeps the direction that an earlier model drew it in.
        step = 1 if distance(segments[0].start, trace[0]) < distance(segments[0].start, trace[-1]) else -1
        return tuple(getattr(segment, column) for segment in segments[::step])

    return tuple(
        DeformationRecord(
            name,
            slug,
            along(name, slug, "slip_rate"),
            along(name, slug, "rake"),
            along("geologic-lower", slug, "slip_rate") if name == "geologic" else (),
            along("geologic-upper", slug, "slip_rate") if name == "geologic" else (),
        )
        for name in DEFORMATION_WEIGHTS
        for slug in sections
    )
