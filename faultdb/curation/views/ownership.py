"""Whose the drafts are, and each one's page for its title, owner and privacy, withdrawing and archiving."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from faultdb.curation.pages import author, page, refusals_on, version_context
from faultdb.domain.records import Document
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.activity import Activity
from faultdb.faults.selectors.current import summaries_in_lines
from faultdb.faults.selectors.owners import curators, may_manage
from faultdb.faults.selectors.versions import heads
from faultdb.faults.services import ownership


class ActForm(forms.Form):
    act = forms.ChoiceField(
        choices=[(act, act) for act in ("withdraw", "archive", "bring back")], widget=forms.HiddenInput
    )
    reason = forms.CharField(
        required=False, widget=forms.Textarea(attrs={"rows": 2}), help_text="Kept for ever with the act."
    )

    def save(self, draft: Version, by: Author) -> list[str]:
        act, reason = self.cleaned_data["act"], self.cleaned_data["reason"]
        if act == "withdraw":
            return [ownership.withdraw(draft, author=by, reason=reason).action]
        return [ownership.set_archived(draft, act == "archive", author=by, reason=reason).action]


class DetailsForm(forms.Form):
    """Only what was changed on the page is saved, so a page left open undoes nothing that was done since."""

    name = forms.CharField(label="Title", max_length=ownership.MAX_TITLE_LENGTH, show_hidden_initial=True)
    owner = forms.ChoiceField(show_hidden_initial=True)
    is_private = forms.BooleanField(
        required=False,
        label="Private",
        show_hidden_initial=True,
        help_text="Only its owner and the administrators see it, and the reviewers while it is in review. "
        "It cannot be forked or merged into another draft. Publishing makes it public.",
    )
    reason = ActForm.base_fields["reason"]

    def __init__(self, draft: Version, data: QueryDict | None) -> None:
        super().__init__(
            data, initial={"name": draft.name, "owner": draft.owner, "is_private": draft.is_private}
        )
        fields: dict[str, Any] = self.fields
        fields["owner"].choices = [(name, name) for name in dict.fromkeys([draft.owner, *curators()])]

    def save(self, draft: Version, by: Author) -> list[str]:
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        return [event.action for event in ownership.set_details(draft, author=by, **changed)]


def version_groups(request: HttpRequest) -> dict[str, list[Document]]:
    """For the admin's index. Drafts are listed with the latest changed first."""
    groups: dict[str, list[Document]] = {"own": [], "others": [], "archived": [], "published": []}
    for version in summaries_in_lines(heads()):
        if version["status"] == Version.Status.PUBLISHED:
            groups["published"].append(version)
        elif version["is_archived"]:
            groups["archived"].append(version)
        else:
            groups["own" if version["owner"] == request.user.get_username() else "others"].append(version)
    for name in ("own", "others", "archived"):
        groups[name].sort(key=lambda version: -version["changeset"])
    return groups


def about(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "about")
    draft = context["state"].version
    is_act = "act" in request.POST
    acts = ActForm(request.POST if is_act else None, auto_id="act_%s")
    details = DetailsForm(draft, None if is_act else request.POST or None)
    form = acts if is_act else details
    if form.is_valid():
        with refusals_on(form):
            done = form.save(draft, author(request))
            messages.success(request, f"The draft {draft} is {' and '.join(done) or 'as it was'}.")
            if not draft.is_visible_to(request.user):
                return redirect("admin:index")
            return redirect("admin:about", draft.slug)
        draft.refresh_from_db()  # an act before the refused one was rolled back
    entries: Any = Activity(draft)
    return page(
        request,
        "about",
        f"About {draft}",
        form=details,
        acts=acts,
        may_manage=may_manage(request.user, draft) and not context["is_past"],
        listed=Paginator(entries, 30).get_page(request.GET.get("page")),
        **context,
    )
