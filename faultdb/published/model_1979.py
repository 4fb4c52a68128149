"""Anderson's (1979) Table 2, with the offsets of his Table 1 as its evidence."""

import math
from collections.abc import Iterator

from faultdb.domain.records import Change, CitationRecord, CitedSource, LineageRecord, Origin, SectionRecord
from faultdb.published.archives import Archives
from faultdb.published.records import ModelData, State
from faultdb.published.tables import read_table
from hazard.recipes import anderson_1979
from hazard.seismicity.anderson import SEISMIC_DEPTH

PAPER = "anderson1979"
RAKES = {"RL": 180.0, "LL": 0.0, "T": 90.0}
STYLES = {"RL": "rl-ss", "LL": "ll-ss", "T": "r", "RL-N": "rl-n-o"}
PRINTED = ("stated_length", "slip_rate", "style", "magnitude", "upper_depth", "lower_depth")


def _slug(stem: str) -> str:
    """His faults are not the later sections: most are several of them, and none has a trace."""
    return f"{stem}-1979"


def _evidence(stem: str) -> Iterator[CitationRecord]:
    for row in read_table("table_1_1979"):
        if stem in row["sections"].split():
            forms = {"feature": "{}", "offset": "offset {}", "age": "age {}", "slip_rate": "{} mm/yr"}
            note = ", ".join(form.format(row[column]) for column, form in forms.items() if row[column])
            for key in row["references"].split():
                yield CitationRecord(key, ("slip_rate",), f"Table 1 of Anderson (1979): {note}")


def _section(row: dict[str, str]) -> SectionRecord:
    values = {
        "name": row["name"],
        "stated_length": float(row["length"]),
        "slip_rate": float(row["slip_rate"]) if row["slip_rate"] else None,
        "style": STYLES.get(row["motion"]),
        "rake": RAKES.get(row["motion"]),
        "magnitude": float(row["max_magnitude"]),
        "upper_depth": 0.0,
        "lower_depth": SEISMIC_DEPTH,
    }
    origins = {"rake": Origin("derived", "From the sense of slip.")} if row["motion"] else {}
    if row["normal_slip_rate"]:
        lateral, normal = float(row["slip_rate"]), float(row["normal_slip_rate"])
        values["slip_rate"] = round(math.hypot(lateral, normal), 2)
        values["rake"] = float(round(math.degrees(math.atan2(-normal, -lateral))))
        printed = f"{lateral:g} right-lateral and {normal:g} normal"
        origins = dict.fromkeys(("slip_rate", "rake"), Origin("derived", "The sum of two vectors.", printed))
    extra: dict[str, object] = {"region": row["region"], "map_code": row["map_code"]}
    if row["moment_rate"]:
        extra["printed_moment_rate_dyne_cm"] = float(row["moment_rate"])
    if row["table_4_length"]:
        extra["table_4_length"] = float(row["table_4_length"])
    notes = ["The magnitude is the greatest of an exponential distribution.", row["note"]]
    if row["part_of"]:
        notes.append(f"This is a stretch of {_slug(row['part_of'])}, so its source has weight 0.")
    cited = CitationRecord(PAPER, tuple(field for field in PRINTED if values[field] is not None), "Table 2")
    return SectionRecord(
        _slug(row["slug"]),
        values,
        origins,
        (cited, *_evidence(row["slug"])),
        " ".join(filter(None, notes)),
        extra,
        aliases=(row["slug"],) if row["slug"] != row["name"].lower() else (),
    )


def _lineage(row: dict[str, str]) -> Iterator[LineageRecord]:
    slug, successors = _slug(row["slug"]), row["successors"].split()
    note = "By name and by the places that Table 2 gives."
    for successor in successors:
        yield LineageRecord("split" if len(successors) > 1 else "replaced", slug, successor, note)


def read(_archives: Archives, _parent: State) -> ModelData:
    rows = read_table("table_2_1979")
    sections = tuple(map(_section, rows))
    cited = (CitationRecord(PAPER),)
    sources = tuple(
        CitedSource(anderson_1979.record_for(section.as_section(), 0.0 if row["part_of"] else 1.0), cited)
        for row, section in zip(rows, sections, strict=True)
    )
    change = Change(
        "Slip rates and seismicity of southern California's faults, from Table 2 of Anderson (1979).",
        sections,
        sources=sources,
        lineage=tuple(link for row in rows for link in _lineage(row)),
        citations=cited,
    )
    return ModelData((change,))
