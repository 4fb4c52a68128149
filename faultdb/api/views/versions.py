"""Versions: listing, forking, comparing and reviewing them."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import as_conflict, blaming
from faultdb.api.paging import Paged, page
from faultdb.faults.authors import CURATE, PUBLISH
from faultdb.faults.models import ReviewEvent
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.documents import diff_document
from faultdb.faults.selectors.states import State, find_state, find_version, head
from faultdb.faults.selectors.versions import heads, version_summaries
from faultdb.faults.services import review
from faultdb.faults.services.drafts import fork

STEPS: dict[str, Any] = {
    "submit": review.submit,
    "comment": review.comment,
    "send-back": review.send_back,
    "publish": review.publish,
}


class Fork(inputs.Input):
    slug = inputs.name("The draft's name: up to 50 letters, digits, dots and dashes.")
    parent = inputs.name("The version to start from, or null for an empty draft.", allow_null=True)
    description = inputs.prose("What the draft is for.", default="", allow_blank=True)


class ReviewStep(inputs.Input):
    action = serializers.ChoiceField(list(STEPS))
    text = inputs.prose("Required to comment and to send back.", default="", allow_blank=True)
    reviewed = serializers.IntegerField(
        required=False, help_text="Required to publish: the changeset reviewed."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if given["action"] in ("comment", "send-back") and not given["text"]:
            raise ValidationError({"text": "A comment, and sending a draft back, need a text."})
        if ("reviewed" in given) != (given["action"] == "publish"):
            raise ValidationError(
                {"reviewed": "Publishing, and no other step, names the changeset reviewed."}
            )
        return given


Comparison = shapes.shape(
    "Comparison", inputs.Input, **{"from": inputs.name("The older version.")}, to=inputs.name("The newer.")
)


def _summary(state: State) -> dict[str, Any]:
    return version_summaries([state])[0]


def _event_document(event: ReviewEvent) -> dict[str, Any]:
    return {
        "action": event.action,
        "changeset": event.changeset_id,
        "author": event.author,
        "time": event.time.isoformat(timespec="seconds"),
        "text": event.text,
    }


@extend_schema(tags=["versions"])
class Versions(Endpoint):
    @operation("list_versions", {200: shapes.page_of(shapes.Version)}, query=Paged)
    def get(self) -> Response:
        """List the published models and the drafts."""
        listed = page(self, heads(), lambda state: state)
        return Response(listed | {"results": version_summaries(listed["results"])})

    @operation(
        "fork_version",
        {201: shapes.Version},
        body=Fork,
        needs=[CURATE],
        examples=[OpenApiExample("Fork", {"slug": "raymond-update", "parent": "1996"}, request_only=True)],
    )
    def post(self) -> Response:
        """Start a draft."""
        with blaming("parent"):
            parent = find_state(self.body["parent"]) if self.body["parent"] else None
        with blaming("slug"):
            draft = fork(parent, self.body["slug"], author=self.author, description=self.body["description"])
        return Response(_summary(head(draft)), 201, headers={"Location": self.url("version", draft.slug)})


@extend_schema(tags=["versions"])
class Version(Endpoint):
    @operation("get_version", {200: shapes.Version})
    def get(self, slug: str) -> Response:
        """Read a version."""
        return Response(_summary(find_state(slug)))


@extend_schema(tags=["versions"])
class Review(Endpoint):
    @operation("list_review_steps", {200: shapes.page_of(shapes.ReviewEvent)}, query=Paged)
    def get(self, slug: str) -> Response:
        """List the steps of a version's review, oldest first."""
        state = find_state(slug)
        events = state.version.review_events.filter(changeset__lte=state.changeset)
        return Response(page(self, events, _event_document))

    @operation(
        "take_review_step",
        {201: shapes.ReviewEvent},
        body=ReviewStep,
        needs=[CURATE, PUBLISH],
        errors=[409],
        examples=[OpenApiExample("Submit", {"action": "submit", "text": "Ready."}, request_only=True)],
    )
    def post(self, slug: str) -> Response:
        """Submit a draft, comment on it, send it back or publish it.

        A curator submits, a reviewer sends back or publishes, and either comments. Publishing is final.
        """
        step = STEPS[self.body.pop("action")]
        with as_conflict():
            event = step(find_version(slug), author=self.author, **self.body)
        return Response(_event_document(event), 201)


@extend_schema(tags=["versions"])
class Difference(Endpoint):
    @operation("diff_versions", {200: shapes.Diff}, query=Comparison)
    def get(self) -> Response:
        """Compare two versions, field by field and through lineage."""
        with blaming("from"):
            old = find_state(self.query["from"])
        with blaming("to"):
            new = find_state(self.query["to"])
        return Response(diff_document(diff(old, new)))
