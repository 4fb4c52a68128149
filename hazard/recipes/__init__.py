"""How each era turns faults into earthquakes.

A recipe is a module with `build(sections, records) -> (sources, notices)`.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from types import ModuleType

from hazard.errors import HazardError, known_name
from hazard.model import Edit, SourceModel, set_editor
from hazard.recipes import class_b
from hazard.recipes.checks import check_section
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.base import Source

RATES_ONLY = "anderson-1979"  # the recipe that has no ground motion
RECIPES = {
    "1996": "hazard.recipes.recipe_1996",
    "2002": "hazard.recipes.recipe_2002",
    "ucerf3": "hazard.recipes.ucerf3.recipe",
    RATES_ONLY: "hazard.recipes.anderson_1979",
}


def recipe_module(recipe: str) -> ModuleType:
    return import_module(RECIPES[known_name(recipe, RECIPES, "recipe")])


def build_model(
    recipe: str, sections: Sequence[Section], sources: Sequence[SourceRecord] | None = None
) -> SourceModel:
    """Return the earthquakes of a fault model, by the recipe `1996`, `2002`, `ucerf3` or `anderson-1979`.

    `sources` are the stored ones, which follow any difference between `sections` and the baselines of
    their spans. Without them, every section takes the recipe's class B rule.
    """
    module = recipe_module(recipe)
    for slug, count in Counter(section.slug for section in sections).items():
        if count > 1:
            raise HazardError(f"{count} sections have the slug {slug!r}; each needs its own")
    for section in sections:
        check_section(section)
    by_slug = {section.slug: section for section in sections}
    if sources is None:
        record_for = module.record_for if module.__name__ == RECIPES[RATES_ONLY] else class_b.record_for
        sources = [record_for(section) for section in sections]
    built, notices = module.build(by_slug, sources)
    accounted = {span.section for record in sources for span in record.spans}
    accounted |= {notice.section for notice in notices}
    for section in sections:
        if section.slug not in accounted:
            notices.append(Notice(section.slug, f"{section.label} has no source, and adds no hazard."))
    model = SourceModel(tuple(built), notices=tuple(dict.fromkeys(notices)), sections=by_slug)
    set_editor(model, partial(_edited, recipe, by_slug, tuple(sources), model.sources))
    return model


def _edited(
    recipe: str,
    sections: dict[str, Section],
    records: Sequence[SourceRecord],
    built: Sequence[Source],
    slug: str,
    edit: Edit,
) -> SourceModel:
    sections = sections | {slug: edit(sections[slug])}
    over = [record for record in records if any(span.section == slug for span in record.spans)]
    if not all(record.form in ("fault", "fault-tree") for record in over):
        return build_model(recipe, list(sections.values()), records)
    # These forms read nothing but their own sections, so the other sources stay.
    slugs = {record.slug for record in over}
    kept = [source for source in built if source.slug.partition("~")[0] not in slugs]
    return SourceModel((*kept, *recipe_module(recipe).build(sections, over)[0]), sections=sections)
