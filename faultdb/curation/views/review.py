"""The review page."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from faultdb.curation.pages import author, page, refusals_on, version_context
from faultdb.errors import Refusal
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, find_state, published_ancestor
from faultdb.faults.services import review as steps
from faultdb.products.fits import fit_tables
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import model_notices
from faultdb.products.town_hazard import most_changed, statewide_cost, with_caveats
from faultdb.runs.throttle import check_rate
from hazard.errors import HazardError

STEPS = {"submit": steps.submit, "comment": steps.comment, "send_back": steps.send_back}


class ReviewForm(forms.Form):
    step = forms.ChoiceField(choices=[(step, step) for step in (*STEPS, "publish")])
    reviewed = forms.IntegerField()
    text = forms.CharField(required=False, label="Comment", widget=forms.Textarea(attrs={"rows": 3}))


def _why_no_change(state: State) -> str:
    base = published_ancestor(state)
    no_base = f"{state.version} descends from no published version to compare with."
    return state.version.why_no_map or (base.version.why_no_map if base else no_base)


def review(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "review")
    state = context["state"]
    form = ReviewForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            step, text, reviewed = (form.cleaned_data[name] for name in ("step", "text", "reviewed"))
            if step == "publish":
                event = steps.publish(state.version, author=author(request), text=text, reviewed=reviewed)
            else:
                event = STEPS[step](state.version, author=author(request), text=text)
            messages.success(
                request, "Comment added." if step == "comment" else f"{state.version} is {event.action}."
            )
            return redirect("admin:review", state.version.slug)
    found = findings(state, only_changes=not state.version.is_loaded)
    return page(
        request,
        "review",
        f"Review of {version}",
        form=form,
        diff=diff(published_ancestor(state) or State(state.version, 0), state),
        why_no_change=_why_no_change(state),
        sections=set(revisions(state).values_list("section__slug", flat=True)),
        findings=found,
        is_blocked=any(finding.severity == "error" for finding in found),
        events=state.version.review_events.all(),
        **context,
    )


def hazard_change(request: HttpRequest, version: str) -> HttpResponse:
    """The panel beside the diff. The page fetches it, since a UCERF3 draft takes seconds."""
    state = find_state(version)
    base = published_ancestor(state)
    if cause := _why_no_change(state):
        raise Refusal(cause)
    assert base
    check_rate(request, statewide_cost(state.version))
    model = HazardModel.of(state)
    try:
        before, after = HazardModel.of(base).source_model(), model.source_model()
        towns = with_caveats(most_changed(before, after), model, before, after)
    except HazardError as error:
        raise Refusal(f"Hazard could not be computed: {error}") from None
    notices = [notice for notice in model_notices(model) if notice not in towns.notes]
    return render(
        request, "curation/_effects.html", {"towns": towns, "notices": notices, "fits": fit_tables(after)}
    )
