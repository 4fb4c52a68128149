"""A version's sources, and its deformation model."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import DeformationForm, SourceForm
from faultdb.curation.pages import announce, author, page, refusals_on, version_context
from faultdb.faults.selectors.sources import find_source, source_revisions
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services import sources
from hazard.records import SOURCE_KINDS


def source_list(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "sources")
    rows = list(source_revisions(context["state"]).defer("spans"))
    rows.sort(key=lambda row: (-SOURCE_KINDS.index(row.kind), row.sections == [row.slug]))
    form = None
    if rupture_set := next((row for row in rows if row.form == "rupture-set"), None):
        chosen = rupture_set.parameters.get("deformation_model")
        context["deformation_model"] = sources.DEFORMATION_MODELS.get(chosen, "the weighted mean of all four")
        form = DeformationForm(request.POST or None, initial={"model": chosen})
    if form and form.is_valid():
        with refusals_on(form):
            draft, model = find_editable(version).version, form.cleaned_data["model"]
            announce(
                request, sources.choose_deformation_model(draft, model, author=author(request), **form.why())
            )
            return redirect("admin:sources", version)
    return page(request, "sources", f"Sources of {version}", sources=rows, form=form, **context)


def source(request: HttpRequest, version: str, source: str) -> HttpResponse:
    context = version_context(request, version, "sources")
    stored = find_source(context["state"], source)
    parameters = sources.editable_parameters(stored)
    form = SourceForm(
        request.POST or None,
        initial={"based_on": stored.pk, "weight": stored.weight},
        parameters=parameters,
        is_grid=sources.has_gridded_rates(stored),
    )
    draft = find_editable(version).version if request.method == "POST" else stored.changeset.version
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            if "retire" in request.POST:
                based_on = given["based_on"]
                outcome = sources.retire_source(
                    draft, source, based_on=based_on, author=author(request), **form.why()
                )
            else:
                numbers = {name: given[name] for name in parameters}
                scaling = given.get("rate_factor", 1.0), given.get("box")
                edit = sources.SourceEdit(source, given["based_on"], given["weight"], numbers, *scaling)
                outcome = sources.edit_sources(draft, [edit], author=author(request), **form.why())
            announce(request, outcome)
            return redirect("admin:sources", version)
    return page(request, "source", stored.name, source=stored, form=form, **context)
