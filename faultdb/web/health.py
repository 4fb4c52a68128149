from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from faultdb.runs.health import health


@never_cache
def view(request: HttpRequest) -> HttpResponse:
    parts = health()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
