"""The options of a hazard calculation, named as the commands name them, and the shapes of its results."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

import hazard
from faultdb.api import inputs
from faultdb.api.errors import as_conflict
from faultdb.api.shapes import number, numbers, shape, text, texts
from faultdb.errors import Refusal
from faultdb.products.hazard_models import HazardModel
from faultdb.products.sites import check_site
from hazard.records import SOURCE_KINDS

MAX_IMTS, MAX_LEVELS = 12, 100
# The engine's names, where they are not the options' own.
SETTING_OF = {"imt": "imts", "sources": "kinds"}


class Site(inputs.Numbers):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_length=2, max_length=2, **options)

    def to_internal_value(self, data: Any) -> tuple[Any, ...]:
        site = super().to_internal_value([data] if isinstance(data, str) else data)
        if len(site) != 2:
            raise ValidationError("A site is a longitude and a latitude, such as -118.15,34.15.")
        try:
            check_site(*site)
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from None
        return site


@extend_schema_field({"type": "string", "pattern": r"^-?[0-9]{1,3}(\.[0-9]+)?,-?[0-9]{1,2}(\.[0-9]+)?$"})
class SiteText(Site):
    """LON,LAT in a query."""


class Probability(inputs.Input):
    poe = inputs.Number(
        min_value=1e-6, max_value=99.9, default=10.0, help_text="The probability of exceedance, in percent."
    )
    years = inputs.Number(min_value=0.001, max_value=1e6, default=50.0)


class Settings(inputs.Input):
    imt = serializers.ListField(
        child=inputs.name(""),
        min_length=1,
        max_length=MAX_IMTS,
        required=False,
        help_text="Intensity measures: PGA (the default), SA0.2, SA1.0 and so on.",
    )
    levels = inputs.Numbers(
        child=inputs.Number(min_value=1e-9, max_value=1000),
        min_length=1,
        max_length=MAX_LEVELS,
        required=False,
        help_text="Ground motions in g.",
    )
    gmm = inputs.name("One ground-motion model in place of the recipe's mix.", required=False)
    sources = serializers.ListField(
        child=serializers.ChoiceField(SOURCE_KINDS),
        min_length=1,
        max_length=len(SOURCE_KINDS),
        required=False,
        help_text="The kinds to sum; all if left out.",
    )
    vs30 = inputs.Number(min_value=1, max_value=10_000, required=False, help_text="m/s; 760 if left out.")
    max_distance = inputs.Number(required=False, help_text="km; the recipe's own if left out.")
    truncation = inputs.Number(min_value=0, max_value=100, required=False, help_text="Sigmas; 3 if left out.")
    point_sources = serializers.BooleanField(required=False, help_text="Treat every grid cell as a point.")


def with_hazard(name: str) -> HazardModel:
    subject = HazardModel.find(name)
    for state in subject.states:
        if not state.version.has_map:
            raise Refusal(state.version.why_no_map)
    return subject


def find_subject(name: str) -> HazardModel:
    """The version in a path."""
    with as_conflict():
        return with_hazard(name)


def read_settings(subject: HazardModel, given: dict[str, Any]) -> hazard.Settings:
    """If the model cannot meet them, the fault is with each option whose absence would change that."""

    def attempt(without: str = "") -> hazard.Settings | str:
        try:
            settings = hazard.Settings(**{SETTING_OF.get(o, o): given[o] for o in options if o != without})
            hazard.check_settings(subject.source_model(), settings)
        except hazard.HazardError as error:
            return str(error)
        return settings

    options = [option for option in Settings().fields if option in given]
    if isinstance(outcome := attempt(), hazard.Settings):
        return outcome
    raise ValidationError(
        {option: [outcome] for option in options if attempt(option) != outcome} or [outcome]
    )


Computed = shape(
    "Computed",
    model=text("The state or states that it was computed from."),
    notes=texts("What a reader of the result must know."),
)
_place = {"lon": serializers.FloatField(), "lat": serializers.FloatField()}
CurvePoint = shape(
    "CurvePoint",
    site=text("Its place in the order given, from 1."),
    **_place,
    imt=text(),
    level_g=serializers.FloatField(),
    annual_rate=serializers.FloatField(),
)
SiteCurves = shape("Curves", Computed, results=CurvePoint(many=True))
Contribution = shape(
    "Contribution",
    share=number("Of the rate of exceedance, from 0 to 1."),
    magnitude=number(),
    distance=number("To the rupture, in km."),
    epsilon=number(),
)
Deaggregation = shape(
    "Deaggregation",
    Computed,
    **_place,
    poe=number(),
    years=number(),
    imt=text(),
    level_g=number(),
    annual_rate=number(),
    mean=Contribution(),
    mode=Contribution(),
    bins=shape(
        "Bin",
        Contribution,
        **{f"{name}_range": numbers("An open end is null.") for name in ("magnitude", "distance", "epsilon")},
    )(many=True),
    sources=shape("SourceContribution", Contribution, slug=text(), name=text())(many=True),
)
Map = shape(
    "Map",
    Computed,
    run=text("The URL of the run that it is read from."),
    is_current=serializers.BooleanField(help_text="False once the version or the engine has moved on."),
    imt=text(),
    poe=number(),
    years=number(),
    results=shape("MapPoint", **_place, value_g=number("Null where the probability is off the curve."))(
        many=True
    ),
)
