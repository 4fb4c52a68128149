"""What the write services ask of a recipe when a curator changes a section or a source."""

from collections.abc import Collection, Mapping, Sequence

from hazard.recipes.fault_forms import AdjustableForm
from hazard.recipes.form import Form, parse
from hazard.recipes.recipe import EditEffect, SectionEdit
from hazard.recipes.registry import FORMS, find_recipe
from hazard.records import Section, SourceRecord


def check_source(record: SourceRecord) -> None:
    """Raise HazardError, naming the parameter, if no recipe could read a stored source."""
    parse(record, FORMS.values())


def sharing_ruptures(slug: str, sources: Sequence[SourceRecord]) -> set[str]:
    """Return the other sections whose values decide what an edit of this one does."""
    found = set()
    for record in sources:
        is_one_fault = issubclass(FORMS.get(record.form, Form), AdjustableForm)
        own = {span.baseline.slug for span in record.spans if span.section == slug}
        found |= {span.section for span in record.spans if is_one_fault or span.baseline.slug in own}
    return found - {slug}


def apply_edit(
    recipe: str,
    before: Section | None,
    after: Section,
    sources: Sequence[SourceRecord],
    given: Collection[str],
    others: Mapping[str, Section] | None = None,
) -> EditEffect:
    """Work out what follows from a `SectionEdit`. A version with no recipe has no sources to follow it."""
    if not recipe:
        return EditEffect(after.magnitude, after.recurrence)
    return find_recipe(recipe).edit(SectionEdit(before, after, sources, given, others))
