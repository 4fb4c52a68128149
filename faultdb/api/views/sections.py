"""Sections as GeoJSON: reading, adding, changing and retiring them. Also their sources and references."""

import re

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseRedirect
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import ApiError
from faultdb.api.filters import ReferenceFilterSet, SectionFilterSet, SourceFilterSet
from faultdb.api.openapi import documented, example
from faultdb.api.serializers import sections as serializers
from faultdb.api.serializers.base import ReasonSerializer, StrictSerializer
from faultdb.api.views.base import BaseViewSet, VersionScopedViewSet
from faultdb.faults.models import Reference, Revision, SourceRevision
from faultdb.faults.selectors.citations import CitationReader, cited_by
from faultdb.faults.selectors.documents import cited_document, history_document
from faultdb.faults.selectors.history import timeline
from faultdb.faults.selectors.names import find_anywhere, find_in_state
from faultdb.faults.selectors.references import bibliography, find_reference
from faultdb.faults.selectors.sections import find_revision, revisions, with_citations
from faultdb.faults.selectors.source_history import source_history_document, source_timeline
from faultdb.faults.selectors.sources import find_source, find_source_slug, source_revisions
from faultdb.faults.selectors.states import State, find_state, state_of
from faultdb.faults.selectors.uncited import uncited
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.sections import Edit, add_section, edit_sections, retire_sections

IF_MATCH = OpenApiParameter(
    "If-Match",
    str,
    "header",
    required=True,
    description='The ETag that you read, such as "123", or a list of them.',
)
ETAG = OpenApiParameter("ETag", str, "header", response=[200, 201], description="The section's revision.")
OF_A_SOURCE = OpenApiResponse(description="The name is a source's; `Location` has its route.")


def _if_match_revision(request: Request, state: State, section: str) -> int:
    """Of the revisions listed, the current one, or else the newest.

    Compression, here or in a proxy, makes an ETag weak; it still names the revision. `*` names none.
    """
    header = request.headers.get("If-Match", "").strip()
    if header in ("", "*"):
        cause = "It must be the ETag of the section as you read it, so that no one's edit is overwritten."
        raise ApiError(428, f"If-Match is missing. {cause}", {"If-Match": [cause]})
    listed = re.findall(r'(?:"[^"]*"|[^,\s])+', header)  # a comma may stand inside a tag
    tags = (re.fullmatch(r'(?:W/)?"?([0-9]{1,18})(?:-gzip)?"?', each) for each in listed)
    named = {int(tag[1]) for tag in tags if tag}
    if len(named) > 1 and (current := find_revision(state, section).pk) in named:
        return current
    return max(named, default=0)  # which no revision has


def _section_response(state: State, revision: Revision) -> Response:
    serializer = serializers.SectionSerializer(revision, context={"state": state})
    return Response(serializer.data, headers={"ETag": f'"{revision.pk}"'})


def _saved_response(outcome: Outcome, status: int) -> Response:
    state, slug = state_of(outcome.changeset), outcome.changeset.revisions.get().section.slug
    section = _section_response(state, find_revision(state, slug))
    return Response(outcome.document() | {"section": section.data}, status, headers={"ETag": section["ETag"]})


@extend_schema(tags=["sections"])
class SectionViewSet(VersionScopedViewSet):
    filterset_class = SectionFilterSet
    lookup_url_kwarg = "section"

    def get_query_serializer(self, **options: object) -> StrictSerializer:
        if self.action == "destroy":  # a DELETE has no body
            return ReasonSerializer(**options)
        return super().get_query_serializer(**options)

    @extend_schema("list_sections", responses=serializers.FeatureCollectionSerializer)
    def list(self, request: Request, slug: str) -> Response:
        """List a version's sections as GeoJSON, a page at a time.

        A GIS program reads only the first page, so give it `sections.geojson`.
        Every filter given must hold. `next` stays in the same state of a draft while it is being edited.
        """
        state = self.state
        rows = self.paginate_queryset(self.filter_queryset(revisions(state)))
        page = self.get_paginated_response(serializers.FeatureSerializer(rows, many=True).data).data
        page["features"] = page.pop("results")
        if self.query.get("uncited"):
            lacking = uncited(revisions(state).filter(section__slug__in=[f["id"] for f in page["features"]]))
            for properties in (feature["properties"] for feature in page["features"]):
                properties["uncited"] = lacking[properties["revision"]]
        return Response(
            {"type": "FeatureCollection", "version": state.version.slug, "changeset": state.changeset} | page
        )

    @extend_schema(request=serializers.NewSectionSerializer)
    @documented("add_section", {201: serializers.SavedSectionSerializer}, parameters=[ETAG])
    def create(self, request: Request, slug: str) -> Response:
        """Add a section to a draft."""
        data, draft = self.validate_body(serializers.NewSectionSerializer), self.get_draft()
        outcome = add_section(draft, data["values"], notes=data.get("notes", ""), **self.get_provenance(data))
        response = _saved_response(outcome, 201)
        response["Location"] = self.url("section-detail", draft.slug, response.data["section"]["id"])
        return response

    @extend_schema(
        "get_section", parameters=[ETAG], responses={200: serializers.SectionSerializer, 303: OF_A_SOURCE}
    )
    def retrieve(self, request: Request, slug: str, section: str) -> HttpResponse:
        """Read a section, with its references and sources."""
        found = find_in_state(self.state, section)
        if isinstance(found, SourceRevision):
            return HttpResponseRedirect(self.url("source-detail", slug, found.slug), status=303)
        return _section_response(self.state, found)

    @example("Slip rate", slip_rate=1.5, reason="New trench.")
    @extend_schema(request=serializers.SectionEditSerializer)
    @documented(
        "update_section", {200: serializers.SavedSectionSerializer}, 412, 428, parameters=[IF_MATCH, ETAG]
    )
    def partial_update(self, request: Request, slug: str, section: str) -> Response:
        """Change a section of a draft."""
        data, draft = self.validate_body(serializers.SectionEditSerializer), self.get_draft()
        edit = Edit(
            section, data["values"], _if_match_revision(request, self.state, section), data.get("notes")
        )
        return _saved_response(edit_sections(draft, [edit], **self.get_provenance(data)), 200)

    @documented("retire_section", {200: serializers.SavedSerializer}, 412, 428, parameters=[IF_MATCH])
    def destroy(self, request: Request, slug: str, section: str) -> Response:
        """Retire a section from a draft.

        Its history stays.
        """
        draft, based_on = self.get_draft(), {section: _if_match_revision(request, self.state, section)}
        return Response(retire_sections(draft, based_on, **self.get_provenance(self.query)).document())


