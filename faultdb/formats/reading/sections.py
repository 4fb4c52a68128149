"""From a file to sections: settle what holds for the whole file, then read each row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

from faultdb.domain.validation import OVERWEIGHT, Finding, check_records
from faultdb.errors import Refusal
from faultdb.formats.reading import counting
from faultdb.formats.reading.conventions import OWN
from faultdb.formats.reading.detect import read_table
from faultdb.formats.reading.doubts import doubts
from faultdb.formats.reading.fields import json_safe
from faultdb.formats.reading.layout import layout_of
from faultdb.formats.reading.limits import MAX_POINTS, MAX_RECORDS, check_limit, refusing_what_does_not_fit
from faultdb.formats.reading.notes import as_note, remark
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.rows import Incoming, Problem, read_row
from faultdb.formats.reading.subsections import joined
from faultdb.formats.reading.table import Upload
from faultdb.formats.stored_model import ExportedModel
from hazard.recipes.class_b import completed

MANY = 10
OWN_PARTS = tuple(f"Left out: the {part}" for part in ("layer", "collection's", "sheet 'about'"))
SECTIONS_ALONE = remark(
    "Sections alone",
    "As it is read, this export of faultdb's holds no sources, recipe, citations or lineage. "
    "A whole GeoPackage does.",
)


class Malformed(Refusal):
    """Records that cannot be taken, all of them at once. `columns` are as in a Reading."""

    def __init__(
        self, name: str, problems: Sequence[Problem], columns: dict[str, str], can_skip: bool
    ) -> None:
        self.problems, self.columns, self.can_skip = list(problems), columns, can_skip
        count = len({problem.place for problem in problems})
        self.summary = f"{name} has {count} malformed record{'s' * (count != 1)}, so nothing was imported."
        lines = [self.summary, *(f"  {problem}" for problem in problems)]
        commonest, times = Counter(problem.field for problem in problems).most_common(1)[0]
        if times > MANY and commonest in columns and commonest != "trace":
            lines.append(
                f"If {columns[commonest]} is not the {commonest}, --column {commonest}= leaves it unused."
            )
        super().__init__("\n".join(lines + ["--skip-invalid takes the rest."] * can_skip))


@dataclass(frozen=True)
class Reading:
    """`columns` maps each field that was found to its heading. `notes` are about the file as a whole."""

    format: str
    convention: str
    columns: dict[str, str]
    unused: list[str]
    notes: list[str]
    has_traces: bool
    sections: list[Incoming]
    problems: list[Problem]
    model: ExportedModel | None = None


@refusing_what_does_not_fit()
def read_faults(upload: Upload, options: ReadOptions | None = None) -> Reading:
    """A file's sound records and its malformed ones. What is wrong with the file as a whole is a Refusal."""
    options = options or ReadOptions()
    table, name = read_table(upload, options), upload.name
    if not table.rows:
        raise Refusal(" ".join([f"{name} has no fault records.", *table.notes]))
    check_limit(name, len(table.rows), MAX_RECORDS, "records")
    check_limit(name, table.vertex_count, MAX_POINTS, "vertices")
    notes = list(table.notes)
    layout = layout_of(table, options, name, notes)
    if column := layout.columns.get("trace"):
        counting.check_traces((row.cells.get(column.heading) for row in table.rows), name)
    if layout.convention is OWN:  # whose other layers and members only repeat or describe its sections
        notes = [note for note in notes if not note.startswith(OWN_PARTS)]
    notes += [SECTIONS_ALONE] * (layout.convention is OWN and not table.model)
    sections, problems, points = [], [], 0
    places: dict[str, str] = {}
    for row in table.rows:
        found = read_row(row, layout)
        if isinstance(found, list):
            problems += found
        elif (slug := found.record.slug) and places.setdefault(slug, found.place) != found.place:
            problems.append(Problem(found.place, found.label, "slug", f"{places[slug]} has the same slug"))
        else:
            sections.append(found)
            points += len(found.record.values.get("trace", ()))
            check_limit(name, points, MAX_POINTS, "vertices")
    whole, of_parents = joined(sections, layout)
    layout = replace(layout, unused=[h for h in layout.unused if json_safe(h) not in of_parents.values()])
    return Reading(
        table.format,
        layout.convention.name,
        json_safe(layout.headings | table.used | of_parents),
        json_safe(list(layout.unused)),
        json_safe([*notes, *doubts(table, layout, [each.record for each in whole])]),
        table.has_geometry or bool(layout.columns.keys() & {"trace", "lon1"}),
        whole,
        [Problem(*json_safe(astuple(problem))) for problem in problems],
        table.model,
    )


def check_reading(reading: Reading) -> list[Finding]:
    """A file's findings, errors first. A malformed record is an error; a correction to one is a warning."""
    found = [
        Finding(p.section or p.place, p.field, "error", f"{p.place}: {p.message}") for p in reading.problems
    ]
    found += [Finding("", "", "warning", n) for n in reading.notes if as_note(n).severity == "warning"]
    counts, records = Counter(each.label for each in reading.sections), []
    for each in reading.sections:
        label = each.record.slug or (
            each.label if counts[each.label] == 1 else f"{each.label} ({each.place})"
        )
        records.append(replace(each.record, slug=label, values={**each.record.values, "name": each.label}))
        section = records[-1].as_section()
        defaults = completed(section, needs_slip_rate=not (section.magnitude and section.recurrence))[1]
        notes = (
            note for note in (*each.notes, *defaults) if not note.startswith(OVERWEIGHT)
        )  # checked below
        found += [Finding(label, "", "warning", note) for note in notes]
    return sorted(found + check_records(records), key=lambda finding: finding.severity)
