"""Every error as the same JSON: a sentence, and what is wrong with each field."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from rest_framework import views
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response

from faultdb.domain.values import as_json
from faultdb.errors import (
    DATABASE_IS_DOWN,
    RETRY_SECONDS,
    SERVER_FAILED,
    NotAllowed,
    Refusal,
    Throttled,
    Unknown,
)
from faultdb.faults.services.changesets import Impossible
from faultdb.faults.services.drafts import Outdated
from faultdb.faults.services.study_sites import SiteOutdated
from hazard.errors import HazardError

logger = logging.getLogger(__name__)

FieldErrors = dict[str, list[str]]
# Django REST framework's messages that name a Python type or show a Python value, by how they start.
REWORDED = (
    ("Expected a list of items", "It must be a list."),
    ("(Invalid data. )?Expected a dictionary", "It must be a JSON object."),
    (r'"([\[{].*|True|False|None)" is not a valid choice', "It must be one of the choices, as text."),
)


class ApiError(APIException):
    def __init__(self, status_code: int, detail: str, fields: FieldErrors | None = None) -> None:
        super().__init__(detail)
        self.status_code, self.fields = status_code, fields or {}


class Conflict(ApiError):
    def __init__(self, detail: str) -> None:
        super().__init__(409, detail)


class DatabaseDown(ApiError):
    wait = RETRY_SECONDS  # Django REST framework sends it as Retry-After


class PreconditionFailed(ApiError):
    """`field` is where the request named the outdated revision."""

    def __init__(self, error: Outdated, field: str) -> None:
        super().__init__(412, str(error), {field: ["It is not the current revision."]})
        changed = {name: [as_json(name, value) for value in pair] for name, pair in error.differences.items()}
        self.current = {"revision": error.current.pk, "changed": changed}


@contextmanager
def as_field_error(field: str = "") -> Iterator[None]:
    """Report a refusal by a selector or a service as a validation error. A field need not name itself."""
    try:
        yield
    except NotAllowed:
        raise
    except (Refusal, HazardError) as refusal:
        raise ValidationError({field: [str(refusal)]} if field else str(refusal)) from None


@contextmanager
def as_conflict() -> Iterator[None]:
    """Report a refusal as a 409: the request is well formed, but the version or run is in another state."""
    try:
        yield
    except (NotAllowed, Unknown):
        raise
    except Refusal as refusal:
        raise Conflict(str(refusal)) from None


def _messages(detail: object) -> list[str]:
    if isinstance(detail, dict):  # by position in a list
        return [f"Item {index}: {text}" for index, inner in detail.items() for text in _messages(inner)]
    if isinstance(detail, list):
        return [text for inner in detail for text in _messages(inner)]
    return [next((words for start, words in REWORDED if re.match(start, str(detail))), str(detail))]


def _flattened(error: ValidationError) -> ApiError:
    by_field = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
    fields = {field: _messages(detail) for field, detail in by_field.items()}
    sentences = fields.pop("non_field_errors", [])
    for field, texts in fields.items():
        sentences += [text if text.startswith(f"{field} ") else f"{field}: {text}" for text in texts]
    return ApiError(400, " ".join(sentences), fields)


def _as_api_exception(error: Exception) -> APIException:
    match error:
        case ValidationError():
            return _flattened(error)
        case APIException():
            return error
        case Impossible():
            fields: FieldErrors = {}
            for _, field, cause in error.problems:
                fields.setdefault(field, []).append(f"{cause}.")
            return ApiError(400, str(error), fields)
        case Outdated():
            return PreconditionFailed(error, "If-Match")
        case SiteOutdated():
            return Conflict(str(error))
        case Unknown():
            return ApiError(404, str(error))
        case NotAllowed():
            return ApiError(403, str(error))
        case Throttled():
            return ApiError(error.status, str(error))
        case Refusal() | HazardError() | SuspiciousOperation():
            return ApiError(400, str(error))
    logger.error("An API request failed", exc_info=error)
    if isinstance(error, OperationalError | InterfaceError):
        return DatabaseDown(503, DATABASE_IS_DOWN)
    return ApiError(500, SERVER_FAILED)


def exception_handler(error: Exception, context: dict[str, object]) -> Response:
    exception = _as_api_exception(error)
    response = views.exception_handler(exception, context)
    response.data["fields"] = getattr(exception, "fields", {})
    if response.status_code == 413:  # as the bound on every request answers
        response.data["error"] = response.data["detail"]
    if isinstance(error, Throttled):
        response["Retry-After"] = error.wait
    if isinstance(exception, PreconditionFailed):
        response.data["current"] = exception.current
    return response
