"""How a UCERF3 draft's rupture rates fit its edits."""

from rest_framework.serializers import BooleanField, CharField, FloatField, IntegerField, Serializer

from faultdb.api.fields import NullableFloatField, StringListField


class SlipFitSerializer(Serializer):
    slug = CharField()
    name = CharField()
    edited = BooleanField(help_text="False for a neighbour that moved.")
    published = NullableFloatField(
        help_text="Its modelled slip rate in mm/yr before the edits; null for a new section."
    )
    target = FloatField(help_text="mm/yr")
    reached = FloatField(help_text="mm/yr")
    worst_subsection = FloatField(
        help_text="The signed fraction by which its worst subsection is off target."
    )


class SiteFitSerializer(Serializer):
    name = CharField()
    section = CharField()
    measured = FloatField(help_text="Earthquakes a year, as are the next four.")
    low = FloatField(help_text="The 16% point of the measured rate.")
    high = FloatField(help_text="Its 84% point.")
    before = FloatField()
    after = NullableFloatField(help_text="Null where the section is gone.")
    sigmas_before = FloatField(help_text="Of the modelled rate from the measured one.")
    sigmas_after = NullableFloatField()


class FitReportSerializer(Serializer):
    source = CharField(help_text="The rupture set's name.")
    ruptures = IntegerField(help_text="How many it had before the fit.")
    moved = IntegerField(help_text="How many of those have another rate.")
    added = IntegerField()
    sections = SlipFitSerializer(many=True)
    sites = SiteFitSerializer(many=True)


class FitsSerializer(Serializer):
    model = CharField()
    notes = StringListField()
    fits = FitReportSerializer(many=True)
