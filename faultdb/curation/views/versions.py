"""A draft's start."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import ForkForm
from faultdb.curation.pages import author, page, refusals_on
from faultdb.faults.authors import CURATE
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services import drafts


def fork(request: HttpRequest) -> HttpResponse:
    curator = author(request)
    curator.require(CURATE)
    form = ForkForm(request.POST or None, initial=request.GET.dict())
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            parent = find_state(given["parent"]) if given["parent"] else None
            draft = drafts.fork(
                parent,
                given["slug"],
                author=curator,
                description=given["description"],
                is_private=given["is_private"],
            )
            messages.success(request, f"{draft} is ready to edit.")
            if given["section"]:
                return redirect("admin:section", draft.slug, given["section"])
            return redirect("admin:sections", draft.slug)
    return page(request, "simple_form", "Start a draft", form=form, verb="Fork")
