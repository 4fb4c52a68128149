"""Every recipe, and every form of stored source by name, and what the write services ask of them."""

from collections.abc import Collection, Mapping, Sequence

from hazard.errors import known_name
from hazard.recipes import anderson_1979, recipe_1996, recipe_2002
from hazard.recipes.fault_forms import AdjustableForm
from hazard.recipes.form import Form, parse
from hazard.recipes.recipe import EditEffect, Recipe, SectionEdit
from hazard.recipes.ucerf3 import recipe as ucerf3
from hazard.records import Section, SourceRecord

RECIPES = {era.RECIPE.name: era.RECIPE for era in (recipe_1996, recipe_2002, ucerf3, anderson_1979)}
FORMS = {form.name: form for recipe in RECIPES.values() for form in recipe.forms}
RATES_ONLY = anderson_1979.RECIPE.name  # the recipe that has no ground motion
PARENTLESS_RECIPE = recipe_2002.RECIPE.name  # of a draft that starts empty


def find_recipe(name: str) -> Recipe:
    return RECIPES[known_name(name, RECIPES, "recipe")]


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
