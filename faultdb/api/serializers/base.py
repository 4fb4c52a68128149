"""What the serializers of every route share."""

from collections.abc import Mapping
from typing import Any

from django.http import QueryDict
from drf_spectacular.utils import extend_schema_serializer, inline_serializer
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import (
    CharField,
    DictField,
    IntegerField,
    JSONField,
    ListField,
    Serializer,
)

from faultdb.api.fields import MAX_NAME_LENGTH, NameField, StringListField, TextField
from faultdb.domain.geometry_changes import TRACE_KINDS
from faultdb.errors import nearest

MAX_CITATIONS = 50

ValidatedData = dict[str, Any]


# A misspelt name is refused, since ignoring it would give a wrong result.
class StrictSerializer(Serializer):
    def to_internal_value(self, data: object) -> ValidatedData:
        if isinstance(data, Mapping):
            if unknown := [name[:MAX_NAME_LENGTH] for name in data if name not in self.fields][:10]:
                raise ValidationError({name: [self.explain_unknown(name)] for name in unknown})
            if isinstance(data, QueryDict):
                data = self._from_form(data)
        return super().to_internal_value(data)

    def explain_unknown(self, name: str) -> str:
        return f"This request takes no '{name}'. {nearest(name, self.fields)}".strip()

    def _from_form(self, form: QueryDict) -> dict[str, object]:
        """A list is given by repeating its name. An empty value is as if it were not given."""
        data: dict[str, object] = {}
        for name, given in form.lists():
            is_list = isinstance(self.fields[name], ListField)
            if len(given) > 1 and not is_list:
                raise ValidationError({name: ["It is given more than once."]})
            if values := [value for value in given if value != ""]:
                data[name] = values if is_list else values[0]
        return data


class ReasonSerializer(StrictSerializer):
    reason = TextField(help_text="Why the change is made.")
    cite = ListField(
        child=NameField(), max_length=MAX_CITATIONS, default=list, help_text="References, by key or DOI."
    )


class NamedSerializer(Serializer):
    slug = CharField()
    name = CharField()


class GeometryLabelField(CharField):
    def __init__(self) -> None:
        words = f"If the trace changed: {', '.join(TRACE_KINDS)}. `dip reversed` may follow, or stand alone."
        super().__init__(allow_null=True, help_text=words)


class ChangedValuesField(DictField):
    child = ListField(child=JSONField(allow_null=True), min_length=2, max_length=2)

    def __init__(self) -> None:
        super().__init__(help_text="[old, new] by field.")


@extend_schema_serializer(many=False)
class PageSerializer(Serializer):
    count = IntegerField()
    next = CharField(allow_null=True)
    previous = CharField(allow_null=True)


class ErrorSerializer(Serializer):
    detail = CharField(help_text="What went wrong, for a person to read.")
    fields = DictField(
        child=StringListField(), help_text="What is wrong with each field, parameter or header."
    )
    error = CharField(required=False, help_text="In a 413, the same as `detail`.")
    current = inline_serializer(
        "CurrentRevision", {"revision": IntegerField(), "changed": ChangedValuesField()}, required=False
    )
