"""A reference's page, where it is corrected and its history is read; merging; adding one by its DOI."""

from collections.abc import Sequence

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import ReasonForm
from faultdb.curation.pages import author, page, refusals_on
from faultdb.curation.reference_forms import CorrectionForm, DoiForm, as_typed
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.doi import look_up
from faultdb.faults.models import Reference, ReferenceRevision
from faultdb.faults.selectors.references import last_revision, reference_history, supported_by
from faultdb.faults.services import references as services


def _form(request: HttpRequest, base: ReferenceRevision) -> CorrectionForm:
    initial = as_typed(base.as_record()) | {"based_on": base.number}
    return CorrectionForm(request.POST or None, initial=initial)


def _refilled(form: CorrectionForm, base: ReferenceRevision, values: dict[str, object]) -> CorrectionForm:
    """A form to save, which starts from `base` and holds the values and the reason that was typed."""
    kept = {"based_on": base.number, "reason": form.data.get("reason")}
    return CorrectionForm(initial=as_typed(base.as_record()) | values | kept)


def _filled_from_doi(request: HttpRequest, form: CorrectionForm, base: ReferenceRevision) -> CorrectionForm:
    values: dict[str, object] = {name: form[name].value() for name in form.fields}
    try:
        found = as_typed(look_up(form["doi"].value() or ""))
        values |= {name: value for name, value in found.items() if value}
        messages.info(request, "These details came from the DOI. Check them, give a reason, and save.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return _refilled(form, base, values)


def reference(request: HttpRequest, shown: Reference) -> HttpResponse:
    revisions = {str(revision.number): revision for revision in shown.revisions.all()}
    base = revisions.get(request.POST.get("based_on", "")) or last_revision(shown)
    form, status = _form(request, base), 200
    if request.method == "POST":
        author(request).require(CURATE)
    if "fill" in request.POST:
        form = _filled_from_doi(request, form, base)
    elif form.is_valid():
        with refusals_on(form):
            try:
                why = {"reason": form.cleaned_data["reason"], "based_on": form.cleaned_data["based_on"]}
                services.correct_reference(
                    shown, form.record(base.as_record()), author=author(request), **why
                )
                messages.success(request, f"Saved as revision {base.number + 1} of {shown.key}.")
                return redirect("admin:faults_reference_change", shown.pk)
            except services.OutdatedReference as outdated:
                messages.error(request, f"{outdated} The form now has their changes, with yours over them.")
                own = {name: form.cleaned_data[name] for name in form.changed_data}
                form, status = _refilled(form, outdated.current, own), 409
    return page(
        request,
        "reference",
        shown.label,
        status,
        reference=shown,
        form=form,
        history=reference_history(shown),
        support=supported_by(shown),
        has_resolver=bool(settings.FAULTDB_DOI_RESOLVER),
    )


def merge(request: HttpRequest, chosen: Sequence[Reference]) -> HttpResponse | None:
    """The action of the list of references, which is shown again once they are merged."""
    if len(chosen) < 2:
        messages.error(request, "A merge needs at least two references that have not been merged already.")
        return None
    kept = {str(each.pk): each for each in chosen}.get(request.POST.get("kept", ""))
    form = ReasonForm(request.POST if kept else None)
    if kept and form.is_valid():
        read = {each.key: request.POST.get(f"based_on_{each.pk}", "") for each in chosen}
        based_on = {key: int(text) for key, text in read.items() if text.isdecimal() and len(text) < 10}
        with refusals_on(form):
            reason = form.cleaned_data["reason"]
            services.merge_references(kept, chosen, based_on=based_on, author=author(request), reason=reason)
            messages.success(request, f"Merged into {kept.key}.")
            return None
    latest = [last_revision(each) for each in chosen]
    return page(request, "merge_references", "Merge duplicates", chosen=latest, kept=kept, form=form)


def add_by_doi(request: HttpRequest) -> HttpResponse:
    author(request).require(CURATE)
    form = DoiForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            record = look_up(form.cleaned_data["doi"])
            (filed,) = services.add_references([record], author=author(request), origin="the DOI resolver")
            said = "Added as" if filed.is_new else "The bibliography has this already, as"
            messages.success(request, f"{said} {filed.reference.key}.")
            return redirect("admin:faults_reference_change", filed.reference.pk)
    return page(request, "simple_form", "Add a reference by its DOI", form=form, verb="Add")
