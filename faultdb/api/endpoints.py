"""What every route shares. An operation is declared once, for its checks and for OpenAPI alike."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import exceptions, parsers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from faultdb.api import shapes
from faultdb.api.authentication import TokenAuthentication
from faultdb.api.errors import MEANINGS, Failure, answer_error
from faultdb.api.inputs import Input
from faultdb.faults.authors import ROLES, Author
from faultdb.runs.throttle import check_rate

LARGEST_JSON = 1_000_000  # bytes; a trace of the most points that one may have is under half of it


class JSONParser(parsers.JSONParser):
    def parse(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().parse(*arguments, **options)
        except RecursionError:
            raise exceptions.ParseError("The JSON is nested too deeply.") from None


class AlwaysJSON(DefaultContentNegotiation):
    """Browsers and GIS programs ask for types of their own, and can all read the JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class AsciiJSONRenderer(JSONRenderer):
    ensure_ascii = True  # an error may quote input that is not valid Unicode


@method_decorator(gzip_page, "dispatch")
class Endpoint(APIView):
    authentication_classes = [TokenAuthentication]
    parser_classes: list[type] = [JSONParser]
    renderer_classes = [AsciiJSONRenderer]
    content_negotiation_class = AlwaysJSON
    metadata_class = None
    largest_body = LARGEST_JSON

    query: dict[str, Any]
    body: dict[str, Any]

    def get_exception_handler(self) -> Callable[..., Any]:
        return answer_error

    @property
    def author(self) -> Author:
        return Author.of(self.request.user)

    def url(self, route: str, *arguments: object) -> str:
        return reverse(f"api:{route}", args=arguments, request=self.request._request)

    def spend(self, cost: int) -> None:
        """Count work against the client's allowance, in units of one hazard curve."""
        check_rate(self.request._request, cost)

    def check_size(self) -> None:
        length = self.request.headers.get("Content-Length") or ""
        if not length and "Transfer-Encoding" in self.request.headers:
            raise Failure(411, "Send the body whole, with a Content-Length.")
        if length.isdecimal() and int(length) > self.largest_body:
            raise Failure(413, f"The body has {int(length):,} bytes; it may have {self.largest_body:,}.")


def _validated(form: type[Input], data: Any) -> dict[str, Any]:
    if data is None:
        raise exceptions.ParseError("The body must be a JSON object.")
    read = form(data=data)
    read.is_valid(raise_exception=True)
    return dict(read.validated_data)


def operation(
    name: str,
    answers: dict[Any, Any],
    *,
    query: type[Input] = Input,
    body: type[Input] | None = None,
    needs: Sequence[str] = (),
    errors: Sequence[int] = (),
    headers: Sequence[OpenApiParameter] = (),
    examples: Sequence[Any] = (),
) -> Callable[[Callable[..., Any]], Any]:
    """`needs` lists the permissions of which a writer needs one. The services check again.

    The method finds its input in `self.query` and `self.body`. Its docstring is its public description.
    """

    def declare(method: Callable[..., Any]) -> Any:
        @wraps(method)
        def checked(view: Endpoint, request: Request, **path: Any) -> Any:
            if needs:
                if not request.user.is_authenticated:
                    raise exceptions.NotAuthenticated("This needs the header `Authorization: Bearer TOKEN`.")
                view.author.require(*needs)
            view.query = _validated(query, request.query_params)
            if body:
                view.check_size()
                view.body = _validated(body, request.data)
            return method(view, **path)

        summary, _, details = (method.__doc__ or "").partition("\n")
        description = " ".join(details.split())
        statuses = {400, 401, 404, *errors, *([411, 413, 415] if body else [])}
        security: list[Any] = [{"token": []}] if needs else [{}, {"token": []}]
        if needs:
            statuses.add(403)
            roles = [role for role, permissions in ROLES.items() if set(needs) & set(permissions)]
            description += f"\n\nFor: {', '.join(roles)}."
        return extend_schema(
            operation_id=name,
            summary=summary.rstrip("."),
            description=description.strip() or summary,
            parameters=[*([] if query is Input else [query]), *headers],
            request=body,
            responses=answers
            | {code: OpenApiResponse(shapes.Error, MEANINGS[code]) for code in sorted(statuses)},
            auth=security,
            examples=list(examples),
        )(checked)

    return declare
