from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.pages import author, page, refusals_on, version_context
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.states import State, published_ancestor
from faultdb.faults.services import review as steps

STEPS = {"submit": steps.submit, "comment": steps.comment, "send_back": steps.send_back}


class ReviewForm(forms.Form):
    step = forms.ChoiceField(choices=[(step, step) for step in (*STEPS, "publish")])
    reviewed = forms.IntegerField()
    text = forms.CharField(required=False, label="Comment", widget=forms.Textarea(attrs={"rows": 3}))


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
        findings=found,
        is_blocked=any(finding.severity == "error" for finding in found),
        events=state.version.review_events.all(),
        **context,
    )
