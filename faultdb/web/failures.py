"""What a visitor is told when the fault is the server's. Django logs the cause for the operator."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from faultdb.errors import DATABASE_IS_DOWN, RETRY_SECONDS, SERVER_FAILED


def server_error(request: HttpRequest) -> HttpResponse:
    is_down = isinstance(sys.exception(), OperationalError | InterfaceError)
    status, cause = (503, DATABASE_IS_DOWN) if is_down else (500, SERVER_FAILED)
    headers = {"Cache-Control": "no-store"} | ({"Retry-After": str(RETRY_SECONDS)} if is_down else {})
    if request.path.endswith(".json"):
        return JsonResponse({"error": cause, "detail": cause}, status=status, headers=headers)
    # Without the request's own context, whose user is read from the database.
    page = render_to_string("web/failure.html", {"request": request, "cause": cause})
    return HttpResponse(page, status=status, headers=headers)
