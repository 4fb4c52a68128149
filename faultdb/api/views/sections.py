"""Sections as GeoJSON: reading, adding, changing and retiring them."""

import re
from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import Failure, as_conflict, blaming
from faultdb.api.paging import Paged, page
from faultdb.domain.fields import CHOICES, DERIVED_FIELDS, RANGES, RANKS, SECTION_FIELDS
from faultdb.domain.values import check_field_name, within_one_turn
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.models import Revision, Version
from faultdb.faults.selectors import filters
from faultdb.faults.selectors.documents import history_document, section_document
from faultdb.faults.selectors.history import timeline
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.sections import as_fields, find_revision, find_section, revisions
from faultdb.faults.selectors.states import State, find_editable, find_state, state_of
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.sections import Edit, add_section, edit_sections, retire_sections

IF_MATCH = OpenApiParameter(
    "If-Match", str, "header", required=True, description='The ETag that you read, such as "123".'
)
ETAG = OpenApiParameter("ETag", str, "header", response=[200, 201], description="The section's revision.")


def _any_of(choices: list[str], help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.ChoiceField(choices), max_length=len(choices), required=False, help_text=help_text
    )


class SectionQuery(Paged):
    search = inputs.name("Words of any name that the section has had.", required=False)
    min_slip_rate = inputs.Number(min_value=0, required=False, help_text="mm/yr")
    max_slip_rate = inputs.Number(min_value=0, required=False, help_text="mm/yr")
    mechanism = _any_of(list(filters.MECHANISMS), "Any of these.")
    rank = _any_of(list(RANKS), "Any of these ranks of the slip rate.")
    bbox = inputs.box("WEST,SOUTH,EAST,NORTH: the trace crosses this box.")
    near = inputs.Numbers(
        min_length=2, max_length=2, required=False, help_text="LON,LAT: the trace passes near this point."
    )
    within = inputs.Number(
        min_value=0,
        max_value=filters.MAX_DISTANCE_KM,
        default=filters.DEFAULT_DISTANCE_KM,
        help_text="How near, in km.",
    )
    ordering = serializers.ChoiceField(
        [sign + field for field in filters.ORDERINGS for sign in ("", "-")],
        required=False,
        help_text="Descending after a minus sign. By slug if left out.",
    )


def _value_field(field: str) -> serializers.Field:
    optional: dict[str, Any] = {"required": False, "allow_null": True}
    if field in RANGES:
        return inputs.Number(help_text=f"{RANGES[field]}.", **optional)
    if field in CHOICES:
        return serializers.ChoiceField(CHOICES[field], **optional)
    if field in ("trace", "zone"):
        return (inputs.Trace if field == "trace" else inputs.Zone)(**optional)
    return inputs.name("", required=False, allow_null=field != "name")


_Values = shapes.shape("Values", inputs.Input, **{field: _value_field(field) for field in SECTION_FIELDS})


class SectionEdit(inputs.Why, _Values):  # type: ignore[misc, valid-type]
    """The values to set, where null is unknown. The references cited support those values."""

    notes = inputs.prose("A remark that stays with the section.", required=False, allow_blank=True)

    def explain_unknown(self, name: str) -> str:
        try:
            if name == "slug" or name in DERIVED_FIELDS:
                check_field_name(name)
        except Refusal as refusal:
            return str(refusal)
        return super().explain_unknown(name)


class NewSection(SectionEdit):
    """A value that is left out is unknown. The slug is made from the name."""

    name = inputs.name("")


def _feature(document: dict[str, Any]) -> dict[str, Any]:
    trace = document.pop("trace")
    return {"type": "Feature", "id": document["slug"], "geometry": trace, "properties": document}


def _section(state: State, revision: Revision) -> tuple[dict[str, Any], dict[str, str]]:
    return _feature(section_document(state, revision)), {"ETag": f'"{revision.pk}"'}


def section_values(body: dict[str, Any]) -> dict[str, Any]:
    return {
        field: within_one_turn(field, value) if isinstance(value, float) else value
        for field, value in body.items()
        if field in SECTION_FIELDS
    }


def editable(slug: str) -> Version:
    with as_conflict():
        return find_editable(slug).version