class HistoryViewSet(BaseViewSet):
    serializer_class = serializers.HistoryEntrySerializer
    query_serializer_class = serializers.HistoryQuerySerializer

    @extend_schema(
        "get_history",
        tags=["sections"],
        responses={200: serializers.HistoryEntrySerializer(many=True), 303: OF_A_SOURCE},
    )
    def list(self, request: Request, section: str) -> HttpResponse:
        """List what every version says of a section, oldest first."""
        found = find_anywhere(section)
        if isinstance(found, str):
            return HttpResponseRedirect(self.url("source-history-list", found), status=303)
        as_of = find_state(self.query["as_of"]) if "as_of" in self.query else None
        entries, reader = self.paginate_queryset(timeline(found, as_of)), CitationReader()
        return self.get_paginated_response([history_document(found.slug, entry, reader) for entry in entries])


class SourceHistoryViewSet(BaseViewSet):
    serializer_class = serializers.SourceHistoryEntrySerializer

    @extend_schema("get_source_history", tags=["sources"])
    def list(self, request: Request, source: str) -> Response:
        """List what every version says of a source, oldest first."""
        slug = find_source_slug(source)
        entries, reader = self.paginate_queryset(source_timeline(slug)), CitationReader()
        return self.get_paginated_response([source_history_document(slug, each, reader) for each in entries])


@extend_schema(tags=["sources"])
@extend_schema_view(
    list=extend_schema("list_sources", description="List a version's sources."),
    retrieve=extend_schema("get_source", description="Read a source."),
)
class SourceViewSet(ListModelMixin, RetrieveModelMixin, VersionScopedViewSet):
    serializer_class = serializers.SourceSerializer
    filterset_class = SourceFilterSet
    lookup_url_kwarg = "source"

    def get_queryset(self) -> QuerySet[SourceRevision]:
        return with_citations(source_revisions(self.state).defer("spans"))

    def get_object(self) -> SourceRevision:
        return find_source(self.state, self.kwargs["source"])

    def get_serializer_context(self) -> dict[str, object]:
        if getattr(self, "swagger_fake_view", False):  # the OpenAPI document is of no one version
            return {}
        return {"state": self.state, "reader": CitationReader()}


class CitedWorkViewSet(VersionScopedViewSet):
    serializer_class = serializers.CitedWorkSerializer

    @extend_schema("list_cited_references", tags=["references"])
    def list(self, request: Request, slug: str) -> Response:
        """List what a version cites.

        A published version gives each reference as it was when the version was published.
        """
        documents = [cited_document(cited) for cited in cited_by(self.state)]
        return self.get_paginated_response(self.paginate_queryset(documents))


@extend_schema(tags=["references"])
@extend_schema_view(
    list=extend_schema("list_references", description="Search the bibliography."),
    retrieve=extend_schema("get_reference", description="Read a reference."),
)
class ReferenceViewSet(ListModelMixin, RetrieveModelMixin, BaseViewSet):
    queryset = bibliography()
    serializer_class = serializers.ReferenceSerializer
    filterset_class = ReferenceFilterSet
    lookup_url_kwarg = "key"
    lookup_value_converter = "path"  # a DOI has slashes

    def get_object(self) -> Reference:
        return find_reference(self.kwargs["key"])
