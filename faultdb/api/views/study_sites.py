"""A version's study sites: reading, adding, changing and retiring them, and their attachments."""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import as_field_error
from faultdb.api.openapi import documented
from faultdb.api.serializers import study_sites as serializers
from faultdb.api.serializers.base import StrictSerializer, ValidatedData
from faultdb.api.serializers.sections import SavedSerializer
from faultdb.api.views.base import MAX_JSON_BYTES, VersionScopedViewSet
from faultdb.domain.records import Document
from faultdb.domain.study_sites import EDITABLE
from faultdb.faults.attachments import MAX_ATTACHMENT_BYTES, download_attachment
from faultdb.faults.selectors.evidence import find_site, sites_of
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import State, state_of
from faultdb.faults.services import study_sites
from faultdb.faults.services.changesets import Outcome


def _site(state: State, name: str) -> Document:
    return serializers.StudySiteSerializer(find_site(state, name), context={"state": state}).data


def _saved(outcome: Outcome, status: int) -> Response:
    site = _site(state_of(outcome.changeset), study_sites.written_site(outcome))
    return Response(outcome.document() | {"study_site": site}, status)


@extend_schema(tags=["study sites"])
class StudySiteViewSet(VersionScopedViewSet):
    serializer_class = serializers.StudySiteSerializer
    lookup_url_kwarg = "site"

    def get_query_serializer(self, **options: object) -> StrictSerializer:
        if self.action == "destroy":  # a DELETE has no body
            return serializers.StudySiteRetirementSerializer(**options)
        if self.action == "list":
            self.query_serializer_class = serializers.StudySiteQuerySerializer
        return super().get_query_serializer(**options)

    def values(self, data: ValidatedData) -> Document:
        """An unknown section or paper in the body is bad input, and not a missing page."""
        with as_field_error("reference"):
            if data.get("reference"):
                find_reference(data["reference"])
        with as_field_error("section"):
            if "section" in data:
                find_revision(self.state, data["section"])
        return {name: data[name] for name in EDITABLE if name in data}

    @extend_schema("list_study_sites")
    def list(self, request: Request, slug: str) -> Response:
        """List a version's study sites."""
        state, section = self.state, self.query.get("section")
        with as_field_error("section"):
            section = section and find_revision(state, section).section.slug
        sites = self.paginate_queryset(sites_of(state, section))
        return self.get_paginated_response(
            self.serializer_class(sites, many=True, context={"state": state}).data
        )

    @extend_schema("get_study_site")
    def retrieve(self, request: Request, slug: str, site: str) -> Response:
        """Read a study site."""
        return Response(_site(self.state, site))

    @extend_schema(request=serializers.NewStudySiteSerializer)
    @documented("add_study_site", {201: serializers.SavedStudySiteSerializer})
    def create(self, request: Request, slug: str) -> Response:
        """Add a study site to a draft."""
        data, draft = self.validate_body(serializers.NewStudySiteSerializer), self.get_draft()
        response = _saved(
            study_sites.add_study_site(draft, self.values(data), **self.get_provenance(data)), 201
        )
        response["Location"] = self.url("study-site-detail", draft.slug, response.data["study_site"]["key"])
        return response

    @extend_schema(request=serializers.StudySiteEditSerializer)
    @documented("update_study_site", {200: serializers.SavedStudySiteSerializer})
    def partial_update(self, request: Request, slug: str, site: str) -> Response:
        """Change a study site of a draft.

        It answers 409 if one of the values given has changed since `based_on`.
        """
        data, draft = self.validate_body(serializers.StudySiteEditSerializer), self.get_draft()
        edit = study_sites.SiteEdit(site, self.values(data), detach=data["detach"], based_on=data["based_on"])
        return _saved(study_sites.edit_study_site(draft, edit, **self.get_provenance(data)), 200)

    @documented("retire_study_site", {200: SavedSerializer})
    def destroy(self, request: Request, slug: str, site: str) -> Response:
        """Retire a study site from a draft."""
        draft, why = self.get_draft(), self.get_provenance(self.query)
        return Response(study_sites.retire_study_site(draft, site, self.query["based_on"], **why).document())

    @documented("attach_file", {201: serializers.SavedStudySiteSerializer})
    @action(
        ["post"],
        detail=True,
        serializer_class=serializers.NewAttachmentSerializer,
        parser_classes=[MultiPartParser],
        max_body_bytes=MAX_ATTACHMENT_BYTES + MAX_JSON_BYTES,
    )
    def attachments(self, request: Request, slug: str, site: str) -> Response:
        """Attach a file, such as a trench log, to a study site."""
        data, draft = self.validate_body(), self.get_draft()
        edit = study_sites.SiteEdit(site, attach=[data["file"]])
        return _saved(study_sites.edit_study_site(draft, edit, **self.get_provenance(data)), 201)

    @documented("download_attachment", {(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, url_path="attachments/<str:name>")
    def attachment(self, request: Request, slug: str, site: str, name: str) -> HttpResponse:
        """Download an attachment of a study site."""
        return download_attachment(find_site(self.state, site), name)
