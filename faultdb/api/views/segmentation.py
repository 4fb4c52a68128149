"""Which sections a draft has: adding, retiring, splitting and joining, as the commands of those names do."""

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import PreconditionFailed, as_field_error
from faultdb.api.openapi import documented, example
from faultdb.api.serializers import segmentation as serializers
from faultdb.api.views.base import VersionScopedViewSet
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.adding import add_by_slug
from faultdb.faults.services.drafts import Outdated
from faultdb.faults.services.sections import retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.town_hazard import of_join, statewide_cost
from faultdb.runs.idempotency import after_commit

REASON = "New mapping."  # of the examples


@extend_schema(tags=["sections"])
class SegmentationViewSet(VersionScopedViewSet):
    def handle_exception(self, error: Exception) -> Response:
        """These routes name revisions in the body, and not in If-Match."""
        if isinstance(error, Outdated):
            error = PreconditionFailed(error, "based_on")
        return super().handle_exception(error)

    @example("From another version", slug="puente-hills", slip_rate=1.0, reason=REASON)
    @documented("add_by_slug", {201: serializers.AddedAndRetiredSerializer})
    @action(["post"], detail=False, serializer_class=serializers.AdditionSerializer)
    def add(self, request: Request, slug: str) -> Response:
        """Add a section by its slug, or bring one in.

        The slug of a section of another version, or of one that the draft retired, brings that section in
        with its values and references. Unless `from` says otherwise, it comes as the draft last had it, or
        else as it was last published.
        """
        data, draft = self.validate_body(), self.get_draft()
        with as_field_error("from"):
            taken_from = find_state(data["from"]) if "from" in data else None
        provenance = self.get_provenance(data)
        document = add_by_slug(
            draft, data["slug"], data["values"], taken_from=taken_from, notes=data.get("notes"), **provenance
        ).turnover()
        location = self.url("section-detail", draft.slug, document["added"][0]["slug"])
        return Response(document, 201, headers={"Location": location})

    @example("Two", sections=["raymond", "verdugo"], based_on=[101, 102], reason=REASON)
    @documented("retire_sections", {200: serializers.AddedAndRetiredSerializer}, 412)
    @action(["post"], detail=False, serializer_class=serializers.SelectionSerializer)
    def retire(self, request: Request, slug: str) -> Response:
        """Retire sections from a draft, in one changeset.

        Their history stays.
        """
        data, draft = self.validate_body(), self.get_draft()
        return Response(retire_sections(draft, data["based_on"], **self.get_provenance(data)).turnover())

    @example("Split", section="raymond", based_on=101, at=[-118.1, 34.12], reason=REASON)
    @documented("split_section", {201: serializers.AddedAndRetiredSerializer}, 412)
    @action(["post"], detail=False, serializer_class=serializers.SplittingSerializer)
    def split(self, request: Request, slug: str) -> Response:
        """Split a section of a draft in two.

        Both parts keep its values and share its sources.
        """
        data, draft = self.validate_body(), self.get_draft()
        provenance = self.get_provenance(data)
        outcome = split_section(
            draft, data["section"], data["at"], data.get("names"), based_on=data["based_on"], **provenance
        )
        return Response(outcome.turnover(), 201)

    @example("Join", sections=["raymond", "hollywood"], based_on=[101, 102], name="Both", reason=REASON)
    @documented("join_sections", {201: serializers.JoinedSerializer}, 412, 429)
    @action(["post"], detail=False, serializer_class=serializers.JoiningSerializer)
    def join(self, request: Request, slug: str) -> Response:
        """Join sections of a draft end to end.

        Where their values differ it takes the mean by length. The answer lists those values, and the change
        in hazard that the join makes.
        """
        data, draft = self.validate_body(), self.get_draft()
        if draft.has_map:
            self.throttle(statewide_cost(draft))  # first, so that a saved join is never answered with a 429
        outcome = merge_sections(draft, data["based_on"], data["name"], **self.get_provenance(data))
        document = outcome.turnover() | {"hazard_change": None}

        def add_effect() -> None:
            if towns := of_join(outcome.changeset):
                document["hazard_change"] = towns.document()

        after_commit(add_effect)
        return Response(document, 201)
