"""What a draft's edits made the recipe assume. It needs the model built, so it follows its page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from faultdb.faults.selectors.states import find_state
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import model_notices
from faultdb.runs.throttle import check_rate
from faultdb.web import queries
from faultdb.web.refusals import public


@public
def notices(request: HttpRequest, version: str = "") -> HttpResponse:
    """Of a version, or with none of both sides of a comparison."""
    names = [version] if version else [queries.given(request, side) for side in "ba"]
    states = list(map(find_state, names))
    check_rate(request)
    edited = (state for state in states if state.version.has_map and not state.version.is_loaded)
    found = dict.fromkeys(notice for state in edited for notice in model_notices(HazardModel.of(state)))
    return render(request, "web/_notices.html", {"notices": list(found)})
