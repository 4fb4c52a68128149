"""What every viewset shares."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from django.db.models import QuerySet
from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from django_filters import FilterSet
from rest_framework.exceptions import ParseError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.viewsets import GenericViewSet

from faultdb.api import idempotency
from faultdb.api.access import ComputationThrottle, HasRoleOrReadOnly
from faultdb.api.exceptions import ApiError, as_conflict, as_field_error
from faultdb.api.filters import FilterBackend
from faultdb.api.pagination import Pagination
from faultdb.api.serializers.base import StrictSerializer, ValidatedData
from faultdb.faults.authors import CURATE, Author, Authorship
from faultdb.faults.models import Version
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.states import State, find_editable, find_state

MAX_JSON_BYTES = 1_000_000  # a trace of the most points that one may have is under half of it


@method_decorator(gzip_page, "dispatch")
class BaseViewSet(GenericViewSet):
    """Validates the query string before every action, and leaves it in `query`."""

    permission_classes = [HasRoleOrReadOnly]
    throttle_classes = [ComputationThrottle]
    filter_backends = [FilterBackend]
    pagination_class = Pagination
    filterset_class: type[FilterSet] | None = None
    query_serializer_class = StrictSerializer
    write_permissions = [CURATE]
    max_body_bytes = MAX_JSON_BYTES
    cost = 0

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        if self.action in self.action_map.values():
            serializer = self.get_query_serializer(data=request.query_params)
            serializer.is_valid(raise_exception=True)
            self.query: ValidatedData = serializer.validated_data
            if request.method not in SAFE_METHODS and idempotency.HEADER in request.headers:
                method = request.method.lower()  # whose handler DRF looks up next
                setattr(self, method, partial(self._write_once, getattr(self, method)))

    def _write_once(self, handler: Callable[..., Response], request: Request, **kwargs: object) -> Response:
        def answer() -> Response:
            try:
                return handler(request, **kwargs)
            except Exception as error:  # answered inside the transaction, so that a refusal is charged too
                return self.handle_exception(error)

        self.check_length()
        return idempotency.answer_once(request, answer)

    def get_query_serializer(self, **options: object) -> StrictSerializer:
        serializer = self.query_serializer_class(**options)
        if self.action == "list":
            filters = self.filterset_class.base_filters if self.filterset_class else {}
            serializer.fields.update(self.paginator.get_query_fields())
            serializer.fields.update({name: f.query_field() for name, f in filters.items()})
        return serializer

    def check_length(self) -> None:
        length = self.request.headers.get("Content-Length") or ""
        if not length and "Transfer-Encoding" in self.request.headers:
            raise ApiError(411, "Send the body whole, with a Content-Length.")
        if length.isdecimal() and int(length) > self.max_body_bytes:
            raise ApiError(413, f"The body has {int(length):,} bytes; it may have {self.max_body_bytes:,}.")

    def validate_body(self, serializer_class: type[StrictSerializer] | None = None) -> ValidatedData:
        self.check_length()
        if self.request.data is None:
            raise ParseError("The body must be a JSON object.")
        serializer = (serializer_class or self.serializer_class)(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def throttle(self, cost: int) -> None:
        """What a computation costs is known only once its request is validated."""
        self.cost = cost
        self.check_throttles(self.request)

    def url(self, name: str, *args: object) -> str:
        return reverse(f"api:{name}", args=args, request=self.request._request)

    @property
    def author(self) -> Author:
        return Author.of(self.request.user)


class VersionScopedViewSet(BaseViewSet):
    """For the routes under `versions/{slug}/`."""

    @cached_property
    def state(self) -> State:
        return find_state(self.kwargs["slug"])

    def get_draft(self) -> Version:
        with as_conflict():
            return find_editable(self.kwargs["slug"]).version

    def get_provenance(self, data: ValidatedData) -> Authorship:
        with as_field_error("cite"):
            cite = [find_reference(key).key for key in data["cite"]]
        return Authorship(author=self.author, reason=data["reason"], cite=cite)

    def paginate_queryset(self, queryset: QuerySet | Sequence[object]) -> list[object]:
        """The links name the state that was read, so that edits to a draft do not shift its pages."""
        self.paginator.base_url = self.url(f"{self.basename}-list", self.state)
        return super().paginate_queryset(queryset)