class Writing(Endpoint):
    def why(self, given: dict[str, Any]) -> dict[str, Any]:
        with blaming("cite"):
            cite = [find_reference(key).key for key in given["cite"]]
        return {"author": self.author, "reason": given["reason"], "cite": cite}

    def based_on(self) -> int:
        """Compression, here or in a proxy, makes an ETag weak; it still names the revision."""
        given = self.request.headers.get("If-Match", "").strip()
        if given in ("", "*"):
            cause = "It must be the ETag of the section as you read it, so that no one's edit is overwritten."
            raise Failure(428, f"If-Match is missing. {cause}", {"If-Match": [cause]})
        tag = re.fullmatch(r'(?:W/)?"?([0-9]{1,18})(?:-gzip)?"?', given)
        return int(tag[1]) if tag else 0  # which no revision has

    def answer(self, outcome: Outcome, status: int) -> Response:
        state, slug = state_of(outcome.changeset), outcome.changeset.revisions.get().section.slug
        feature, headers = _section(state, find_revision(state, slug))
        if status == 201:
            headers["Location"] = self.url("section", state.version.slug, slug)
        return Response(outcome.document() | {"section": feature}, status, headers=headers)


@extend_schema(tags=["sections"])
class Sections(Writing):
    @operation("list_sections", {200: shapes.FeatureCollection}, query=SectionQuery)
    def get(self, slug: str) -> Response:
        """List a version's sections as GeoJSON.

        Every filter given must hold. `next` stays in the same state of a draft while it is being edited.
        """
        state = find_state(slug)
        wanted = {k: v for k, v in self.query.items() if k not in ("limit", "offset", "ordering")}
        try:
            rows = filters.SectionFilter(**wanted).apply(revisions(state))
        except filters.BadFilter as bad:
            raise ValidationError({bad.field: [str(bad)]}) from None
        features = page(
            self,
            filters.ordered(rows, self.query.get("ordering", "")),
            lambda revision: _feature(as_fields(revision) | {"revision": revision.pk}),
            url=self.url("sections", state),
            key="features",
        )
        about = {"type": "FeatureCollection", "version": state.version.slug, "changeset": state.changeset}
        return Response(about | features)

    @operation(
        "add_section",
        {201: shapes.SavedSection},
        body=NewSection,
        needs=[CURATE],
        errors=[409],
        headers=[ETAG],
    )
    def post(self, slug: str) -> Response:
        """Add a section to a draft."""
        notes = self.body.get("notes", "")
        return self.answer(
            add_section(editable(slug), section_values(self.body), notes=notes, **self.why(self.body)), 201
        )


@extend_schema(tags=["sections"])
class Section(Writing):
    @operation("get_section", {200: shapes.Section}, headers=[ETAG])
    def get(self, slug: str, section: str) -> Response:
        """Read a section, with its references and sources."""
        state = find_state(slug)
        feature, headers = _section(state, find_revision(state, section))
        return Response(feature, headers=headers)

    @operation(
        "update_section",
        {200: shapes.SavedSection},
        body=SectionEdit,
        needs=[CURATE],
        errors=[409, 412, 428],
        headers=[IF_MATCH, ETAG],
        examples=[
            OpenApiExample("Slip rate", {"slip_rate": 1.5, "reason": "New trench."}, request_only=True)
        ],
    )
    def patch(self, slug: str, section: str) -> Response:
        """Change a section of a draft."""
        draft = editable(slug)
        edit = Edit(section, section_values(self.body), self.based_on(), self.body.get("notes"))
        return self.answer(edit_sections(draft, [edit], **self.why(self.body)), 200)

    @operation(
        "retire_section",
        {200: shapes.Saved},
        query=inputs.Why,
        needs=[CURATE],
        errors=[409, 412, 428],
        headers=[IF_MATCH],
    )
    def delete(self, slug: str, section: str) -> Response:
        """Retire a section from a draft.

        Its history stays.
        """
        outcome = retire_sections(editable(slug), {section: self.based_on()}, **self.why(self.query))
        return Response(outcome.document())


@extend_schema(tags=["sections"])
class History(Endpoint):
    @operation("get_history", {200: shapes.page_of(shapes.Moment)}, query=Paged)
    def get(self, section: str) -> Response:
        """List what every version says of a section, oldest first."""
        found = find_section(section)
        return Response(page(self, timeline(found), lambda moment: history_document(found.slug, moment)))
