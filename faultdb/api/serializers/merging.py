"""Merging a version into a draft."""

from rest_framework import serializers

from faultdb.api.fields import NameField, StringListField, TextField
from faultdb.api.serializers.base import ReasonSerializer
from faultdb.faults.merging.conflicts import SIDES


class NewMergeSerializer(ReasonSerializer):
    version = NameField(help_text="The version to take in, or a state of it such as other@12.")
    reason = TextField(default="", help_text="Why they are merged, or why a side is taken.")
    take = serializers.DictField(
        child=serializers.ChoiceField(SIDES),
        default=dict,
        help_text="The side to take in each conflict, by SLUG.FIELD. `ours` is the draft's.",
    )
    dry_run = serializers.BooleanField(default=False, help_text="Show what would happen; store nothing.")
    based_on = serializers.IntegerField(
        required=False, help_text="An earlier answer's `based_on`: refuse if the draft has changed since."
    )


class AppliedSerializer(serializers.Serializer):
    slug = serializers.CharField(help_text="A section's, or another after `source:`, `boundary:` or `site:`.")
    fields = StringListField(help_text="Those that change in the draft, or else `added` or `retired`.")


class MergeConflictSerializer(serializers.Serializer):
    slug = serializers.CharField()
    field = serializers.CharField(
        help_text="`section` for a retirement, split or join against another change."
    )
    base = serializers.JSONField(allow_null=True)
    ours = serializers.JSONField(allow_null=True)
    theirs = serializers.JSONField(allow_null=True)


class MergeReportSerializer(serializers.Serializer):
    version = serializers.CharField()
    based_on = serializers.IntegerField(help_text="The draft's last changeset before the merge.")
    changeset = serializers.IntegerField(allow_null=True, help_text="Null if nothing was stored.")
    applied = AppliedSerializer(many=True)
    conflicts = MergeConflictSerializer(many=True)
    notices = StringListField()
