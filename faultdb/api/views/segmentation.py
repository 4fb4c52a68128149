"""Which sections a draft has: adding, retiring, splitting and joining, as the commands of those names do."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.calculations import Site
from faultdb.api.endpoints import operation
from faultdb.api.errors import blaming, outdated_failure
from faultdb.api.views.sections import SectionEdit, Writing, editable, section_values
from faultdb.faults.authors import CURATE
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.adding import add_by_slug
from faultdb.faults.services.drafts import Outdated
from faultdb.faults.services.sections import retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.town_hazard import of_join, statewide_cost

MAX_SECTIONS = 500

Addition = shapes.shape(
    "Addition",
    SectionEdit,
    __doc__="A new section's values, or those that override the values of one that is brought in.",
    slug=inputs.name("A new slug, that of a section of another version, or that of one retired here."),
    **{"from": inputs.name("The version whose values are brought in.", required=False)},
)


def _revision(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**62, **options)


class Selection(inputs.Why):
    sections = serializers.ListField(
        child=inputs.name(""), min_length=1, max_length=MAX_SECTIONS, help_text="Each by its slug or a name."
    )
    based_on = serializers.ListField(
        child=_revision(), max_length=MAX_SECTIONS, help_text="The `revision` of each, as you read it."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if len(given["based_on"]) != len(given["sections"]):
            raise ValidationError({"based_on": "It must have one revision for each section, in their order."})
        return given | {"based_on": dict(zip(given["sections"], given["based_on"], strict=True))}


class Joining(Selection):
    name = inputs.name("Of the joined section.")


class Splitting(inputs.Why):
    section = inputs.name("Its slug or any of its names.")
    based_on = _revision(help_text="Its `revision`, as you read it.")
    at = Site(help_text="[lon, lat]: a point on or near its trace.")
    names = serializers.ListField(
        child=inputs.name(""),
        min_length=2,
        max_length=2,
        required=False,
        help_text="Of the parts, from the start of the trace. By the points of the compass if left out.",
    )


@contextmanager
def _based_on_body() -> Iterator[None]:
    try:
        yield
    except Outdated as outdated:
        raise outdated_failure(outdated, "based_on") from None


def _example(title: str, **body: Any) -> list[OpenApiExample]:
    return [OpenApiExample(title, body | {"reason": "New mapping."}, request_only=True)]


@extend_schema(tags=["sections"])
class Add(Writing):
    @operation(
        "add_by_slug",
        {201: shapes.Turnover},
        body=Addition,
        needs=[CURATE],
        errors=[409],
        examples=_example("From another version", slug="puente-hills", slip_rate=1.0),
    )
    def post(self, slug: str) -> Response:
        """Add a section by its slug, or bring one in.

        The slug of a section of another version, or of one that the draft retired, brings that section in
        with its values and references. Unless `from` says otherwise, it comes as the draft last had it, or
        else as it was last published.
        """
        draft, body = editable(slug), self.body
        with blaming("from"):
            taken_from = find_state(body["from"]) if "from" in body else None
        outcome = add_by_slug(
            draft,
            body["slug"],
            section_values(body),
            taken_from=taken_from,
            notes=body.get("notes"),
            **self.why(body),
        )
        document = outcome.turnover()
        location = self.url("section", draft.slug, document["added"][0]["slug"])
        return Response(document, 201, headers={"Location": location})


@extend_schema(tags=["sections"])
class Retire(Writing):
    @operation(
        "retire_sections",
        {200: shapes.Turnover},
        body=Selection,
        needs=[CURATE],
        errors=[409, 412],
        examples=_example("Two", sections=["raymond", "verdugo"], based_on=[101, 102]),
    )
    def post(self, slug: str) -> Response:
        """Retire sections from a draft, in one changeset.

        Their history stays.
        """
        with _based_on_body():
            outcome = retire_sections(editable(slug), self.body["based_on"], **self.why(self.body))
        return Response(outcome.turnover())


@extend_schema(tags=["sections"])
class Split(Writing):
    @operation(
        "split_section",
        {201: shapes.Turnover},
        body=Splitting,
        needs=[CURATE],
        errors=[409, 412],
        examples=_example("Split", section="raymond", based_on=101, at=[-118.1, 34.12]),
    )
    def post(self, slug: str) -> Response:
        """Split a section of a draft in two.

        Both parts keep its values and share its sources.
        """
        body = self.body
        with _based_on_body():
            outcome = split_section(
                editable(slug),
                body["section"],
                body["at"],
                body.get("names"),
                based_on=body["based_on"],
                **self.why(body),
            )
        return Response(outcome.turnover(), 201)


@extend_schema(tags=["sections"])
class Join(Writing):
    @operation(
        "join_sections",
        {201: shapes.Joined},
        body=Joining,
        needs=[CURATE],
        errors=[409, 412, 429],
        examples=_example("Join", sections=["raymond", "hollywood"], based_on=[101, 102], name="Both"),
    )
    def post(self, slug: str) -> Response:
        """Join sections of a draft end to end.

        Where their values differ it takes the mean by length. The answer lists those values, and the change
        in hazard that the join makes.
        """
        draft, body = editable(slug), self.body
        if draft.has_map:
            self.spend(statewide_cost(draft))  # first, so that a saved join is never answered with a 429
        with _based_on_body():
            outcome = merge_sections(draft, body["based_on"], body["name"], **self.why(body))
        towns = of_join(outcome.changeset)
        return Response(outcome.turnover() | {"hazard_change": towns and towns.document()}, 201)
