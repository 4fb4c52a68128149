"""Each value of a revision with what it rests on."""

from dataclasses import dataclass

from faultdb.domain.fields import DERIVED_FIELDS, SECTION_FIELDS, UNITS
from faultdb.domain.records import Origin
from faultdb.domain.values import as_text
from faultdb.faults.models import Revision, Version
from faultdb.faults.selectors.citations import CitationReader, CitedWork


@dataclass(frozen=True)
class Value:
    field: str
    text: str
    is_known: bool
    references: list[CitedWork]
    origin: Origin | None

    @property
    def origin_text(self) -> str:
        if self.origin is None:
            return "derived" if self.field in DERIVED_FIELDS and self.is_known else ""
        printed = f" Printed: {self.origin.printed}" if self.origin.printed else ""
        return f"{self.origin.status}: {self.origin.note}{printed}"


def provenance(revision: Revision, version: Version, reader: CitationReader | None = None) -> list[Value]:
    reader = reader or CitationReader()
    record = reader.record(revision, version)
    section, support = record.as_section(), record.support(SECTION_FIELDS)
    values = {**record.values, **{field: getattr(section, field) for field in DERIVED_FIELDS}}
    by_key = {cited.work.key: cited for cited in reader.works(revision.citations.all(), version)}
    return [
        Value(
            field,
            as_text(field, value) + ("" if value is None else f" {UNITS.get(field, '')}".rstrip()),
            value is not None,
            list({by_key[c.reference]: None for c in support if field in c.fields}),
            record.origins.get(field),
        )
        for field, value in values.items()
    ]
