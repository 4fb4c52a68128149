"""Runs, their results and their maps."""

from dataclasses import asdict

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from faultdb.api.fields import (
    BoundingBoxField,
    FiniteFloatField,
    NameField,
    NullableFloatField,
    PlaceField,
    StringListField,
)
from faultdb.api.serializers import products
from faultdb.api.serializers.base import PageSerializer, ValidatedData
from faultdb.products.base import Document, Face, Input
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import offered, product_of
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Run

MAX_LISTED_SITES = 10_000
MAP_FILES = ("csv", "tif", "png")
PRODUCTS = offered(Face.RUN)
OPTIONS = {option.name: option for product in PRODUCTS.values() for option in product.options}


class NewRunSerializer(products.SettingsInputSerializer, products.ProbabilitySerializer):
    """Over `sites`, or a grid in `bbox`, or a grid over the version's whole region."""

    version = NameField(help_text="A version, a past state such as mydraft@12, or ucerf3.")
    product = serializers.ChoiceField(
        list(PRODUCTS), default="curves", help_text="Maps of any probability are read from curves."
    )
    against = NameField(required=False, help_text="For a change: the version that it is measured from.")
    sites = serializers.ListField(
        child=PlaceField(),
        min_length=1,
        max_length=MAX_LISTED_SITES,
        required=False,
        help_text="Each is [lon, lat], or a town.",
    )
    bbox = BoundingBoxField(required=False, help_text="West, south, east, north.")
    spacing = FiniteFloatField(
        min_value=0.0001, max_value=5, required=False, help_text="Degrees; 0.05 if left out."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | products.option_fields(OPTIONS.values())

    def validate(self, data: ValidatedData) -> ValidatedData:
        product = PRODUCTS[data["product"]]
        if "sites" in data and data.keys() & {"bbox", "spacing"}:
            raise ValidationError({"sites": "A run has either sites, or a grid with a bbox and a spacing."})
        if ("against" in data) != (Input.BASELINE in product.inputs):
            raise ValidationError({"against": "A change, and no other product, is against another version."})
        if Input.IMTS not in product.inputs and len(data.get("imt", ())) > 1:
            raise ValidationError({"imt": f"A run of {product.name} takes one intensity measure."})
        if foreign := data.keys() & OPTIONS.keys() - {option.name for option in product.options}:
            raise ValidationError({name: f"A run of {product.name} takes no {name}." for name in foreign})
        products.check_options(product, data)
        return data | {"product": product}


class AreaSerializer(serializers.Serializer):
    sites = serializers.IntegerField(allow_null=True, help_text="How many were listed; null for a grid.")
    bbox = serializers.ListField(
        child=NullableFloatField(), allow_null=True, help_text="Null for California, or for listed sites."
    )
    spacing = NullableFloatField()


class SettingsSerializer(serializers.Serializer):
    imt = StringListField()
    levels = serializers.ListField(child=NullableFloatField())
    gmm = serializers.CharField(allow_null=True)
    sources = StringListField(allow_null=True)
    vs30 = NullableFloatField()
    z1p0 = NullableFloatField()
    z2p5 = NullableFloatField()
    max_distance = NullableFloatField()
    truncation = NullableFloatField()
    point_sources = serializers.BooleanField()


class RunSerializer(products.OfModelSerializer):
    id = serializers.IntegerField()
    url = serializers.CharField()
    status = serializers.ChoiceField(("queued", "running", "done", *Run.Stop.values))
    cause = serializers.CharField(allow_null=True, help_text="Why it failed.")
    is_current = serializers.BooleanField(help_text="Done, by this engine, and of the version as it stands.")
    tiles_done = serializers.IntegerField()
    tiles = serializers.IntegerField(help_text="0 until a worker has planned the run.")
    requested_by = serializers.CharField(
        allow_null=True, help_text="Null for the map that follows a version's edits."
    )
    created = serializers.DateTimeField()
    cancelled_by = serializers.CharField(
        allow_null=True, help_text="Who last cancelled it. A retry keeps this."
    )
    cancelled_at = serializers.DateTimeField(allow_null=True)
    method = serializers.CharField(help_text="The engine's.")
    product = serializers.CharField()
    against = serializers.CharField(allow_null=True)
    poe = NullableFloatField(help_text="Null for curves.")
    years = NullableFloatField()
    area = AreaSerializer()
    settings = SettingsSerializer()

    def to_representation(self, run: Run) -> Document:
        spec, (done, total) = Spec.from_json(run.spec), selectors.progress(run)
        area, settings, model = spec.area, asdict(spec.settings), HazardModel.from_changesets(run.changesets)
        has_probability = Input.PROBABILITY in product_of(spec).inputs
        return {
            "id": run.pk,
            "url": self.context["view"].url("run-detail", run.pk),
            "model": str(model),
            "status": run.status,
            "cause": run.cause or None,
            "is_current": selectors.is_current(run),
            "tiles_done": done,
            "tiles": total,
            "requested_by": run.requested_by or None,
            "created": run.created.isoformat(timespec="seconds"),
            "cancelled_by": run.cancelled_by or None,
            "cancelled_at": run.cancelled_at and run.cancelled_at.isoformat(timespec="seconds"),
            "method": run.method,
            "product": spec.product,
            "against": str(HazardModel.from_changesets(spec.against)) if spec.against else None,
            "poe": spec.poe if has_probability else None,
            "years": spec.years if has_probability else None,
            "area": {
                "sites": len(area.sites) or None,
                "bbox": area.box,
                "spacing": None if area.sites else area.spacing,
            },
            "settings": {
                name: settings[products.ENGINE_NAMES.get(name, name)] for name in products.SETTING_NAMES
            }
            | {**spec.options},
            "notes": self._notes(run, model),
        }

    def _notes(self, run: Run, model: HazardModel) -> list[str]:
        """A result may be older than an erratum. A list omits what takes a pass over every run's sites."""
        if run.result is None:
            return []
        if self.parent is None:
            return selectors.run_notes(run)
        return list(dict.fromkeys([*run.result.visible_notes, *model.missing_errata()]))


class ResultsSerializer(PageSerializer):
    caption = products.CaptionField()
    results = serializers.ListField(
        child=serializers.DictField(),
        help_text="For curves, CurvePoints. For another product, its command's document for each site.",
    )


class MapQuerySerializer(products.ProbabilitySerializer):
    format = serializers.ChoiceField(["json", *MAP_FILES], default="json")
    caption = serializers.BooleanField(default=False, help_text="Add a column to a CSV that says what it is.")


class RunMapQuerySerializer(MapQuerySerializer):
    imt = NameField(required=False, help_text="One of the run's intensity measures; its first if left out.")


class MapPointSerializer(serializers.Serializer):
    lon = serializers.FloatField()
    lat = serializers.FloatField()
    value_g = NullableFloatField(help_text="Null for PGV, and where the probability is off the curve.")
    value_cm_s = NullableFloatField(required=False, help_text=products.IN_CM_S)


class MapSerializer(products.AtProbabilitySerializer):
    run = serializers.CharField(help_text="The URL of the run that it is read from.")
    is_current = serializers.BooleanField(help_text="False once the version or the engine has moved on.")
    results = MapPointSerializer(many=True)
