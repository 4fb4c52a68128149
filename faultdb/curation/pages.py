"""What the admin's own pages share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html

from faultdb.curation.templatetags.wording import in_words
from faultdb.errors import NotAllowed, Refusal, Throttled, Unknown
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.errata import missing_errata
from faultdb.faults.selectors.lines import describe_left_out, left_out
from faultdb.faults.selectors.states import find_state, is_past
from faultdb.faults.services.changesets import Impossible, Outcome

STATUSES: dict[type, int] = {Unknown: 404, NotAllowed: 403, Throttled: 429}


def page(
    request: HttpRequest, template: str, title: str, status: int = 200, /, **context: object
) -> HttpResponse:
    context = admin.site.each_context(request) | {"title": title} | context
    return render(request, f"curation/{template}.html", context, status=status)


def version_context(request: HttpRequest, name: str, tab: str) -> dict[str, Any]:
    """`name` is as in the address, so that links from a past state stay in it."""
    state = find_state(name)
    past = is_past(name, state)
    can_edit = state.version.is_editable and not past and request.user.has_perm(CURATE)
    behind = [] if past or state.version.status == Version.Status.PUBLISHED else left_out(state)
    return {
        "state": state,
        "name": name,
        "tab": tab,
        "is_past": past,
        "can_edit": can_edit,
        "missing_errata": missing_errata(state),
        "behind": behind and describe_left_out(behind),
    }


def answering_refusals(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: object) -> HttpResponse:
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            status = STATUSES.get(type(refusal), 400)
            title = "Not found" if status == 404 else "Refused"
            response = page(request, "refusal", title, status, refusal=refusal)
            if isinstance(refusal, Throttled):
                response["Retry-After"] = refusal.wait
            return response

    return answer


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, beside its field where it has one."""
    try:
        yield
    except NotAllowed:
        raise
    except Impossible as impossible:
        is_one_section = len({name for name, _, _ in impossible.problems}) == 1
        for name, field, cause in impossible.problems:
            if is_one_section and field in form.fields:
                form.add_error(field, f"{cause}.")
            else:
                form.add_error(None, f"{name}: {cause}.")
    except Refusal as refusal:
        form.add_error(None, str(refusal))


def author(request: HttpRequest) -> Author:
    return Author.of(request.user)


def announce(request: HttpRequest, outcome: Outcome) -> None:
    changeset = outcome.changeset
    address = reverse("admin:changeset", args=[changeset.pk])
    message = format_html('Saved as <a href="{}">{}</a>.', address, changeset)
    if changeset.version.has_map:
        address = reverse("version", args=[changeset.version.slug])
        message += format_html(' The <a href="{}">hazard map</a> is being brought up to date.', address)
    messages.success(request, message)
    for notice in outcome.notices:
        messages.warning(request, in_words(notice))


def saved(request: HttpRequest, form: forms.Form, write: Callable[[], Outcome]) -> Outcome | None:
    """Make a valid form's write, and announce it. If nothing is saved, the form shows why."""
    if form.is_valid():
        with refusals_on(form):
            announce(request, outcome := write())
            return outcome
    return None
