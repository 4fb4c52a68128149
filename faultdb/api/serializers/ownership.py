"""Looking after a draft."""

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from faultdb.api.fields import NameField, TextField
from faultdb.api.serializers.base import ReasonSerializer, StrictSerializer, ValidatedData


class ArchivingSerializer(ReasonSerializer):
    reason = TextField(default="", allow_blank=True, help_text="Why; it is kept with the act.")
    undo = serializers.BooleanField(default=False, help_text="True brings the draft back.")


class WithdrawalSerializer(StrictSerializer):
    reason = TextField(default="", allow_blank=True, help_text="Why; it is kept with the act.")


class DraftDetailsSerializer(WithdrawalSerializer):
    name = TextField(required=False, help_text="Its title. Its slug never changes.")
    is_private = serializers.BooleanField(required=False)
    owner = NameField(required=False, help_text="The account of an active curator.")

    def validate(self, data: ValidatedData) -> ValidatedData:
        if data.keys() == {"reason"}:
            raise ValidationError("Give name, is_private or owner.")
        return data
