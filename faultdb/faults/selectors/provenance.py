"""Each value of a revision with what it rests on."""

from dataclasses import dataclass

from faultdb.faults.models import Reference, Revision
from faultdb.formats.records import Origin, SectionRecord
from faultdb.formats.values import DERIVED_FIELDS, UNITS, as_text


@dataclass(frozen=True)
class Value:
    field: str
    text: str
    is_known: bool
    references: list[Reference]
    origin: Origin | None

    @property
    def origin_text(self) -> str:
        if self.origin is None:
            return "derived" if self.field in DERIVED_FIELDS and self.is_known else ""
        printed = f" Printed: {self.origin.printed}" if self.origin.printed else ""
        return f"{self.origin.status}: {self.origin.note}{printed}"


def provenance(revision: Revision) -> list[Value]:
    values = revision.values()
    section = SectionRecord(revision.section.slug, values).as_section()
    values |= {field: getattr(section, field) for field in DERIVED_FIELDS}
    return [
        Value(
            field,
            as_text(field, value) + ("" if value is None else f" {UNITS.get(field, '')}".rstrip()),
            value is not None,
            list({c.reference.canonical: None for c in revision.citations.all() if field in c.fields}),
            Origin(**revision.origins[field]) if field in revision.origins else None,
        )
        for field, value in values.items()
    ]
