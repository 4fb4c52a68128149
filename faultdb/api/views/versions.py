"""Versions: listing, forking, comparing and reviewing them."""

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import as_conflict, as_field_error
from faultdb.api.openapi import documented, example
from faultdb.api.serializers import versions as serializers
from faultdb.api.views.base import BaseViewSet
from faultdb.faults.authors import CURATE, PUBLISH
from faultdb.faults.models import ReviewEvent
from faultdb.faults.selectors.current import summaries_in_lines
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.documents import diff_document
from faultdb.faults.selectors.publications import (
    citation_of,
    publication_document,
    publication_of,
    publication_warnings,
)
from faultdb.faults.selectors.states import find_state, find_version, head
from faultdb.faults.selectors.versions import heads
from faultdb.faults.services.drafts import fork
from faultdb.formats.bibtex import write_bibtex
from faultdb.published.citation_shares import citation_shares

DIFF_COST = 4  # in curves


@extend_schema(tags=["versions"])
class VersionViewSet(BaseViewSet):
    serializer_class = serializers.VersionSerializer
    lookup_url_kwarg = "slug"

    @extend_schema("list_versions")
    def list(self, request: Request) -> Response:
        """List the published models and the drafts."""
        return self.get_paginated_response(summaries_in_lines(self.paginate_queryset(heads())))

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
        (summary,) = summaries_in_lines([head(draft)])
        return Response(summary, 201, headers={"Location": self.url("version-detail", draft.slug)})

    @extend_schema("get_version")
    def retrieve(self, request: Request, slug: str) -> Response:
        """Read a version."""
        return Response(summaries_in_lines([find_state(slug)])[0])


@extend_schema(tags=["versions"])
@extend_schema_view(
    list=extend_schema("list_review_steps", description="List the steps of a version's review, oldest first.")
)
class ReviewViewSet(ListModelMixin, BaseViewSet):
    serializer_class = serializers.ReviewEventSerializer
    write_permissions = [CURATE, PUBLISH]

    def get_queryset(self) -> QuerySet[ReviewEvent]:
        state = find_state(self.kwargs["slug"])
        return state.version.review_events.filter(changeset__lte=state.changeset)

    @example("Submit", action="submit", text="Ready.")
    @extend_schema(
        "take_review_step",
        request=serializers.ReviewStepSerializer,
        responses={201: serializers.StepTakenSerializer},
    )
    def create(self, request: Request, slug: str) -> Response:
        """Submit a draft, comment on it, send it back or publish it.

        A curator submits, a reviewer sends back or publishes, and either comments. Publishing is final.
        """
        data = self.validate_body(serializers.ReviewStepSerializer)
        step = serializers.REVIEW_STEPS[data.pop("action")]
        with as_conflict():
            event = step(find_version(slug), author=self.author, **data)
        answer = self.get_serializer(event).data
        if event.action == ReviewEvent.Action.PUBLISHED:
            answer["warnings"] = publication_warnings(event.publication)
        return Response(answer, 201)


class PublicationViewSet(BaseViewSet):
    serializer_class = serializers.PublicationSerializer

    @extend_schema("get_publication", tags=["versions"])
    def retrieve(self, request: Request, slug: str) -> Response:
        """Read the title, release notes, authors, reviewer and citation of a version published here."""
        state = head(find_state(slug).version)
        publication = publication_of(state.version)
        citation = citation_of(
            state, request.build_absolute_uri(reverse("version", args=[state])), publication
        )
        return Response(publication_document(publication) | {"bibtex": write_bibtex([citation])})


class CitationSharesViewSet(BaseViewSet):
    serializer_class = serializers.CitationSharesSerializer

    @extend_schema("list_citation_shares", tags=["versions"])
    def list(self, request: Request, slug: str) -> Response:
        """List, by field, the shares of values that cite a primary study, only compilations or nothing."""
        shares = [each.document() for each in citation_shares(find_state(slug))]
        return self.get_paginated_response(self.paginate_queryset(shares))


class DiffViewSet(BaseViewSet):
    serializer_class = serializers.DiffSerializer
    query_serializer_class = serializers.DiffQuerySerializer

    @documented("diff_versions", {200: serializers.DiffSerializer}, 429, tags=["versions"])
    def retrieve(self, request: Request) -> Response:
        """Compare two versions, field by field and through lineage."""
        with as_field_error("from"):
            old = find_state(self.query["from"])
        with as_field_error("to"):
            new = find_state(self.query["to"])
        self.throttle(DIFF_COST)
        return Response(diff_document(diff(old, new)))
