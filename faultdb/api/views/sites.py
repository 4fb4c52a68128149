"""Hazard at a few sites, computed while the client waits."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

from faultdb.api import calculations, inputs
from faultdb.api.calculations import SiteText, find_subject, read_settings
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import blaming
from faultdb.products.attribution import DEAGGREGATION
from faultdb.products.curves import CURVES
from faultdb.products.sites import numbered

MAX_CURVES = 24  # sites × intensity measures


class CurveQuery(calculations.Settings):
    site = serializers.ListField(
        child=SiteText(), min_length=1, max_length=MAX_CURVES, help_text="LON,LAT, such as -118.15,34.15."
    )


class DeaggregationQuery(calculations.Settings, calculations.Probability):
    site = SiteText(help_text="LON,LAT, such as -118.15,34.15.")
    imt = inputs.name("PGA (the default), SA0.2, SA1.0 and so on.", required=False)


@extend_schema(tags=["hazard"])
class Curves(Endpoint):
    @operation("compute_curves", {200: calculations.SiteCurves}, query=CurveQuery, errors=[409, 429])
    def get(self, slug: str) -> Response:
        """Compute the annual rate of exceeding each level of ground motion.

        Sites × intensity measures may be 24; for more, start a run. The version may also be `ucerf3`.
        """
        count = len(self.query["site"]) * len(self.query.get("imt", ["PGA"]))
        if count > MAX_CURVES:
            cause = f"That is {count} curves, and a request may have {MAX_CURVES}. Start a run for more."
            raise ValidationError({"site": [cause]})
        subject = find_subject(slug)
        self.spend(count)
        query = CURVES.query(subject, numbered(self.query["site"]), read_settings(subject, self.query))
        return Response(CURVES.evaluate(query).document)


@extend_schema(tags=["hazard"])
class Deaggregation(Endpoint):
    @operation("deaggregate", {200: calculations.Deaggregation}, query=DeaggregationQuery, errors=[409, 429])
    def get(self, slug: str) -> Response:
        """Split the hazard at a site by magnitude, distance, epsilon and fault."""
        subject, query = find_subject(slug), self.query
        self.spend(DEAGGREGATION.cost)
        sites, settings = numbered([query["site"]]), read_settings(subject, query)
        with blaming("poe"):  # all that is left to refuse is a probability that the site's curve lacks
            asked = DEAGGREGATION.query(subject, sites, settings, query["poe"], query["years"])
            return Response(DEAGGREGATION.evaluate(asked).document)
