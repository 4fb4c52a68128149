"""A source model from sections and stored sources."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from hazard.errors import HazardError
from hazard.model import Edit, SourceModel, set_editor
from hazard.recipes.checks import check_section
from hazard.recipes.fault_forms import PlaneForm
from hazard.recipes.registry import FORMS, find_recipe
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.base import Source


def build_model(
    recipe: str, sections: Sequence[Section], sources: Sequence[SourceRecord] | None = None
) -> SourceModel:
    """Return the earthquakes of a fault model, by the recipe `1996`, `2002`, `ucerf3` or `anderson-1979`.

    `sources` are the stored ones, which follow any difference between `sections` and the baselines of
    their spans. Without them, every section takes the recipe's class B rule.
    """
    declared = find_recipe(recipe)
    for slug, count in Counter(section.slug for section in sections).items():
        if count > 1:
            raise HazardError(f"{count} sections have the slug {slug!r}; each needs its own")
    for section in sections:
        check_section(section)
    by_slug = {section.slug: section for section in sections}
    if sources is None:
        sources = [declared.default_record(section) for section in sections]
    built, notices = declared.build(by_slug, sources)
    accounted = {span.section for record in sources for span in record.spans}
    accounted |= {notice.section for notice in notices if notice.section}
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
    if not all(issubclass(FORMS[record.form], PlaneForm) for record in over):
        return build_model(recipe, list(sections.values()), records)
    # These forms read nothing but their own sections, so the other sources stay.
    slugs = {record.slug for record in over}
    unchanged = [source for source in built if source.slug.partition("~")[0] not in slugs]
    return SourceModel((*unchanged, *find_recipe(recipe).build(sections, over)[0]), sections=sections)
