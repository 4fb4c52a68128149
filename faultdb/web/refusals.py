"""A refusal as a page or as JSON."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from faultdb.errors import Refusal, Unknown
from hazard.errors import HazardError


def public(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A view that anyone may read, whose refusals name their cause."""

    @gzip_page
    @require_safe
    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except (Refusal, HazardError) as refusal:
            status = 404 if isinstance(refusal, Unknown) else 400
            if request.path.endswith(".json"):
                return JsonResponse({"error": str(refusal)}, status=status)
            return render(request, "web/refusal.html", {"refusal": refusal}, status=status)

    return answer
