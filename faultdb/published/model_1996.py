"""The 1996 model: Appendix A's values on the traces of the USGS input file, and that file's sources."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from faultdb.domain.records import Change, CitationRecord, CitedSource, Origin, SectionRecord
from faultdb.published import appendix_1996, cascadia
from faultdb.published.appendix_1996 import PAPER, Row
from faultdb.published.archives import Archives
from faultdb.published.files_2002 import FileSection, SectionIndex
from faultdb.published.nshm_files import Fault1996, Plane, background_1996, faults_1996, grid_2002
from faultdb.published.records import ModelData, State
from hazard.geo.traces import distance, locate
from hazard.records import SourceRecord, Span, Trace

INPUT_FILES = CitationRecord("frankel1996", note="The USGS input files")
FAULT_MAP = CitationRecord("jennings1994", ("trace",), "The map from which the traces were digitised")

RUPTURES = {
    "san-andreas-southern": ("san-bernardino", "coachella"),
    "san-andreas-1857": ("parkfield", "cholame", "carrizo", "mojave"),
    "san-andreas-1906": ("pajaro", "santa-cruz", "peninsula", "north-coast"),
    "hayward-total": ("south", "north"),
}
MEMBERS = {slug: [f"{slug.rpartition('-')[0]}-{part}" for part in parts] for slug, parts in RUPTURES.items()}

# Faults of the input file that have no row in the text of Appendix A: slug and name, by code.
WITHOUT_ROW = {
    "bb.helendale": ("helendale", "Helendale"),
    "bb.sanluisrng": ("san-luis-range", "San Luis Range"),
    "bb.sanjuan": ("san-juan", "San Juan"),
}
FLOATING = "calaveras-south"
CASCADIA_WEIGHTS = {"cascadia-whole": 1 / 3, "cascadia-california": 2 / 3}
# Sources that are rival models of one fault: their set, and their branch of it.
BRANCHES = {
    "hayward-total": ("hayward", "whole fault"),
    "hayward-south": ("hayward", "segments"),
    "hayward-north": ("hayward", "segments"),
    "cascadia-whole": ("cascadia", "M 9"),
    "cascadia-california": ("cascadia", "M 8.3"),
}


def read(archives: Archives, _parent: State) -> ModelData:
    rows = {row.slug: row for row in appendix_1996.rows()}
    faults = {fault.code: fault for fault in faults_1996(archives)}
    sections = {slug: _section(row, rows, faults) for slug, row in rows.items() if row.kind == "section"}
    in_2002 = SectionIndex(archives).sections
    sections |= {
        slug: _section_without_row(faults[code], in_2002[slug]) for code, (slug, _) in WITHOUT_ROW.items()
    }

    sources = [_own_source(section, faults) for section in sections.values() if section.values["recurrence"]]
    for row in rows.values():
        name, code = row.values["name"], row.extra.get("archive_code", "")
        if row.kind == "rupture":
            source = _fault_source(row, faults[code], [sections[slug] for slug in MEMBERS[row.slug]])
        elif row.kind == "zone":
            source = grid_2002(archives, code, row.slug, name, "zones")
        elif row.kind == "interface":
            source = _interface_source(row)
        else:
            continue
        columns = {field: value for field, value in row.values.items() if field != "name"}
        sources.append(CitedSource(source, row.citations, row.notes, columns | row.extra))
    sources += _grids_without_row(archives)

    change = Change(
        "The fault parameters and earthquake sources of the 1996 state hazard assessment.",
        sections=tuple(sections.values()),
        sources=tuple(map(_with_branch, sources)),
        citations=(PAPER,),
    )
    return ModelData((change,))


def _section(row: Row, rows: Mapping[str, Row], faults: Mapping[str, Fault1996]) -> SectionRecord:
    origins, citations = dict(row.origins), row.citations
    rupture = next((rows[slug] for slug, members in MEMBERS.items() if row.slug in members), None)
    if "archive_code" in row.extra:
        trace = faults[row.extra["archive_code"]].plane.trace
        if row.values["upper_depth"] == 0:
            citations += (FAULT_MAP,)
    elif rupture:
        trace = _cut(faults[rupture.extra["archive_code"]].plane.trace, row)
        origins["trace"] = Origin(
            "derived", f"Cut at the printed end points from the trace of {rupture.values['name']}."
        )
    else:
        # North to south puts the dip of Tank Canyon, the one dipping fault drawn so, on the right.
        trace = (tuple(row.extra["north_end"]), tuple(row.extra["south_end"]))
        origins["trace"] = Origin("derived", "A straight line between the printed end points.")
    return SectionRecord(row.slug, {**row.values, "trace": trace}, origins, citations, row.notes, row.extra)


def _cut(trace: Trace, row: Row) -> Trace:
    """The printed end points are vertices of the longer trace, rounded to 0.01 degree."""
    first, last = sorted(
        min(range(len(trace)), key=lambda index: distance(trace[index], row.extra[end]))
        for end in ("north_end", "south_end")
    )
    return trace[first : last + 1]


def _section_without_row(fault: Fault1996, in_2002: FileSection) -> SectionRecord:
    (slug, name), plane = WITHOUT_ROW[fault.code], fault.plane
    values = {
        "name": name,
        "trace": plane.trace,
        "dip": plane.dip,
        "dip_azimuth": plane.dip_azimuth,
        "rake": plane.rake or None,
        "slip_rate": in_2002.slip_rate,
        "upper_depth": plane.upper_depth,
        "lower_depth": round(plane.lower_depth, 1),
        "fault_class": fault.fault_class,
        "style": plane.style,
        "magnitude": fault.magnitude,
        "recurrence": float(round(1 / fault.rate)),
    }
    origins = {
        "name": Origin("derived", "Spelt out from the input file's code.", fault.code),
        "lower_depth": Origin("derived", "From the input file's width and dip."),
        "slip_rate": Origin(
            "derived",
            "Worked back from the 2002 input file, since the rates of 1996 are too coarse to give it. "
            "Cao and others (2003) list no change.",
        ),
        "recurrence": Origin("derived", "The inverse of the input file's rate."),
    }
    if plane.dip_azimuth is not None:
        origins["dip_azimuth"] = Origin("derived", "At right angles to the input file's trace.")
    return SectionRecord(
        slug,
        values,
        origins,
        (PAPER, INPUT_FILES, FAULT_MAP),
        "In the input file, but with no row in the scanned text of Appendix A.",
        {"archive_code": fault.code, "characteristic_rate": fault.rate},
    )


def _own_source(row: SectionRecord, faults: Mapping[str, Fault1996]) -> CitedSource:
    values, extra = row.values, row.extra
    if "archive_code" in extra:
        return CitedSource(_fault_source(row, faults[extra["archive_code"]], [row]), (PAPER, INPUT_FILES))
    width, rake = row.as_section().width or 0.0, 0.0 if values["rake"] == 180 else values["rake"]
    plane = Plane(values["trace"], values["dip"], values["upper_depth"], width, rake)
    fault = Fault1996("", values["fault_class"], values["magnitude"], extra["characteristic_rate"], plane)
    note = "Built from its row of Appendix A, since the input file lacks it."
    return CitedSource(_fault_source(row, fault, [row]), (PAPER,), note)


def _fault_source(row: SectionRecord, fault: Fault1996, sections: Sequence[SectionRecord]) -> SourceRecord:
    weight, trace = row.extra.get("weight", 1.0), fault.plane.trace
    parameters = fault.plane.parameters | {
        "magnitude": fault.magnitude,
        "rate": fault.rate / weight,
        "fault_class": fault.fault_class,
        "floats": row.slug == FLOATING,
    }
    along = sorted(
        sections, key=lambda one: sum(locate(trace, one.values["trace"][end])[0] for end in (0, -1))
    )
    spans = tuple(Span(section.slug, section.as_section()) for section in along)
    return SourceRecord(row.slug, row.values["name"], "faults", "fault", weight, parameters, spans=spans)


def _grids_without_row(archives: Archives) -> list[CitedSource]:
    return [
        CitedSource(
            grid_2002(archives, "shear4", "western-nevada-zone", "Western Nevada Zone", "zones"),
            (PAPER, CitationRecord("cao2003", note="The C zones did not change in 2002")),
            "The fourth C zone, with no row in the scanned text of Appendix A.",
            {"archive_code": "shear4"},
        ),
        CitedSource(
            background_1996(archives),
            (PAPER, INPUT_FILES),
            "Smoothed seismicity. The grid leaves out the Basin and Range part of eastern California.",
        ),
    ]


def _interface_source(row: Row) -> SourceRecord:
    floats = None
    if row.slug == "cascadia-california":
        south, north = row.extra["south_end"][1], row.extra["north_end"][1]
        floats = {"length": row.values["stated_length"], "south": south, "north": north}
    parameters = cascadia.edges("older2") | {
        "magnitude": row.values["magnitude"],
        "rate": row.extra["characteristic_rate"],
        "floats": floats,
    }
    weight = CASCADIA_WEIGHTS[row.slug]
    return SourceRecord(row.slug, row.values["name"], "cascadia", "interface", weight, parameters)


def _with_branch(cited: CitedSource) -> CitedSource:
    tags = dict(zip(("branch_set", "branch"), BRANCHES.get(cited.source.slug, ()), strict=False))
    return replace(cited, extra={**cited.extra, **tags})
