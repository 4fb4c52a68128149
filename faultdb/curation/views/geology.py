"""Deriving a draft's values from geology or from a catalog, and a version's gaps and blocks."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.checks import background
from faultdb.checks.cases import Case
from faultdb.checks.structure import describe_structure
from faultdb.curation import geology_forms as forms
from faultdb.curation.pages import announce, author, page, refusals_on, saved, version_context
from faultdb.curation.previews import is_preview, preview
from faultdb.errors import Unknown, nearest
from faultdb.faults.authors import CURATE
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.changesets import Outcome

TOOLS: dict[str, type[forms.DerivingForm]] = {
    "offset": forms.OffsetForm,
    "strain-zone": forms.StrainZoneForm,
    "background": forms.BackgroundForm,
    "fault-zone": forms.FaultZoneForm,
    "boundaries": forms.BoundariesForm,
}


def overview(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "geology")
    result = describe_structure(context["state"], Case.of((context["state"],)).times)
    tools = {key: {"title": tool.title, "about": tool.about} for key, tool in TOOLS.items()}
    return page(request, "geology", f"Geology of {version}", tools=tools, result=result, **context)


def derive(request: HttpRequest, version: str, tool: str) -> HttpResponse:
    author(request).require(CURATE)
    if tool not in TOOLS:
        raise Unknown(f"There is no page '{tool}'. {nearest(tool, TOOLS)}")
    state, opened = find_editable(version), {"section": request.GET.get("revision")}
    form = TOOLS[tool](request.POST or None, request.FILES or None, state=state, initial=opened)

    def write() -> Outcome:
        return form.save(state.version, **form.why(request))

    if is_preview(request):
        return preview(request, form, write)
    if outcome := saved(request, form, write):
        if revision := outcome.changeset.revisions.first():
            return redirect("admin:section", state.version.slug, revision.section.slug)
        if source := outcome.changeset.source_revisions.first():
            return redirect("admin:source", state.version.slug, source.slug)
        return redirect("admin:geology", state.version.slug)
    context = version_context(request, version, "geology")
    return page(request, "derive", form.title, form=form, about=form.about, **context)


def load_catalog(request: HttpRequest) -> HttpResponse:
    author(request).require(CURATE)
    form = forms.CatalogForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            catalog, notices = form.save(author(request))
            loaded = f"Loaded {catalog.earthquakes.count():,} earthquakes as '{catalog}'."
            messages.success(request, " ".join([loaded, *notices]))
            return redirect("admin:index")
    return page(request, "simple_form", "Load a catalog", form=form, verb="Load")


def fill_1996(request: HttpRequest) -> HttpResponse:
    author(request).require(CURATE)
    form = forms.Fill1996Form(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            outcome = background.fill_1996(form.cleaned_data["name"], author=author(request))
            announce(request, outcome)
            return redirect("admin:review", outcome.changeset.version.slug)
    return page(request, "simple_form", "Fill the east of 1996", form=form, verb="Start the draft")
