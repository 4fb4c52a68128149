"""A version's study sites, and the form of one."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import ReasonForm
from faultdb.curation.pages import author, page, saved, version_context
from faultdb.curation.study_site_forms import StudySiteForm
from faultdb.faults.authors import CURATE
from faultdb.faults.selectors.evidence import find_site, shown, site_history, sites_of
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, find_editable, find_state
from faultdb.faults.services import study_sites
from faultdb.faults.services.changesets import Outcome


def _section_names(state: State) -> dict[str, str]:
    return dict(revisions(state).values_list("section__slug", "name"))


def site_list(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "sites")
    names, words = _section_names(context["state"]), request.GET.get("q", "").casefold().split()
    rows = []
    for each in shown(sites_of(context["state"]), context["state"]):
        site, section = each.site, names.get(each.site.section)
        paper = each.works[0].work.label if each.works else site.citation
        text = f"{site.name} {site.kind} {section} {paper}".casefold()
        if all(word in text for word in words):
            rows.append((each, section))
    return page(request, "study_sites", f"Study sites of {version}", rows=rows, **context)


def add(request: HttpRequest, version: str) -> HttpResponse:
    author(request).require(CURATE)
    state = find_editable(version)
    initial = {"section": request.GET.get("section"), "supports": "slip_rate"}
    form = StudySiteForm(request.POST or None, request.FILES or None, state=state, initial=initial)

    def write() -> Outcome:
        return study_sites.add_study_site(
            state.version, form.edited(), form.chosen_files(), **form.why(request)
        )

    if outcome := saved(request, form, write):
        return redirect("admin:study_site", state.version.slug, study_sites.written_site(outcome))
    return page(
        request, "study_site", "Add a study site", form=form, **version_context(request, version, "sites")
    )


def site(request: HttpRequest, version: str, key: str) -> HttpResponse:
    context = version_context(request, version, "sites")
    state = opened = context["state"]
    present = find_site(state, key)
    if request.method == "POST":
        author(request).require(CURATE)
        draft = find_editable(version).version
        opened = find_state(f"{draft.slug}@{request.POST.get('based_on', '')}")
    is_retiring = "retire" in request.POST
    sent = None if is_retiring else request.POST or None
    form = StudySiteForm(sent, request.FILES or None, state=opened, site=find_site(opened, key))
    retiring = ReasonForm(request.POST if is_retiring else None, prefix="retire")

    def edit() -> Outcome:
        files, gone = form.chosen_files(), form.cleaned_data["detach"]
        edit = study_sites.SiteEdit(present.key, form.edited(), files, gone, opened.changeset)
        return study_sites.edit_study_site(draft, edit, **form.why(request))

    def retire() -> Outcome:
        return study_sites.retire_study_site(draft, present.key, opened.changeset, **retiring.why(request))

    if saved(request, form, edit):
        return redirect("admin:study_site", draft.slug, present.key)
    if saved(request, retiring, retire):
        return redirect("admin:study_sites", draft.slug)
    return page(
        request,
        "study_site",
        present.name,
        form=form,
        retiring=retiring,
        each=shown([present], state)[0],
        section_name=_section_names(state).get(present.section),
        history=site_history(state, present.key),
        **context,
    )
