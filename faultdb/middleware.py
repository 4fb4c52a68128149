"""A bound on the size of every request."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

View = Callable[[HttpRequest], HttpResponse]


def bounded_requests(get_response: View) -> View:
    """Django reads no more than Content-Length, so this is checked before any byte is stored."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isascii() and length.isdigit() and int(length[:20]) > settings.FAULTDB_MAX_REQUEST_BYTES:
            cause = f"A request may be at most {settings.FAULTDB_MAX_REQUEST_BYTES >> 20} MB."
            return JsonResponse({"error": cause}, status=413)
        return get_response(request)

    return middleware
