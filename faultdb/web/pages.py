from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from faultdb.faults.models import Version
from faultdb.faults.selectors.states import find_state, hazard_parent
from faultdb.faults.selectors.versions import version_summaries
from faultdb.runs.maps import caveats
from faultdb.runs.subjects import Subject
from faultdb.web.refusals import public


@public
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "web/home.html", {"versions": version_summaries()})


@public
def version(request: HttpRequest, version: str) -> HttpResponse:
    state = find_state(version)
    context = {
        "name": version,
        "state": state,
        "parent": hazard_parent(state),
        "versions": Version.objects.all(),
        "caveats": caveats(Subject.of(state)) if state.version.recipe else [],
    }
    return render(request, "web/version.html", context)
