"""What a draft's edits made the recipe assume. It needs the model built, so it follows its page."""

from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from faultdb.faults.selectors.states import State, find_state
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import model_notices
from faultdb.runs.throttle import check_rate
from faultdb.web import queries
from faultdb.web.refusals import public


def _notices(request: HttpRequest, states: Iterable[State]) -> HttpResponse:
    check_rate(request)
    edited = (state for state in states if state.version.has_map and not state.version.is_loaded)
    notices = dict.fromkeys(notice for state in edited for notice in model_notices(HazardModel.of(state)))
    return render(request, "web/_notices.html", {"notices": list(notices)})


@public
def of_version(request: HttpRequest, version: str) -> HttpResponse:
    return _notices(request, [find_state(version)])


@public
def of_comparison(request: HttpRequest) -> HttpResponse:
    return _notices(request, [find_state(queries.given(request, side)) for side in "ba"])
