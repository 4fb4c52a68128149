"""Looking after a draft: archiving, withdrawing, retitling, hiding and handing over."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import as_conflict, as_field_error
from faultdb.api.openapi import documented, example
from faultdb.api.serializers import ownership as serializers
from faultdb.api.serializers.versions import VersionSerializer
from faultdb.api.views.base import VersionScopedViewSet
from faultdb.faults.models import Version
from faultdb.faults.selectors.current import summaries_in_lines
from faultdb.faults.selectors.states import find_version, head
from faultdb.faults.services import ownership


def _summary(draft: Version) -> Response:
    return Response(summaries_in_lines([head(draft)])[0])


@extend_schema(tags=["versions"])
class OwnershipViewSet(VersionScopedViewSet):
    @example("Archive", reason="Superseded.")
    @documented("archive_draft", {200: VersionSerializer})
    @action(["post"], detail=False, serializer_class=serializers.ArchivingSerializer)
    def archive(self, request: Request, slug: str) -> Response:
        """Archive a draft, or bring it back.

        An archived draft takes no edits and cannot be published, but can be read and forked.
        """
        data, draft = self.validate_body(), find_version(slug)
        provenance = self.get_provenance(data)
        with as_conflict():
            ownership.set_archived(draft, not data["undo"], **provenance)
        return _summary(draft)

    @example("Withdraw", reason="One more trench to enter.")
    @documented("withdraw_draft", {200: VersionSerializer})
    @action(["post"], detail=False, serializer_class=serializers.WithdrawalSerializer)
    def withdraw(self, request: Request, slug: str) -> Response:
        """Take a draft out of review."""
        data, draft = self.validate_body(), find_version(slug)
        with as_conflict():
            ownership.withdraw(draft, author=self.author, reason=data["reason"])
        return _summary(draft)

    @example("Retitle", name="Raymond after the trenching")
    @documented("set_draft_details", {200: VersionSerializer})
    @action(["post"], detail=False, serializer_class=serializers.DraftDetailsSerializer)
    def details(self, request: Request, slug: str) -> Response:
        """Retitle a draft, make it private or public, or hand it over.

        What is left out stays as it is. A private draft is seen only by its owner and the administrators, and
        by the reviewers while it is in review.
        """
        data, draft = self.validate_body(), find_version(slug)
        with as_field_error("name"):
            if "name" in data:
                ownership.tidy_title(data["name"])
        with as_field_error("owner"):
            if data.get("owner", draft.owner) != draft.owner:
                ownership.check_owner(data["owner"])
        with as_conflict():
            ownership.set_details(draft, author=self.author, **data)
        return _summary(draft)
