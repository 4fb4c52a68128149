"""What holds for every request: a bound on its size, and the hiding of private drafts."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.cache import patch_cache_control

from faultdb.faults.models.privacy import Reader, read_by

View = Callable[[HttpRequest], HttpResponse]


def bounded_requests(get_response: View) -> View:
    """Django reads no more than Content-Length, so this is checked before any byte is stored."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isascii() and length.isdigit() and int(length[:20]) > settings.FAULTDB_MAX_REQUEST_BYTES:
            cause = f"A request may be at most {settings.FAULTDB_MAX_REQUEST_BYTES >> 20} MB."
            return JsonResponse({"detail": cause, "error": cause, "fields": {}}, status=413)
        return get_response(request)

    return middleware


def private_drafts(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        with read_by(reader := Reader(request)):
            response = get_response(request)
        if reader.sees_private:  # or a proxy might hand this answer to someone else
            patch_cache_control(response, private=True)
        return response

    return middleware
