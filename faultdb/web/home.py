"""The first page, with the current model's map and every version, and the health check."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from faultdb.faults.models import Version
from faultdb.faults.selectors.current import Standing, current_model, standings
from faultdb.faults.selectors.errata import lacking_errata
from faultdb.faults.selectors.publications import self_reviewed
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.selectors.versions import heads
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import caveats
from faultdb.published.catalog import mixes
from faultdb.runs.health import health
from faultdb.web.caching import cache_by_state

HEADINGS = "The current model", "The other lines", "Alternatives", "Superseded versions"


def _is_published(state: State) -> bool:
    return state.version.status == Version.Status.PUBLISHED


@cache_by_state()
def _counts(*states: State) -> list[int]:
    return [revisions(state).count() for state in states]


def _heading(standing: Standing) -> str:
    marks = standing.is_current, standing.is_head, standing.is_alternative, True
    return HEADINGS[marks.index(True)]


def home(request: HttpRequest) -> HttpResponse:
    states = [state for state in heads() if not state.version.is_archived]
    published = [state for state in states if _is_published(state)]
    others = [state for state in states if not _is_published(state)]
    cards = list(zip(published, _counts(*published), standings(published), strict=True))
    current = current_model()
    context = {
        "published": {title: [card for card in cards if _heading(card[2]) == title] for title in HEADINGS},
        "others": [(state.version, count) for state, count in zip(others, _counts(*others), strict=True)],
        "behind": [state.version for state in lacking_errata(states)],
        "self_reviewed": self_reviewed(),
        "mixes": mixes(),
        "current": current,
        "mix": next((mix for mix, members in mixes().items() if current.version.slug in members), None),
        "caveats": caveats(HazardModel.of(current)) if current.version.has_map else [],
    }
    return render(request, "web/home.html", context)


@never_cache
def health_check(request: HttpRequest) -> HttpResponse:
    parts = health()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
