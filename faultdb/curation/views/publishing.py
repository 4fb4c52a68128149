"""Confirming a publication, and choosing the current model."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from faultdb.curation.pages import author, page, refusals_on, version_context
from faultdb.errors import Refusal
from faultdb.faults.authors import PUBLISH
from faultdb.faults.models import LineChoice, Version
from faultdb.faults.selectors.changes import changes_of
from faultdb.faults.selectors.comments import unresolved
from faultdb.faults.selectors.current import current_line, current_model
from faultdb.faults.selectors.lines import describe_left_out, holds, left_out, line_head, line_of, lines
from faultdb.faults.selectors.obstacles import admin_obstacles, obstacles
from faultdb.faults.selectors.publications import authors_of, publication_warnings
from faultdb.faults.selectors.release_notes import draft_notes
from faultdb.faults.selectors.states import find_version
from faultdb.faults.services.current import choose_line
from faultdb.faults.services.review import MAX_NOTES_LENGTH, MAX_TITLE_LENGTH, publish_confirmed


class PublishForm(forms.Form):
    reviewed = forms.IntegerField(widget=forms.HiddenInput)
    # The box's value names what the page said is left out, so a tick never covers a later publication.
    alternative = forms.CharField(required=False)
    title = forms.CharField(
        max_length=MAX_TITLE_LENGTH, help_text="It is shown on the site and in citations."
    )
    notes = forms.CharField(
        label="Release notes",
        max_length=MAX_NOTES_LENGTH,
        widget=forms.Textarea(attrs={"rows": 16}),
        help_text="Drafted from the changes. They are shown as plain text.",
    )


def publish(request: HttpRequest, version: str) -> HttpResponse:
    reviewer = author(request)
    reviewer.require(PUBLISH)
    context = version_context(request, version, "review")
    state = context["state"]
    draft = state.version
    if context["is_past"]:
        raise Refusal(f"{state} is a past state. Only {draft} as it stands can be published.")
    if draft.status != Version.Status.IN_REVIEW:
        why = "has not been submitted for review" if draft.is_draft else "is published already"
        raise Refusal(f"{draft} {why}.")
    changes, line = changes_of(state), line_of(state)
    title = f"{line.name}: {draft}" if draft.name == draft.slug and line != draft else draft.name
    initial = {"reviewed": state.changeset, "title": title[:MAX_TITLE_LENGTH], "notes": draft_notes(changes)}
    form = PublishForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            leaving_out = given.pop("alternative").split()
            event = publish_confirmed(draft, author=reviewer, leaving_out=leaving_out, **given)
            _announce(request, draft, publication_warnings(event.publication))
            return redirect("admin:review", draft.slug)
    lacked, authors = left_out(state), authors_of(state)
    return page(
        request,
        "publish",
        f"Publish {draft}",
        form=form,
        obstacles=obstacles(state, reviewer.name) + admin_obstacles(changes),
        left_out=lacked,
        lacked=describe_left_out(lacked) if lacked else "",
        line=line,
        # If the head lacks an erratum too, a draft can lack it and still follow that head.
        would_be_alternative=bool(lacked) and not holds(state, line_head(line)),
        is_current_line=line == current_line(),
        authors=authors,
        is_self_review=reviewer.name in authors,
        open_comments=len(unresolved(draft)),
        **context,
    )


def _announce(request: HttpRequest, version: Version, warnings: list[str]) -> None:
    standing = ", and is now the current model" if current_model().version == version else ""
    link = format_html('<a href="{}">Release notes and citation</a>', reverse("cite", args=[version.slug]))
    messages.success(request, format_html("The version {} is published{}. {}.", version, standing, link))
    for warning in warnings:
        messages.warning(request, f"The version {warning}")


class LineForm(forms.Form):
    line = forms.CharField(error_messages={"required": "Choose a line."})
    reason = forms.CharField(max_length=10_000, widget=forms.Textarea(attrs={"rows": 2}))


def current(request: HttpRequest) -> HttpResponse:
    """Anyone may see the lines and the choices so far. An administrator chooses."""
    known = list(lines().values())
    form = LineForm(request.POST or None)
    if request.method == "POST":
        author(request).require_administrator()
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            choose_line(find_version(given["line"]), author=author(request), reason=given["reason"])
            messages.success(request, f"The current model is now {current_model().version}.")
            return redirect("admin:current")
    choices = LineChoice.objects.select_related("line").reverse()
    return page(
        request,
        "current",
        "The current model",
        form=form,
        lines=known,
        chosen=current_line(),
        choices=choices,
    )
