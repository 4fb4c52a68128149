"""Saved ways of reading a file."""

import re
from dataclasses import asdict

from faultdb.domain.records import Document
from faultdb.errors import Refusal, Unknown, nearest
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.models import ColumnMapping
from faultdb.faults.services.changesets import check_text
from faultdb.formats.reading import ReadOptions


def given(options: ReadOptions) -> Document:
    """The options that are set, as JSON."""
    settings = {name: value for name, value in asdict(options).items() if value}
    for value in settings.values():
        check_text("option", "".join((*value, *value.values())) if isinstance(value, dict) else str(value))
    return settings


def with_mapping(name: str, options: ReadOptions) -> ReadOptions:
    """The saved options, overridden by those given now."""
    mapping = ColumnMapping.objects.filter(name=name.strip().lower()).first() if name.isprintable() else None
    if mapping is None:
        known = ColumnMapping.objects.values_list("name", flat=True)
        raise Unknown(f"There is no saved mapping '{name}'. {nearest(name, known)}")
    merged = dict(mapping.options)
    for option, value in given(options).items():
        merged[option] = merged.get(option, {}) | value if isinstance(value, dict) else value
    return ReadOptions(**merged)


def save_options(name: str, options: ReadOptions, *, author: Author) -> ColumnMapping:
    """Saving under a name that is in use replaces that mapping."""
    author.require(CURATE)
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,49}", name := name.strip().lower()):
        raise Refusal(f"The mapping's name '{name}' is not 1 to 50 letters, digits and dashes.")
    saved = {"options": given(options), "author": author.name}
    return ColumnMapping.objects.update_or_create(name=name, defaults=saved)[0]
