"""A refusal as a page, as a part of one, or as JSON."""

from collections.abc import Callable
from functools import wraps

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import URLPattern, path
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from faultdb.errors import Busy, NotAllowed, Refusal, Throttled, Unknown
from hazard.errors import HazardError

View = Callable[..., HttpResponse]
REFUSALS = (Refusal, HazardError)
STATUSES = {Unknown: 404, NotAllowed: 403, Busy: 503, Throttled: 429}


def sentence(refusal: Exception) -> str:
    """The engine's messages have no full stop."""
    return str(refusal).removesuffix(".") + "."


def answering_refusals(view: View) -> View:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: object) -> HttpResponse:
        try:
            return view(request, **arguments)
        except REFUSALS as refusal:
            status = next((code for kind, code in STATUSES.items() if isinstance(refusal, kind)), 400)
            headers = {"Retry-After": str(refusal.wait)} if isinstance(refusal, Throttled) else {}
            if request.path.endswith(".json"):
                return JsonResponse({"error": sentence(refusal)}, status=status, headers=headers)
            template = "web/_refusal.html" if "HX-Request" in request.headers else "web/refusal.html"
            page = render_to_string(template, {"refusal": sentence(refusal)}, request)
            return HttpResponse(page, status=status, headers=headers)

    return answer


def public(
    route: str, view: View, kwargs: dict[str, object] | None = None, name: str | None = None
) -> URLPattern:
    """The path to a view that anyone may read, whose refusals name their cause."""
    return path(route, gzip_page(require_safe(answering_refusals(view))), kwargs or {}, name)
