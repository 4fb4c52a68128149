"""The OpenAPI document."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.permissions import SAFE_METHODS
from rest_framework.serializers import Serializer

from faultdb.api import idempotency
from faultdb.api.serializers.base import ErrorSerializer
from faultdb.faults.authors import ROLES

Schema = dict[str, Any]

DESCRIPTION = """California's faults through every version, and the hazard that they make. Anyone reads.
Writes and runs need `Authorization: Bearer TOKEN` and a role.

Wherever a version is named, `mydraft@12` is that version as of changeset 12. Units are km, degrees, mm/yr,
N·m/yr and g; coordinates are WGS84, longitude first; an unknown value is null.

For a GIS, `versions/{slug}/sections.geojson` is every section of a version, and `/ogc/` serves each version
as a live layer.
"""
TAGS = ("versions", "sections", "sources", "study sites", "references", "hazard", "runs")
PATH_PARAMETERS = {  # each with an example
    "slug": ("A version, or its state as of a changeset, such as mydraft@12.", "1996"),
    "section": ("A section's slug or any of its names.", "raymond"),
    "source": ("A source's slug or any of its names.", "raymond"),
    "site": ("A study site's key or name.", "compton"),
    "name": ("An attachment's file name.", "trench-log.pdf"),
    "key": ("A reference's key or DOI.", "cao2003"),
    "run": ("A run's id.", 1),
}
ERRORS = {
    400: "Bad input; `fields` names it.",
    401: "The token is missing, unknown or revoked.",
    403: "The token's owner lacks the role.",
    404: "Nothing has that name; `detail` lists the nearest.",
    409: "Not possible in the present state of the version or run, or its first request is under way.",
    411: "The body has no `Content-Length`.",
    412: "The section has changed since it was read; `current` says how.",
    413: "The body is too large.",
    415: "The body has another content type.",
    422: "The `Idempotency-Key` was used before with another request.",
    428: "`If-Match` is missing.",
    429: "Too many computations; wait for `Retry-After` seconds.",
    503: "The server is busy, or its database is not available; wait for `Retry-After` seconds if given.",
}
COMPUTATION_ERRORS = (409, 429)
LOCATION = OpenApiParameter("Location", str, "header", response=[202], description="The run's URL.")
IDEMPOTENCY = [
    OpenApiParameter(
        idempotency.HEADER,
        str,
        "header",
        pattern=f"^{idempotency.KEY}$",
        description="A new value for each write, such as a UUID. For 24 hours, the same request with the "
        "same key writes nothing and gets the first reply.",
    ),
    OpenApiParameter(
        idempotency.REPLAYED, str, "header", response=[200, 201, 202], description="`true` for a repeat."
    ),
]


def documented(name: str, responses: Mapping[Any, object], *errors: int, **more: Any) -> Callable[..., Any]:
    """Decorates an action with its id, its responses by status, and its errors besides the common ones."""
    return extend_schema(name, responses={**responses, **dict.fromkeys(errors, ErrorSerializer)}, **more)


def example(title: str, /, **body: object) -> Callable[..., Any]:
    """Decorates an action with an example of its request."""
    return extend_schema(examples=[OpenApiExample(title, body, request_only=True)])


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "faultdb.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: openapi.AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make one under Tokens in the admin."}


class AutoSchema(openapi.AutoSchema):
    """Adds to each operation what `BaseViewSet` does for all: its query, its roles and the common errors."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Schema | None:
        if operation := super().get_operation(*args, **kwargs):
            self._describe(operation)
            self._describe_parameters(operation)
            self._describe_errors(operation)
        return operation

    def get_override_parameters(self) -> list[Serializer | OpenApiParameter]:
        serializer = self.view.get_query_serializer()
        headers = [LOCATION] if self.method in SAFE_METHODS else [LOCATION, *IDEMPOTENCY]
        return [*headers, serializer] if serializer.fields else headers

    def get_filter_backends(self) -> list[type]:
        return []  # the query serializer holds the filters

    def get_paginated_name(self, serializer_name: str) -> str:
        return f"{serializer_name}Page"

    def get_auth(self) -> list[Schema]:
        return [{}, *super().get_auth()] if self.method in SAFE_METHODS else super().get_auth()

    def _describe(self, operation: Schema) -> None:
        """The first line of an action's docstring is its summary."""
        summary, _, details = operation["description"].partition("\n")
        description = " ".join(details.split())
        if self.method not in SAFE_METHODS:
            needed = set(self.view.write_permissions)
            description += f"\n\nFor: {', '.join(role for role in ROLES if needed & set(ROLES[role]))}."
        operation.update(summary=summary.rstrip("."), description=description.strip() or summary)

    def _describe_parameters(self, operation: Schema) -> None:
        for parameter in operation.get("parameters", ()):
            if parameter["in"] == "path":
                parameter["description"], parameter["example"] = PATH_PARAMETERS[parameter["name"]]
            elif parameter["schema"].get("items", {}).get("type") == "number":
                parameter["explode"] = False  # separated by commas

    def _describe_errors(self, operation: Schema) -> None:
        responses = operation["responses"]
        common = [400, 401, 404, 503]
        common += [] if self.method in SAFE_METHODS else [403, 409, 422]
        common += [411, 413, 415] if "requestBody" in operation else []
        content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
        for status, description in ERRORS.items():
            if responses.pop(str(status), None) or status in common:
                responses[str(status)] = {"content": content, "description": description}


@cache
def document() -> Schema:
    return SchemaGenerator().get_schema(public=True) | {
        "info": {"title": "faultdb API", "version": "1", "description": DESCRIPTION},
        "tags": [{"name": name} for name in TAGS],
    }
