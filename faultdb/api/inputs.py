"""What requests are read with. A misspelt name is refused, since ignoring it would give a wrong answer."""

import json
import math
from collections.abc import Mapping
from typing import Any

from django.http import QueryDict
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from faultdb.domain.values import parse_value
from faultdb.errors import Refusal, nearest

LONGEST_NAME = 200
LONGEST_PROSE = 10_000
MAX_CITATIONS = 50


class Input(serializers.Serializer):
    """A query or a body. By itself, one that takes nothing."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if isinstance(data, Mapping):
            if unknown := [name[:LONGEST_NAME] for name in data if name not in self.fields][:10]:
                raise ValidationError({name: [self.explain_unknown(name)] for name in unknown})
            if isinstance(data, QueryDict):
                data = self._from_form(data)
        return super().to_internal_value(data)

    def explain_unknown(self, name: str) -> str:
        return f"This request takes no '{name}'. {nearest(name, self.fields)}".strip()

    def _from_form(self, form: QueryDict) -> dict[str, Any]:
        """A list is given by repeating its name. An empty value is as if it were not given."""
        plain = {}
        for name, given in form.lists():
            is_list = isinstance(self.fields[name], serializers.ListField)
            if len(given) > 1 and not is_list:
                raise ValidationError({name: ["It is given more than once."]})
            if values := [value for value in given if value != ""]:
                plain[name] = values if is_list else values[0]
        return plain


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class Numbers(serializers.ListField):
    """A list in JSON, and separated by commas in a query."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"child": Number()} | options)

    def to_internal_value(self, data: Any) -> tuple[Any, ...]:
        if isinstance(data, list) and len(data) <= self.max_length:
            data = [part for item in data for part in (item.split(",") if isinstance(item, str) else [item])]
        if isinstance(data, list) and len(data) > self.max_length:  # before each item is looked at
            self.fail("max_length", max_length=self.max_length)
        return tuple(super().to_internal_value(data))


def name(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_NAME, help_text=help_text, **options)


def prose(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_PROSE, help_text=help_text, **options)


def box(help_text: str) -> Numbers:
    def check(edges: tuple[float, ...]) -> None:
        if len(edges) == 4 and not (
            -180 <= edges[0] <= edges[2] <= 180 and -90 <= edges[1] <= edges[3] <= 90
        ):
            raise ValidationError("A box is WEST,SOUTH,EAST,NORTH in degrees, such as -119,33.5,-117,34.5.")

    return Numbers(min_length=4, max_length=4, required=False, validators=[check], help_text=help_text)


class _Geometry(serializers.Field):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            raise ValidationError("It must be a GeoJSON geometry.")
        try:
            return parse_value(self.field_name, json.dumps(data))
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from None


def _geometry_schema(kinds: list[str], part: dict[str, Any]) -> dict[str, Any]:
    properties = {"type": {"type": "string", "enum": kinds}, "coordinates": {"type": "array", "items": part}}
    return {"type": "object", "properties": properties, "required": list(properties)}


_POSITION = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 3}


@extend_schema_field(_geometry_schema(["LineString"], _POSITION))
class Trace(_Geometry):
    """A GeoJSON LineString."""


@extend_schema_field(_geometry_schema(["Polygon", "MultiPolygon"], {"type": "array", "items": {}}))
class Zone(_Geometry):
    """A GeoJSON Polygon or MultiPolygon."""


class Why(Input):
    reason = prose("Why the change is made.")
    cite = serializers.ListField(
        child=name(""), max_length=MAX_CITATIONS, default=list, help_text="References, by key or DOI."
    )
