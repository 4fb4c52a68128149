"""Adding, retiring, splitting and joining sections."""

from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from faultdb.api.fields import NameField, NullableFloatField, SiteField, StringListField
from faultdb.api.serializers.base import NamedSerializer, ReasonSerializer, ValidatedData
from faultdb.api.serializers.sections import SavedSerializer, SectionEditSerializer

MAX_SECTIONS = 500
MAX_REVISION = 2**62


class AdditionSerializer(SectionEditSerializer):
    """A new section's values, or those that override the values of one that is brought in."""

    slug = NameField(
        help_text="A new slug, that of a section of another version, or that of one retired here."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        version = NameField(required=False, help_text="The version whose values are brought in.")
        return super().get_fields() | {"from": version}


class SelectionSerializer(ReasonSerializer):
    sections = serializers.ListField(
        child=NameField(), min_length=1, max_length=MAX_SECTIONS, help_text="Each by its slug or a name."
    )
    based_on = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_REVISION),
        max_length=MAX_SECTIONS,
        help_text="The `revision` of each, as you read it.",
    )

    def validate(self, data: ValidatedData) -> ValidatedData:
        if len(data["based_on"]) != len(data["sections"]):
            raise ValidationError({"based_on": "It must have one revision for each section, in their order."})
        return data | {"based_on": dict(zip(data["sections"], data["based_on"], strict=True))}


class JoiningSerializer(SelectionSerializer):
    name = NameField(help_text="Of the joined section.")


class SplittingSerializer(ReasonSerializer):
    section = NameField(help_text="Its slug or any of its names.")
    based_on = serializers.IntegerField(
        min_value=1, max_value=MAX_REVISION, help_text="Its `revision`, as you read it."
    )
    at = SiteField(help_text="[lon, lat]: a point on or near its trace.")
    names = serializers.ListField(
        child=NameField(),
        min_length=2,
        max_length=2,
        required=False,
        help_text="Of the parts, from the start of the trace. By the points of the compass if left out.",
    )


class AddedSectionSerializer(NamedSerializer):
    revision = serializers.IntegerField()


@extend_schema_serializer(component_name="Turnover")
class AddedAndRetiredSerializer(SavedSerializer):
    added = AddedSectionSerializer(many=True)
    retired = StringListField(help_text="Their slugs.")


class PartsDifferenceSerializer(serializers.Serializer):
    field = serializers.CharField()
    parts = serializers.DictField(
        child=serializers.JSONField(allow_null=True), help_text="Each part's value, by its slug."
    )
    joined = serializers.JSONField(
        allow_null=True, help_text="Their mean by length, or null where they have none."
    )


class TownChangeSerializer(serializers.Serializer):
    name = serializers.CharField()
    lon = serializers.FloatField()
    lat = serializers.FloatField()
    poe = serializers.FloatField(help_text="Percent in 50 years.")
    before_g = NullableFloatField(help_text="PGA on firm rock; null where the probability is off the curve.")
    after_g = NullableFloatField()
    change = NullableFloatField(help_text="As a fraction of `before_g`.")


class HazardChangeSerializer(serializers.Serializer):
    summary = serializers.CharField()
    sites = TownChangeSerializer(many=True)
    notes = StringListField()


@extend_schema_serializer(component_name="Joined")
class JoinedSerializer(AddedAndRetiredSerializer):
    differences = PartsDifferenceSerializer(many=True)
    hazard_change = HazardChangeSerializer(
        allow_null=True, help_text="Null for a version without hazard maps."
    )
