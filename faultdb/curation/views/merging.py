"""Merging a version into a draft, and bringing a draft up to date. Both show the result first."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import CitedForm, label
from faultdb.curation.pages import announce, author, page, refusals_on, version_context
from faultdb.curation.templatetags.wording import in_words
from faultdb.domain.fields import SECTION_FIELDS
from faultdb.domain.values import as_text
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.merging.conflicts import SIDES, Conflict, Side
from faultdb.faults.models import Changeset, Section
from faultdb.faults.selectors.history import timeline
from faultdb.faults.selectors.lines import holds, root_id
from faultdb.faults.selectors.states import State, find_editable, find_state, head
from faultdb.faults.selectors.versions import heads
from faultdb.faults.services import merging
from faultdb.faults.services.changesets import Outcome

TAKE = "take:"  # before a conflict's key, in the name of its radio buttons
Service = Callable[..., merging.MergeReport]


class MergeForm(CitedForm):
    """It names both sides as they were shown, so that a choice is never made for values that no one saw."""

    versions = forms.CharField(widget=forms.HiddenInput)
    based_on = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Kept for ever with the merge. Each merged value keeps its own reason too.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["references"].help_text = "They are cited for this reason."

    def take(self) -> dict[str, Side]:
        given = ((name, side) for name in self.data for side in SIDES if self.data[name] == side)
        return {name.removeprefix(TAKE): side for name, side in given if name.startswith(TAKE)}


def merge(request: HttpRequest, version: str) -> HttpResponse:
    author(request).require(CURATE)
    state = find_editable(version)
    if name := request.GET.get("version"):
        theirs = find_state(name)
        write = partial(merging.merge, draft=state.version)
        return _merge_page(
            request, state, [theirs], write, f"Merge {theirs.version} into {state.version}", "merge"
        )
    context = version_context(request, version, "merge")
    return page(request, "merge_choice", f"Merge into {state.version}", others=_mergeable(state), **context)


def _mergeable(state: State) -> list[State]:
    """The versions of the state's line that have work which it lacks."""
    offered = [other for other in heads() if not (other.version.is_private or other.version.is_archived)]
    loaded = {other.version.pk for other in offered if other.version.is_loaded}
    return [
        other
        for other in offered
        if root_id(other, loaded) == root_id(state, loaded) and not holds(state, other)
    ]


def update(request: HttpRequest, version: str) -> HttpResponse:
    state = head(find_state(version).version)
    if not (updates := merging.updates_for(state)):
        messages.info(request, f"{state.version} is up to date with its line.")
        return redirect("admin:review", state.version.slug)
    write = partial(merging.update, draft=state.version)
    return _merge_page(request, state, updates, write, f"Bring {state.version} up to date", "update")


def _merge_page(
    request: HttpRequest, state: State, versions: Sequence[State], write: Service, title: str, tab: str
) -> HttpResponse:
    shown = {"versions": " ".join(map(str, versions)), "based_on": str(state.changeset)}
    form, report = MergeForm(request.POST or None, initial=shown), None
    if form.is_valid():
        with refusals_on(form):
            if any(form.cleaned_data[name] != value for name, value in shown.items()):
                raise Refusal(
                    "One of the versions changed while this page was open. Nothing was saved; look again."
                )
            report = write(versions, take=form.take(), based_on=state.changeset, **form.why(request))
            if not report.conflicts:
                for changeset in report.changesets:
                    announce(request, Outcome(changeset))
                for notice in report.notices:
                    messages.warning(request, in_words(notice))
                return redirect("admin:review", state.version.slug)
            form.add_error(None, "Nothing was saved. Choose a side in each conflict.")
    report = report or write(versions, take={}, author=author(request), dry_run=True)
    if form.is_bound:
        form.data = data = request.POST.copy()
        data.update(shown)
    chosen = [*report.settled, *((conflict, None) for conflict in report.conflicts)]
    theirs = (report.taken_in or versions)[-1]
    sides = {"ours": state, "theirs": theirs}
    return page(
        request,
        "merge",
        title,
        409 if form.errors else 200,
        form=form,
        report=report,
        applied=[
            (slug, [field.replace("_", " ") for field in fields]) for slug, fields in report.applied.items()
        ],
        conflicts=[_shown(conflict, side, sides) for conflict, side in chosen],
        theirs=theirs,
        **version_context(request, state.version.slug, tab),
    )


def _shown(conflict: Conflict, chosen: Side | None, states: Mapping[str, State]) -> dict[str, object]:
    texts = conflict.values.each(partial(as_text, conflict.field))
    return {
        "conflict": conflict,
        "input": TAKE + conflict.key,
        "label": label(conflict.field),
        "base": texts.base,
        "sides": [
            {
                "side": side,
                "version": states[side].version,
                "text": texts.of(side),
                "changeset": _last_change(conflict, states[side]),
                "is_chosen": side == chosen,
            }
            for side in SIDES
        ],
        "traces": conflict.values._asdict() if conflict.field == "trace" else None,
    }


def _last_change(conflict: Conflict, state: State) -> Changeset | None:
    """The changeset that gave one side its value, for its author, reason and references."""
    section = Section.objects.filter(slug=conflict.slug).first()
    entries = (entry for entry in reversed(timeline(section) if section else []) if entry.action != "kept")
    for entry in entries:
        is_of_field = (
            conflict.field in entry.fields or conflict.field not in SECTION_FIELDS or entry.action == "added"
        )
        if is_of_field and not entry.version.is_loaded and state.contains(entry.merge or entry.changeset):
            return entry.changeset
    return None
