from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import BibtexForm
from faultdb.curation.pages import author, page, refusals_on
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.services.references import add_references
from faultdb.formats.bibtex import read_bibtex

MAX_FILE_MB = 20


def add_bibtex(request: HttpRequest) -> HttpResponse:
    author(request).require(CURATE)
    form = BibtexForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            if file and file.size > MAX_FILE_MB << 20:
                raise Refusal(f"{file.name} is larger than {MAX_FILE_MB} MB.")
            data, name = (
                (file.read(), file.name) if file else (form.cleaned_data["text"].encode(), "the text")
            )
            filed = add_references(read_bibtex(data, name), author=author(request))
            messages.success(
                request, f"Added {sum(f.is_new for f in filed)} of {len(filed)}; the rest were known."
            )
            if moved := [
                f"{f.given_key} as {f.reference.key}" for f in filed if f.given_key != f.reference.key
            ]:
                messages.warning(request, f"Cite {', '.join(moved)}.")
            return redirect("admin:faults_reference_changelist")
    return page(request, "simple_form", "Add references from BibTeX", form=form, verb="Add")
