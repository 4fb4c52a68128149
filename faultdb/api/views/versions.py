"""Versions: listing, forking, comparing and reviewing them."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import as_conflict, as_field_error
from faultdb.api.openapi import example
from faultdb.api.serializers import versions as serializers
from faultdb.api.views.base import BaseViewSet
from faultdb.faults.authors import CURATE, PUBLISH
from faultdb.faults.models import ReviewEvent
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.documents import diff_document
from faultdb.faults.selectors.states import find_state, find_version, head
from faultdb.faults.selectors.versions import heads, version_summaries
from faultdb.faults.services.drafts import fork


@extend_schema(tags=["versions"])
class VersionViewSet(BaseViewSet):
    serializer_class = serializers.VersionSerializer
    lookup_url_kwarg = "slug"

    @extend_schema("list_versions")
    def list(self, request: Request) -> Response:
        """List the published models and the drafts."""
        return self.get_paginated_response(version_summaries(self.paginate_queryset(heads())))

    @example("Fork", slug="raymond-update", parent="1996")
    @extend_schema("fork_version", request=serializers.ForkSerializer)
    def create(self, request: Request) -> Response:
        """Start a draft."""
        data = self.validate_body(serializers.ForkSerializer)
        with as_field_error("parent"):
            parent = find_state(data["parent"]) if data["parent"] else None
        with as_field_error("slug"):
            draft = fork(
                parent,
                data["slug"],
                author=self.author,
                description=data["description"],
                is_private=data["is_private"],
            )
        (summary,) = version_summaries([head(draft)])
        return Response(summary, 201, headers={"Location": self.url("version-detail", draft.slug)})

    @extend_schema("get_version")
    def retrieve(self, request: Request, slug: str) -> Response:
        """Read a version."""
        return Response(version_summaries([find_state(slug)])[0])


@extend_schema(tags=["versions"])
@extend_schema_view(
    list=extend_schema("list_review_steps", description="List the steps of a version's review, oldest first.")
)
class ReviewViewSet(ListModelMixin, BaseViewSet):
    serializer_class = serializers.ReviewEventSerializer
    write_permissions = [CURATE, PUBLISH]
    write_errors = [409]

    def get_queryset(self) -> QuerySet[ReviewEvent]:
        state = find_state(self.kwargs["slug"])
        return state.version.review_events.filter(changeset__lte=state.changeset)

    @example("Submit", action="submit", text="Ready.")
    @extend_schema("take_review_step", request=serializers.ReviewStepSerializer)
    def create(self, request: Request, slug: str) -> Response:
        """Submit a draft, comment on it, send it back or publish it.

        A curator submits, a reviewer sends back or publishes, and either comments. Publishing is final.
        """
        data = self.validate_body(serializers.ReviewStepSerializer)
        step = serializers.REVIEW_STEPS[data.pop("action")]
        with as_conflict():
            event = step(find_version(slug), author=self.author, **data)
        return Response(self.get_serializer(event).data, 201)


class DiffViewSet(BaseViewSet):
    serializer_class = serializers.DiffSerializer
    query_serializer_class = serializers.DiffQuerySerializer

    @extend_schema("diff_versions", tags=["versions"])
    def retrieve(self, request: Request) -> Response:
        """Compare two versions, field by field and through lineage."""
        with as_field_error("from"):
            old = find_state(self.query["from"])
        with as_field_error("to"):
            new = find_state(self.query["to"])
        return Response(diff_document(diff(old, new)))
