"""The shapes of the records in answers, for OpenAPI. The documents themselves are the commands' own."""

from typing import Any

from rest_framework.serializers import (
    CharField,
    ChoiceField,
    DateTimeField,
    DictField,
    FloatField,
    IntegerField,
    JSONField,
    ListField,
    Serializer,
)

from faultdb.api.inputs import Trace, Zone
from faultdb.domain.fields import CHOICES, DERIVED_FIELDS, SECTION_FIELDS, UNITS
from faultdb.faults import models
from hazard.records import SOURCE_KINDS


def shape(title: str, /, *bases: type, **fields: Any) -> Any:
    """A serializer from its fields, which may then be called `fields`, `from` or `source`."""
    return type(title, bases or (Serializer,), fields)


def text(help_text: str | None = None, **options: Any) -> CharField:
    return CharField(help_text=help_text, **options)


def texts(help_text: str | None = None) -> ListField:
    return ListField(child=CharField(), help_text=help_text)


def number(help_text: str | None = None) -> FloatField:
    return FloatField(allow_null=True, help_text=help_text)


def numbers(help_text: str | None = None, **options: Any) -> ListField:
    return ListField(child=FloatField(allow_null=True), help_text=help_text, **options)


def _pairs() -> DictField:
    pair = ListField(child=JSONField(allow_null=True), min_length=2, max_length=2)
    return DictField(child=pair, help_text="[old, new] by field.")


def _values(*names: str) -> dict[str, Any]:
    kinds = {"trace": Trace, "zone": Zone}
    return {
        name: number(UNITS[name] or None)
        if name in UNITS
        else kinds.get(name, CharField)(allow_null=True, help_text=", ".join(CHOICES.get(name, ())) or None)
        for name in names
    }


Page = shape("Page", count=IntegerField(), next=text(allow_null=True), previous=text(allow_null=True))


def page_of(item: Any) -> Any:
    return shape(f"{item.__name__}Page", Page, results=item(many=True))


Error = shape(
    "Error",
    detail=text("What went wrong, for a person to read."),
    fields=DictField(child=texts(), help_text="What is wrong with each field, parameter or header."),
    current=shape("CurrentRevision", revision=IntegerField(), changed=_pairs())(required=False),
)
Version = shape(
    "Version",
    slug=text(),
    name=text(),
    status=ChoiceField(models.Version.Status.values),
    sections=IntegerField(help_text="How many it has."),
    parent=text(allow_null=True),
    recipe=text("Null for fault parameters without hazard.", allow_null=True),
    changeset=IntegerField(help_text="Its last; `slug@changeset` names this state for ever."),
    description=text(),
)
ReviewEvent = shape(
    "ReviewEvent",
    action=ChoiceField(models.ReviewEvent.Action.values),
    changeset=IntegerField(),
    author=text(),
    time=DateTimeField(),
    text=text(),
)
Reference = shape(
    "Reference",
    key=text(),
    label=text(),
    authors=text("As in BibTeX."),
    year=IntegerField(allow_null=True),
    title=text(),
    published_in=text(),
    doi=text(allow_null=True),
)
Citation = shape("Citation", Reference, fields=texts("What it supports; empty for the whole."), note=text())
Source = shape(
    "Source",
    slug=text(),
    name=text(),
    kind=ChoiceField(SOURCE_KINDS),
    form=text(),
    weight=FloatField(),
    sections=texts(),
    parameters=DictField(help_text="They depend on the form."),
    notes=text(),
    extra=DictField(),
    references=Citation(many=True),
)

SectionValues = shape(
    "SectionValues",
    slug=text(),
    **_values(*(name for name in SECTION_FIELDS if name != "trace"), *DERIVED_FIELDS),
    revision=IntegerField(help_text="What `If-Match` names."),
)
SectionDetails = shape(
    "SectionDetails",
    SectionValues,
    version=text(),
    changeset=IntegerField(help_text="The one that wrote this revision."),
    aliases=texts(),
    notes=text(),
    origins=DictField(
        child=shape("Origin", status=text(), note=text(), printed=text())(),
        help_text="By field, why a value is not simply the printed one.",
    ),
    extra=DictField(),
    references=Citation(many=True),
    sources=Source(many=True),
)
Feature = shape(
    "Feature",
    type=ChoiceField(["Feature"]),
    id=text("The slug."),
    geometry=Trace(allow_null=True),
    properties=SectionValues(),
)
Section = shape("Section", Feature, properties=SectionDetails())
FeatureCollection = shape(
    "FeatureCollection",
    Page,
    type=ChoiceField(["FeatureCollection"]),
    version=text(),
    changeset=IntegerField(),
    features=Feature(many=True),
)
Saved = shape(
    "Saved", version=text(), changeset=IntegerField(), notices=texts("What followed from the change.")
)
SavedSection = shape("SavedSection", Saved, section=Section())
Turnover = shape(
    "Turnover",
    Saved,
    added=shape("AddedSection", slug=text(), name=text(), revision=IntegerField())(many=True),
    retired=texts("Their slugs."),
)
TownChange = shape(
    "TownChange",
    name=text(),
    lon=FloatField(),
    lat=FloatField(),
    poe=FloatField(help_text="Percent in 50 years."),
    before_g=number("PGA on firm rock; null where the probability is off the curve."),
    after_g=number(),
    change=number("As a fraction of `before_g`."),
)
Joined = shape(
    "Joined",
    Turnover,
    differences=shape(
        "PartsDifference",
        field=text(),
        parts=DictField(child=JSONField(allow_null=True), help_text="Each part's value, by its slug."),
        joined=JSONField(allow_null=True, help_text="Their mean by length, or null where they have none."),
    )(many=True),
    hazard_change=shape("HazardChange", summary=text(), sites=TownChange(many=True), notes=texts())(
        allow_null=True, help_text="Null for a version without hazard maps."
    ),
)

Link = shape("Link", kind=ChoiceField(models.Lineage.Kind.values), **{"from": text()}, to=text(), note=text())
Moment = shape(
    "Moment",
    version=text(),
    changeset=IntegerField(),
    author=text(),
    time=DateTimeField(),
    reason=text(),
    action=text("added, changed, annotated (no value changed), kept or retired."),
    changed=texts(),
    slug=text(),
    **_values(*SECTION_FIELDS, *DERIVED_FIELDS),
    references=Citation(many=True),
    lineage=Link(many=True),
)
Diff = shape(
    "Diff",
    **{"from": text()},
    to=text(),
    added=texts(),
    removed=texts(),
    changed=shape(
        "SectionChange",
        slug=text(),
        name=text(),
        fields=_pairs(),
        follows=_pairs(),
        trace_km=shape("TraceChange", old_length=number(), new_length=number(), largest_shift=number())(
            allow_null=True
        ),
        reasons=texts(),
    )(many=True),
    lineage=Link(many=True),
    sources=shape(
        "SourceChanges",
        added=texts(),
        removed=texts(),
        changed=shape("SourceChange", slug=text(), fields=_pairs())(many=True),
    )(),
    deformation_models=shape(
        "DeformationChange", slug=text(), model=text(), slip_rates=ListField(child=numbers())
    )(many=True),
    boundaries=shape("BoundaryChange", name=text(), change=text())(many=True),
)
