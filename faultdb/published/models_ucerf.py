"""Fault models 2.1 (UCERF2), 3.1 and 3.2 (UCERF3)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultdb.domain.records import Change, CitationRecord, CitedSource, Origin, SectionRecord
from faultdb.published import changes, study_sites, ucerf_files
from faultdb.published.archives import Archives
from faultdb.published.records import DeformationRecord, ModelData, State
from faultdb.published.sources_ucerf3 import DEFORMATION_WEIGHTS, ucerf3_sources
from faultdb.published.ucerf_files import DAWSON, WILLS, Segment, Segments
from hazard.geo.traces import distance, segment_lengths

REPORT = CitationRecord(
    "dawson2013", note="Appendix A of the UCERF3 report, whose other parts give the rates"
)
Sections = Mapping[str, SectionRecord]


def read_ucerf2(archives: Archives, parent: State) -> ModelData:
    in_file = ucerf_files.fault_model(archives, "2.1")
    sections = {slug: parent.follow(section) for slug, section in in_file.items()}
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
    sections = {slug: parent.follow(_with_bounds(section, bounds)) for slug, section in in_file.items()}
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


def _with_bounds(record: SectionRecord, bounds: list[list[Segments]]) -> SectionRecord:
    """The file's slip rate is the geologic model's mean along the trace, so its bounds are found likewise.

    `bounds` has the lower and the upper geologic model of each fault model.
    """

    def mean(segments: list[Segment]) -> float:
        rates = [segment.slip_rate for segment in segments]
        return rates[0] if len(set(rates)) == 1 else round(float(np.average(rates, weights=lengths)), 2)

    number, lengths = record.extra["section_id"], segment_lengths(record.values["trace"])
    own = [pair for pair in bounds if number in pair[0]]
    lows, highs = ({mean(pair[side][number]) for pair in own} for side in (0, 1))
    note = "The geologic deformation model's bound, averaged along the trace."
    if len(lows) > 1 or len(highs) > 1:
        note += " Fault models 3.1 and 3.2 differ in it, and the wider range is kept for both."
    values = {"slip_rate_min": min(lows), "slip_rate_max": max(highs)}
    origins = dict.fromkeys(values, Origin("derived", note))
    return replace(record, values={**record.values, **values}, origins={**record.origins, **origins})


def _deformation(
    archives: Archives, model: str, in_file: Sections, sections: Sections
) -> tuple[DeformationRecord, ...]:
    files = {
        name: ucerf_files.deformation_model(archives, model, name) for name in ucerf_files.DEFORMATION_FILES
    }

    def along(name: str, slug: str, column: str) -> tuple[float, ...]:
        segments, trace = files[name][in_file[slug].extra["section_id"]], sections[slug].values["trace"]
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
