"""Adding to the bibliography, and merging its duplicates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from faultdb.domain.records import ReferenceRecord
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.models import Reference
from faultdb.faults.selectors.references import fingerprint
from faultdb.faults.services.changesets import lock_history


@dataclass(frozen=True)
class Filed:
    """Where a record went: to a new reference, or to the one that it duplicates."""

    given_key: str
    reference: Reference
    is_new: bool


@transaction.atomic
def add_references(records: Iterable[ReferenceRecord], *, author: Author) -> list[Filed]:
    """Add what is new. A record with a known DOI, or a known title, year and first author, is not new.

    It only lends its DOI to a reference that has none. A new record whose key is taken gets a number.
    """
    author.require(CURATE)
    lock_history()
    known: dict[object, Reference] = {}
    keys = set()

    def remember(reference: Reference) -> None:
        keys.add(reference.key.lower())
        mark = fingerprint(reference.title, reference.year, reference.authors)
        known[reference.key, mark] = reference.canonical  # a report and its abstract may share a title
        known.setdefault(mark, reference.canonical)
        if reference.doi:
            known[reference.doi.lower()] = reference.canonical

    for reference in Reference.objects.select_related("merged_into"):
        remember(reference)
    filed = []
    for record in records:
        mark = fingerprint(record.title, record.year, record.authors)
        twin = known.get(record.doi.lower()) or known.get((record.key, mark)) or known.get(mark)
        if twin and record.doi and twin.doi and twin.doi.lower() != record.doi.lower():
            twin = None
        reference = twin or Reference(**asdict(record) | {"key": _free_key(record.key, keys)})
        if not twin or (record.doi and not twin.doi):
            reference.doi = record.doi
            try:
                reference.clean_fields(exclude=["authors", "title"])
            except ValidationError as error:
                causes = " ".join(f"{field}: {' '.join(said)}" for field, said in error.message_dict.items())
                raise Refusal(f"The reference {record.key} cannot be stored. {causes}") from None
            reference.save()
            remember(reference)
        filed.append(Filed(record.key, reference, is_new=twin is None))
    return filed


def _free_key(key: str, taken: set[str]) -> str:
    key = stem = re.sub(r"[\s,{}\"#%\\]", "", key)[:110] or "reference"
    number = 1
    while key.lower() in taken:
        number += 1
        key = f"{stem}-{number}"
    return key


@transaction.atomic
def merge_references(kept: Reference, duplicates: Sequence[Reference], *, author: Author) -> None:
    """What cited a duplicate now reads as citing `kept`, which takes the details that it lacked."""
    author.require(CURATE)
    lock_history()
    kept.refresh_from_db()
    if kept.merged_into:
        raise Refusal(f"{kept.key} has itself been merged into {kept.merged_into.key}.")
    duplicates = [duplicate for duplicate in duplicates if duplicate != kept]
    if not duplicates:
        raise Refusal("A merge needs at least two references.")
    for duplicate in duplicates:
        for field in ("doi", "year", "published_in"):
            setattr(kept, field, getattr(kept, field) or getattr(duplicate, field))
    kept.save()
    Reference.objects.filter(merged_into__in=duplicates).update(merged_into=kept)
    Reference.objects.filter(pk__in=[duplicate.pk for duplicate in duplicates]).update(merged_into=kept)
