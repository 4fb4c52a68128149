"""The sources of the 2002 model: the USGS input files' records, gathered by fault, and Cascadia."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from faultdb.domain.records import CitationRecord, CitedSource, Document
from faultdb.published import cascadia
from faultdb.published.archives import Archives
from faultdb.published.files_2002 import SectionIndex
from faultdb.published.nshm_files import Characteristic, Fault2002, faults_2002, grid_2002
from hazard.records import Section, SourceRecord, Span

PAPER = CitationRecord("cao2003")
CITATIONS = (PAPER, CitationRecord("frankel2002", note="The USGS input files"))

CLASS_A_WEIGHTS = {
    "ca-a-other-fixed-char": 1.0,
    "ca-a-other-norm-char": 1.0,
    "ca-amod1-char": 0.5,
    "ca-amod2-char": 0.5,
    "ca-wg99-dist-char": 1.0,
    "ca-wg99-dist-float": 1.0,
    "creepflt": 1.0,
}
# By family of files: the weight of its faults, and that of each file as the USGS rounded it.
FULL = {"65": 0.5, "char": 0.333, "gr": 0.167}
CLASS_B_WEIGHTS = {
    "ca-b-fullwt-ss": (1.0, FULL),
    "ca-b-fullwt-norm": (1.0, FULL),
    "ca-bflt-fix-ss": (1.0, FULL),
    "ca-bflt-fix-norm": (1.0, FULL),
    "ca-bflt-50weight": (0.5, {"65": 0.25, "char": 0.167, "gr": 0.083}),
    "ca-bflt-25weight": (0.25, {"char": 0.083, "gr": 0.042}),
}
RELATIONS = {"ell": "ellsworth", "hank": "hanks-bakun"}

# Ruptures that 1996 had too keep their slugs, by their first and last sections.
NAMED_RUPTURES = {
    ("san-andreas-cholame", "san-andreas-mojave"): ("san-andreas-1857", "San Andreas (1857)"),
    ("san-andreas-san-bernardino", "san-andreas-coachella"): (
        "san-andreas-southern",
        "San Andreas (southern)",
    ),
    ("hayward-south", "hayward-north"): ("hayward-total", "Hayward (total length)"),
}

# File: slug, name and weight. The C zones are those of 1996.
GRIDS = {
    "CAmapC": ("background", "Background, characteristic branch", 0.667),
    "CAmapG": ("background-gr", "Background, Gutenberg-Richter branch", 0.333),
    "EXTmapC": ("background-extensional", "Extensional background, characteristic branch", 0.5),
    "EXTmapGW": ("background-extensional-gr", "Extensional background, Gutenberg-Richter branch", 0.5),
    "WUSmapC": ("background-northwest", "Northwest background, characteristic branch", 0.5),
    "WUSmapG": ("background-northwest-gr", "Northwest background, Gutenberg-Richter branch", 0.5),
    "brawmap": ("brawley-background", "Brawley seismic zone", 1.0),
    "creepmap": ("creeping-section-background", "Creeping section background", 1.0),
    "cadeepAB": ("deep", "Deep earthquakes", 1.0),
}

# Surface: the name and weight that Cao and others (2003) give it.
CASCADIA_SURFACES = {
    "older2": ("revised 1996", 0.5),
    "top": ("west", 0.1),
    "mid": ("mid", 0.2),
    "bot": ("east", 0.2),
}
# The rates and the floating rule are those of Petersen and others (1996), Appendix A.
CASCADIA_RUPTURES: dict[str, Document] = {
    "whole": {"magnitude": 9.0, "rate": 0.002, "floats": None},
    "california": {
        "magnitude": 8.3,
        "rate": 0.00667,
        "floats": {"length": 257.0, "south": 40.2, "north": 45.0},
    },
}


@dataclass(frozen=True)
class Entry:
    """One record of one file. `weight` is the file's; `fault_weight` is the fault's part of it."""

    name: str
    fault: Fault2002
    weight: float
    fault_weight: float = 1.0
    relation: str | None = None

    @property
    def branch(self) -> Document:
        e = self.fault.earthquakes
        branch: Document = {"weight": self.weight / self.fault_weight, "relation": self.relation}
        if isinstance(e, Characteristic):
            return branch | {"shape": "characteristic", "magnitude": e.magnitude, "rate": e.rate}
        branch["magnitude"] = e.max_magnitude
        if e.min_magnitude == e.max_magnitude:
            return branch | {"shape": "floating", "rate": 10 ** (e.a - e.b * e.max_magnitude)}
        return branch | {"shape": "gutenberg-richter", "a": e.a, "b": e.b}


def entries(archives: Archives) -> Iterator[Entry]:
    for name, weight in CLASS_A_WEIGHTS.items():
        yield from (Entry(name, fault, weight) for fault in faults_2002(archives, name))
    for family, (fault_weight, weights) in CLASS_B_WEIGHTS.items():
        for ending, weight in weights.items():
            for code, relation in RELATIONS.items():
                faults = faults_2002(archives, name := f"{family}-{code}-{ending}")
                yield from (Entry(name, fault, weight, fault_weight, relation) for fault in faults)


def _identity(sections: Sequence[Section], floating: bool) -> tuple[str, str]:
    first, last = sections[0], sections[-1]
    if len(sections) == 1:
        return first.slug, first.name
    if floating:
        return f"{first.slug}-to-{last.slug}-floating", f"{first.name} to {last.name}, floating"
    joined = f"{first.slug}-to-{last.slug}", f"{first.name} to {last.name}"
    return NAMED_RUPTURES.get((first.slug, last.slug), joined)


def _fault_source(group: Sequence[Entry], sections: Sequence[Section], floating: bool) -> CitedSource:
    first = group[0]
    parameters = first.fault.plane.parameters | {
        "fault_class": "B" if first.relation else "A",
        "extensional": "-norm-" in first.name,
        **first.fault.uncertainty,
        "branches": [entry.branch for entry in group],
    }
    spans = tuple(Span(section.slug, section) for section in sections)
    slug, name = _identity(sections, floating)
    source = SourceRecord(slug, name, "faults", "fault-tree", first.fault_weight, parameters, spans=spans)
    return CitedSource(source, CITATIONS, extra={"files": list(dict.fromkeys(entry.name for entry in group))})


def _fault_sources(archives: Archives, sections: Mapping[str, Section]) -> Iterator[CitedSource]:
    index, under = SectionIndex(archives), {}
    groups: dict[tuple[tuple[str, ...], bool], list[Entry]] = defaultdict(list)
    for entry in entries(archives):
        if (plane := entry.fault.plane) not in under:
            under[plane] = tuple(index.under(plane))
        groups[under[plane], entry.name == "ca-wg99-dist-float"].append(entry)
    for (slugs, floating), group in groups.items():
        yield _fault_source(group, [sections[slug] for slug in slugs], floating)


def _grid_sources(archives: Archives) -> Iterator[CitedSource]:
    for file, (slug, name, weight) in GRIDS.items():
        grid = grid_2002(archives, file, slug, name, "deep" if slug == "deep" else "background")
        # The Brawley and creeping-section files give a fixed strike, which is not used.
        parameters = {**grid.parameters, "strike": None, "extensional": file.startswith("EXT")}
        extra = {"archive_code": file}
        if weight < 1:
            extra |= {"branch_set": slug.removesuffix("-gr"), "branch": file}
        yield CitedSource(replace(grid, weight=weight, parameters=parameters), CITATIONS, extra=extra)


def _cascadia_sources() -> Iterator[CitedSource]:
    """Both ruptures on each of the four surfaces. Those on the 1996 surface keep the slugs of 1996."""
    note = "The paper gives no rates: those of 1996 are assumed, with the two magnitudes weighted equally."
    citations = (PAPER, CitationRecord("petersen1996", note="Rates"))
    for surface, (label, weight) in CASCADIA_SURFACES.items():
        for rupture, earthquake in CASCADIA_RUPTURES.items():
            slug = f"cascadia-{rupture}" + ("" if surface == "older2" else f"-{label}")
            name = f"Cascadia M {earthquake['magnitude']}, {label} surface"
            parameters = cascadia.edges(surface) | earthquake
            source = SourceRecord(slug, name, "cascadia", "interface", weight / 2, parameters)
            yield CitedSource(source, citations, note, {"branch_set": "cascadia", "branch": name})


def sources_2002(archives: Archives, sections: Mapping[str, Section]) -> list[CitedSource]:
    """Every source of 2002 but the C zones, which it inherits."""
    return [*_fault_sources(archives, sections), *_grid_sources(archives), *_cascadia_sources()]
