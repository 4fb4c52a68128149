"""The values that no reference supports."""

from django.db.models import QuerySet

from faultdb.domain.validation import uncited_fields
from faultdb.faults.models import Revision
from faultdb.faults.selectors.sections import as_record, with_citations


def uncited(rows: QuerySet[Revision]) -> dict[int, list[str]]:
    """By revision, the fields that have no citation. A revision that has none such is left out."""
    found = {revision.pk: uncited_fields(as_record(revision)) for revision in with_citations(rows)}
    return {revision: fields for revision, fields in found.items() if fields}
