"""What holds for every request: a bound on its size, and a content security policy on its answer."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

View = Callable[[HttpRequest], HttpResponse]


def bounded_requests(get_response: View) -> View:
    """Django reads no more than Content-Length, so this is checked before any byte is stored."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isascii() and length.isdigit() and int(length[:20]) > settings.FAULTDB_LARGEST_REQUEST:
            cause = f"A request may be at most {settings.FAULTDB_LARGEST_REQUEST >> 20} MB."
            return JsonResponse({"error": cause}, status=413)
        return get_response(request)

    return middleware


def content_security_policy(get_response: View) -> View:
    tiles = urlsplit(settings.FAULTDB_TILE_URL.replace("{s}", "*"))
    tile_host = f" {tiles.scheme}://{tiles.netloc}" if tiles.netloc else ""
    # Leaflet and plotly style their elements inline; no script is ever inline.
    policy = (
        f"default-src 'self'; img-src 'self' data: blob:{tile_host}; style-src 'self' 'unsafe-inline'; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", policy)
        return response

    return middleware
