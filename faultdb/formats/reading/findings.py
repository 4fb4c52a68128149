"""The validation of a file that has been read."""

from collections import Counter
from dataclasses import replace

from faultdb.domain.validation import Finding, check_records
from faultdb.formats.reading.sections import Reading
from hazard.recipes.class_b import completed


def check_reading(reading: Reading) -> list[Finding]:
    """A file's findings, errors first. A malformed record is an error; a correction to one is a warning."""
    found = [
        Finding(p.section or p.place, p.field, "error", f"{p.place}: {p.message}") for p in reading.problems
    ]
    counts, records = Counter(each.label for each in reading.sections), []
    for each in reading.sections:
        label = each.record.slug or (
            each.label if counts[each.label] == 1 else f"{each.label} ({each.place})"
        )
        records.append(replace(each.record, slug=label, values={**each.record.values, "name": each.label}))
        section = records[-1].as_section()
        defaults = completed(section, needs_slip_rate=not (section.magnitude and section.recurrence))[1]
        found += [Finding(label, "", "warning", note) for note in (*each.notes, *defaults)]
    return sorted(found + check_records(records), key=lambda finding: finding.severity)
