"""A whole response: from Django in this process, from a computing process, or a refusal that costs little."""

import http.client
import logging
import socket
from typing import NamedTuple
from wsgiref.types import WSGIApplication, WSGIEnvironment

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from faultdb.api.cors import public_reading
from faultdb.api.ogc.views import exception_document
from faultdb.errors import Busy, Throttled

# What a web process tells a computing one. Only the home's owner can reach the socket between them.
ADDRESS, ACCOUNT = "HTTP_FAULTDB_ADDRESS", "HTTP_FAULTDB_ACCOUNT"
NOT_PASSED_ON = {"connection", "content-length", "expect", "transfer-encoding", "upgrade"}
NOT_PASSED_BACK = {"connection", "date", "server", "transfer-encoding"}
LONGEST_SILENCE = 900  # seconds

logger = logging.getLogger(__name__)


class Answer(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes

    @property
    def asks_to_wait(self) -> bool:
        return any(name.lower() == "retry-after" for name, _ in self.headers)


def computed(application: WSGIApplication, environ: WSGIEnvironment) -> Answer:
    """Read to its end and closed here, since Django tidies the connections of the thread that closes it."""
    started: list[Answer] = []

    def start_response(status: str, headers: list[tuple[str, str]], _error: object = None) -> None:
        started.append(Answer(status, headers, b""))

    parts = application(environ, start_response)  # type: ignore[arg-type]  # Django needs no `write`
    try:
        body = b"".join(parts)
    finally:
        getattr(parts, "close", bool)()
    return started[-1]._replace(body=body)


def forwarded(path: str, environ: WSGIEnvironment, body: bytes) -> Answer:
    """The answer of the computing process that listens at the path."""
    headers = {
        key.removeprefix("HTTP_").replace("_", "-").lower(): value
        for key, value in environ.items()
        if key.startswith("HTTP_") or key == "CONTENT_TYPE"
    }
    headers.setdefault("host", f"{environ['SERVER_NAME']}:{environ['SERVER_PORT']}")
    lines = [f"{environ['REQUEST_METHOD']} {environ['RAW_URI']} HTTP/1.1", f"content-length: {len(body)}"]
    lines += [f"{name}: {value}" for name, value in headers.items() if name not in NOT_PASSED_ON]
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(LONGEST_SILENCE)
            connection.connect(path)
            connection.sendall("\r\n".join([*lines, "", ""]).encode("latin-1") + body)
            with http.client.HTTPResponse(connection, method=environ["REQUEST_METHOD"]) as response:
                response.begin()
                kept = [pair for pair in response.getheaders() if pair[0].lower() not in NOT_PASSED_BACK]
                return Answer(f"{response.status} {response.reason}", kept, response.read())
    except (OSError, http.client.HTTPException) as error:
        logger.warning("The process at %s did not answer: %r", path, error)
        raise Busy("The process that computes this has stopped, and is being started again.") from None


def refused(request: HttpRequest, refusal: Throttled) -> Answer:
    """In the form of the route's other errors. It reads nothing from the database."""
    sentence, status = f"{refusal} Try again in {refusal.wait} s.", refusal.status
    if request.path.startswith("/api/"):
        response: HttpResponse = JsonResponse({"detail": sentence, "fields": {}}, status=status)
    elif request.path.startswith("/ogc/"):
        response = JsonResponse(exception_document(status, sentence), status=status)
    elif request.path.endswith(".json"):
        response = JsonResponse({"error": sentence}, status=status)
    elif "HX-Request" in request.headers:
        response = HttpResponse(render_to_string("web/_refusal.html", {"refusal": sentence}), status=status)
    else:
        context = {"refusal": refusal, "reloads": request.method == "GET"}
        response = HttpResponse(render_to_string("web/busy.html", context), status=status)
    response["Retry-After"], response["Cache-Control"] = refusal.wait, "no-store"
    response = public_reading(lambda _: response)(request)
    return Answer(f"{status} {response.reason_phrase}", list(response.items()), response.content)
