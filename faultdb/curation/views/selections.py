"""Acting on chosen sections under one reason: edit, retire, join and split."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.loader import render_to_string

from faultdb.curation.forms import BulkForm, CitedForm, JoinForm, SplitForm
from faultdb.curation.pages import author, page, saved, version_context
from faultdb.curation.previews import is_preview, preview
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.models import Revision, Version
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.sections import Edit, edit_sections, retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.town_hazard import of_join, statewide_cost
from faultdb.runs.idempotency import after_commit
from faultdb.runs.throttle import check_rate

FORMS: dict[str, type[CitedForm]] = {"edit": BulkForm, "retire": CitedForm, "join": JoinForm}


def _chosen(given: QueryDict) -> list[Revision]:
    """Sections are chosen by revision, so each write names what the curator saw."""
    ids = [pk for pk in given.getlist("revision") if pk.isascii() and pk.isdigit() and len(pk) < 18]
    return list(Revision.objects.filter(pk__in=ids).select_related("section").order_by("section__slug"))


def _write(request: HttpRequest, form: CitedForm, draft: Version, chosen: list[Revision]) -> Outcome:
    based_on, why = {revision.section.slug: revision.pk for revision in chosen}, form.why(request)
    if isinstance(form, BulkForm):
        edits = [Edit(r.section.slug, form.values_for(r.values()), r.pk) for r in chosen]
        return edit_sections(draft, edits, **why)
    if isinstance(form, JoinForm):
        if draft.has_map and not is_preview(request):  # a preview counts its own cost
            check_rate(request, statewide_cost(draft))
        return merge_sections(draft, based_on, form.cleaned_data["name"], **why)
    return retire_sections(draft, based_on, **why)


def _tell_of_join(request: HttpRequest, outcome: Outcome) -> None:
    """A curator may save before the preview has come, so the effect is told here too."""
    if towns := of_join(outcome.changeset):
        messages.info(request, render_to_string("curation/_joined.html", {"towns": towns}))


def selection(request: HttpRequest, version: str) -> HttpResponse:
    author(request).require(CURATE)
    draft, given = find_editable(version).version, request.POST or request.GET
    chosen, action = _chosen(given), given.get("action", "")
    if not chosen or action not in FORMS:
        raise Refusal("Tick at least one section, then choose what to do with it.")
    form = FORMS[action](request.POST if "save" in request.POST or is_preview(request) else None)
    write = partial(_write, request, form, draft, chosen)
    if is_preview(request):
        return preview(request, form, write, name="The joined section")
    if outcome := saved(request, form, write):
        if action == "join":
            after_commit(partial(_tell_of_join, request, outcome))
        return redirect("admin:sections", version)
    title = f"{action.capitalize()} {chosen[0].name if len(chosen) == 1 else f'{len(chosen)} sections'}"
    context = version_context(request, version, "sections") | {"at_once": action != "edit"}
    return page(request, "selection", title, form=form, chosen=chosen, action=action, **context)


def split(request: HttpRequest, version: str, section: str) -> HttpResponse:
    author(request).require(CURATE)
    state = find_editable(version)
    revision = find_revision(state, section)
    form = SplitForm(request.POST or None, initial={"based_on": revision.pk})

    def write() -> Outcome:
        given, slug, why = form.cleaned_data, revision.section.slug, form.why(request)
        names = given["first"], given["second"]
        return split_section(state.version, slug, given["at_km"], names, based_on=given["based_on"], **why)

    if saved(request, form, write):
        return redirect("admin:sections", version)
    context = version_context(request, version, "sections") | {"trace": revision.trace_points}
    return page(request, "split", f"Split {revision.name}", form=form, revision=revision, **context)
