"""How a UCERF3 draft's rupture rates fit its edits."""

from drf_spectacular.utils import extend_schema
from rest_framework.response import Response
from rest_framework.serializers import BooleanField, FloatField, IntegerField

from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import as_conflict
from faultdb.api.shapes import number, shape, text, texts
from faultdb.products.fits import COST, fit_document
from faultdb.products.hazard_models import HazardModel

SlipFit = shape(
    "SlipFit",
    slug=text(),
    name=text(),
    edited=BooleanField(help_text="False for a neighbour that moved."),
    published=number("Its modelled slip rate in mm/yr before the edits; null for a new section."),
    target=FloatField(help_text="mm/yr"),
    reached=FloatField(help_text="mm/yr"),
    worst_subsection=FloatField(help_text="The signed fraction by which its worst subsection is off target."),
)
SiteFit = shape(
    "SiteFit",
    name=text(),
    section=text(),
    measured=FloatField(help_text="Earthquakes a year, as are the next four."),
    low=FloatField(help_text="The 16% point of the measured rate."),
    high=FloatField(help_text="Its 84% point."),
    before=FloatField(),
    after=number("Null where the section is gone."),
    sigmas_before=FloatField(help_text="Of the modelled rate from the measured one."),
    sigmas_after=number(),
)
FitReport = shape(
    "FitReport",
    source=text("The rupture set's name."),
    ruptures=IntegerField(help_text="How many it had before the fit."),
    moved=IntegerField(help_text="How many of those have another rate."),
    added=IntegerField(),
    sections=SlipFit(many=True),
    sites=SiteFit(many=True),
)
Fits = shape("Fits", model=text(), notes=texts(), fits=FitReport(many=True))


@extend_schema(tags=["hazard"])
class Fit(Endpoint):
    @operation("get_fit", {200: Fits}, errors=[409, 429])
    def get(self, slug: str) -> Response:
        """Read how a UCERF3 draft's rupture rates fit its edits.

        It gives the slip that each edited section reached, the neighbours that moved, and each paleoseismic
        site before and after. `fits` is empty where nothing was fitted.
        """
        with as_conflict():
            subject = HazardModel.find(slug)
        self.spend(COST)
        return Response(fit_document(subject))
