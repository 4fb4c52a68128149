"""Acting on chosen sections under one reason: edit, retire, join and split."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string

from faultdb.curation.forms import BulkForm, CitedForm, JoinForm, SplitForm
from faultdb.curation.pages import announce, author, page, refusals_on, version_context
from faultdb.curation.previews import is_preview, preview
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.models import Revision
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.sections import Edit, edit_sections, retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.town_hazard import of_join, statewide_cost
from faultdb.runs.throttle import check_rate

FORMS: dict[str, type[CitedForm]] = {"edit": BulkForm, "retire": CitedForm, "join": JoinForm}


def selection(request: HttpRequest, version: str) -> HttpResponse:
    """Sections are chosen by revision, so each write names what the curator saw."""
    author(request).require(CURATE)
    draft = find_editable(version).version
    given = request.POST or request.GET
    ids = [pk for pk in given.getlist("revision") if pk.isascii() and pk.isdigit() and len(pk) < 18]
    chosen = list(Revision.objects.filter(pk__in=ids).select_related("section").order_by("section__slug"))
    action = given.get("action", "")
    if not chosen or action not in FORMS:
        raise Refusal("Tick at least one section, then choose what to do with it.")
    form = FORMS[action](request.POST if "save" in request.POST or is_preview(request) else None)

    def write() -> Outcome:
        based_on = {revision.section.slug: revision.pk for revision in chosen}
        if isinstance(form, BulkForm):
            edits = [Edit(r.section.slug, form.values_for(r.values()), r.pk) for r in chosen]
            return edit_sections(draft, edits, **form.why(request))
        if action == "join":
            return merge_sections(draft, based_on, form.cleaned_data["name"], **form.why(request))
        return retire_sections(draft, based_on, **form.why(request))

    if is_preview(request):
        return preview(request, form, write, **({"name": "The joined section"} if action == "join" else {}))
    if form.is_valid():
        with refusals_on(form):
            if action == "join" and draft.has_map:
                check_rate(request, statewide_cost(draft))
            announce(request, outcome := write())
            # A curator may save before the preview has come, so the effect is told here too.
            if action == "join" and (towns := of_join(outcome.changeset)):
                messages.info(request, render_to_string("curation/_joined.html", {"towns": towns}))
            return redirect("admin:sections", version)
    title = f"{action.capitalize()} {chosen[0].name if len(chosen) == 1 else f'{len(chosen)} sections'}"
    context = version_context(request, version, "sections")
    return page(
        request,
        "selection",
        title,
        form=form,
        chosen=chosen,
        action=action,
        at_once=action != "edit",
        **context,
    )


def split(request: HttpRequest, version: str, section: str) -> HttpResponse:
    author(request).require(CURATE)
    state = find_editable(version)
    revision = find_revision(state, section)
    form = SplitForm(request.POST or None, initial={"based_on": revision.pk})
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            outcome = split_section(
                state.version,
                revision.section.slug,
                given["at_km"],
                (given["first"], given["second"]),
                based_on=given["based_on"],
                **form.why(request),
            )
            announce(request, outcome)
            return redirect("admin:sections", version)
    context = version_context(request, version, "sections") | {"trace": revision.trace_points}
    return page(request, "split", f"Split {revision.name}", form=form, revision=revision, **context)
