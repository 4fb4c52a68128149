"""Merging a version into a draft."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import as_conflict, as_field_error
from faultdb.api.openapi import documented, example
from faultdb.api.serializers.merging import MergeReportSerializer, NewMergeSerializer
from faultdb.api.views.base import VersionScopedViewSet
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services import merging


@extend_schema(tags=["versions"])
class MergeViewSet(VersionScopedViewSet):
    @example("With a conflict settled", version="other-draft", take={"raymond.slip_rate": "theirs"})
    @documented("merge_version", {200: MergeReportSerializer, 201: MergeReportSerializer})
    @action(["post"], detail=False, serializer_class=NewMergeSerializer)
    def merge(self, request: Request, slug: str) -> Response:
        """Merge a version of the same line into a draft.

        It is one changeset (201). A dry run, or a merge with nothing to take, answers 200. While a conflict
        is open nothing is stored, and the answer is a 409 that holds the whole report beside its `detail`.
        """
        data, draft = self.validate_body(), self.get_draft()
        with as_field_error("version"):
            theirs = find_state(data["version"])
        how = {"dry_run": data["dry_run"], "based_on": data.get("based_on"), **self.get_provenance(data)}
        with as_conflict():
            report = merging.merge([theirs], draft, data["take"], **how)
        if report.conflicts and not data["dry_run"]:
            fields = {"take": [f"{conflict.key} needs a side." for conflict in report.conflicts]}
            detail = (
                f"Nothing was saved. Give a side in `take` for: {', '.join(c.key for c in report.conflicts)}."
            )
            return Response(report.document() | {"detail": detail, "fields": fields}, 409)
        return Response(report.document(), 201 if report.changesets else 200)
