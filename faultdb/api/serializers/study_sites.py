"""Study sites, and the edits of one."""

from drf_spectacular.utils import inline_serializer
from rest_framework import serializers

from faultdb.api import fields
from faultdb.api.serializers.base import ReasonSerializer, StrictSerializer
from faultdb.api.serializers.sections import SavedSerializer
from faultdb.domain.records import Document, StudySiteRecord
from faultdb.domain.study_sites import COMPONENTS, KINDS, NUMBERS, REQUIRED, SUPPORTED
from faultdb.faults.attachments import MAX_ATTACHMENT_BYTES, MAX_ATTACHMENTS
from faultdb.faults.selectors.evidence import site_document


def _site_fields(required: tuple[str, ...]) -> dict[str, serializers.Field]:
    """The services check the ranges, so that every way of editing is refused in the same words."""
    made = {
        "name": fields.NameField(),
        "location": fields.SiteField(help_text="Longitude and latitude."),
        "section": fields.NameField(),
        "kind": serializers.ChoiceField(KINDS),
        "supports": serializers.ChoiceField(
            SUPPORTED, help_text="The section's field that the site bears on."
        ),
        **{
            name: fields.FiniteFloatField(allow_null=True, help_text=each.unit)
            for name, each in NUMBERS.items()
        },
        "component": fields.NameField(allow_blank=True, help_text=f"Of slip: {', '.join(COMPONENTS)}."),
        "reference": fields.NameField(allow_blank=True, help_text="The key of its paper."),
        "notes": fields.TextField(allow_blank=True),
    }
    for name, field in made.items():
        field.required = name in required
    return made


def _based_on() -> serializers.Field:
    return serializers.IntegerField(
        min_value=1, help_text="The `changeset` that came with the site as you read it."
    )


class StudySiteSerializer(serializers.Serializer):
    key = serializers.CharField()
    changeset = serializers.IntegerField(help_text="Of the state that was read; what `based_on` names.")
    citation = serializers.CharField(help_text="As its published table gives it.")
    printed = serializers.DictField(help_text="That table's other cells.")
    attachments = inline_serializer(
        "Attachment",
        {
            "name": serializers.CharField(),
            "sha256": serializers.CharField(),
            "size": serializers.IntegerField(),
        },
        many=True,
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | _site_fields(REQUIRED)

    def to_representation(self, site: StudySiteRecord) -> Document:
        return site_document(site) | {"changeset": self.context["state"].changeset}


class SavedStudySiteSerializer(SavedSerializer):
    study_site = StudySiteSerializer()


class StudySiteQuerySerializer(StrictSerializer):
    section = fields.NameField(required=False, help_text="Only those on this section.")


class NewStudySiteSerializer(ReasonSerializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | _site_fields(REQUIRED)


class StudySiteRetirementSerializer(ReasonSerializer):
    based_on = _based_on()


class StudySiteEditSerializer(StudySiteRetirementSerializer):
    detach = serializers.ListField(
        child=fields.NameField(), max_length=MAX_ATTACHMENTS, default=list, help_text="Attachments to remove."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | _site_fields(())


class NewAttachmentSerializer(ReasonSerializer):
    file = fields.UploadField(help_text=f"Of up to {MAX_ATTACHMENT_BYTES >> 20} MB.")
