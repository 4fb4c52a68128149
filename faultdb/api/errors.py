"""Every failure as the same JSON: a sentence, and what is wrong with each field."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import OperationalError
from rest_framework import exceptions
from rest_framework.response import Response

from faultdb.domain.values import as_json
from faultdb.errors import NotAllowed, Refusal, Throttled, Unknown
from faultdb.faults.services.changesets import Impossible
from faultdb.faults.services.drafts import Outdated
from hazard.errors import HazardError

logger = logging.getLogger(__name__)

MEANINGS = {
    400: "Bad input; `fields` names it.",
    401: "The token is missing, unknown or revoked.",
    403: "The token's owner lacks the role.",
    404: "Nothing has that name; `detail` lists the nearest.",
    409: "Not possible in the present state of the version or run.",
    411: "The body has no `Content-Length`.",
    412: "The section has changed since it was read; `current` says how.",
    413: "The body is too large.",
    415: "The body has another content type.",
    428: "`If-Match` is missing.",
    429: "Too many computations; wait for `Retry-After` seconds.",
}


class Failure(Exception):
    def __init__(
        self, status: int, detail: str, fields: dict[str, list[str]] | None = None, **more: Any
    ) -> None:
        self.status = status
        self.document = {"detail": detail, "fields": fields or {}, **more}


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """A refusal inside is that field's fault."""
    try:
        yield
    except (NotAllowed, Throttled):
        raise
    except (Refusal, HazardError) as refusal:
        raise exceptions.ValidationError({field: [str(refusal)]}) from None


@contextmanager
def as_conflict() -> Iterator[None]:
    """A refusal inside is a matter of the store's state, and not of the request's form."""
    try:
        yield
    except (NotAllowed, Throttled, Unknown):
        raise
    except Refusal as refusal:
        raise Failure(409, str(refusal)) from None


def _messages(detail: Any) -> list[str]:
    if isinstance(detail, dict):  # by position in a list
        return [f"Item {place}: {said}" for place, inner in detail.items() for said in _messages(inner)]
    return (
        [said for inner in detail for said in _messages(inner)] if isinstance(detail, list) else [str(detail)]
    )


def _invalid(detail: Any) -> Failure:
    by_field = detail if isinstance(detail, dict) else {"non_field_errors": detail}
    fields = {field: _messages(problem) for field, problem in by_field.items()}
    general = fields.pop("non_field_errors", [])
    named = [
        said if said.startswith(f"{field} ") else f"{field}: {said}"
        for field in fields
        for said in fields[field]
    ]
    return Failure(400, " ".join(general + named), fields)


def outdated_failure(error: Outdated, field: str) -> Failure:
    """`field` is where the request named the revision."""
    changed = {f: [as_json(f, value) for value in pair] for f, pair in error.differences.items()}
    current = {"revision": error.current.pk, "changed": changed}
    return Failure(412, str(error), {field: ["It is not the current revision."]}, current=current)


def _failure(error: Exception) -> Failure:
    match error:
        case Failure():
            return error
        case exceptions.ValidationError():
            return _invalid(error.detail)
        case exceptions.APIException():
            return Failure(error.status_code, str(error.detail))
        case Impossible():
            fields: dict[str, list[str]] = {}
            for _, field, cause in error.problems:
                fields.setdefault(field, []).append(f"{cause}.")
            return Failure(400, str(error), fields)
        case Outdated():
            return outdated_failure(error, "If-Match")
        case Unknown():
            return Failure(404, str(error))
        case Throttled():
            return Failure(429, str(error))
        case NotAllowed():
            return Failure(403, str(error))
        case Refusal() | HazardError() | SuspiciousOperation():
            return Failure(400, str(error))
    logger.error("An API request failed", exc_info=error)
    if isinstance(error, OperationalError):
        return Failure(503, "The database is not available. Try again shortly.")
    return Failure(500, "The server failed; its log has the cause.")


def answer_error(error: Exception, context: Any) -> Response:
    failure = _failure(error)
    response = Response(failure.document, failure.status)
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if failure.status == 429:
        response["Retry-After"] = "60"  # by when any count has started afresh
    return response
