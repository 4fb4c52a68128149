"""The forms that derive a draft's values from geology or from a catalog. Each calls one service."""

from dataclasses import replace
from typing import Any, Unpack

from django import forms

from faultdb.checks import background, services
from faultdb.checks.catalog_files import parse_completeness, read_comcat
from faultdb.checks.catalogs import add_catalog, catalog_names
from faultdb.checks.line_files import read_boundaries, read_mapped_traces
from faultdb.checks.models import Catalog
from faultdb.checks.places import parse_region
from faultdb.curation.forms import CitedForm
from faultdb.curation.import_form import FilesField
from faultdb.curation.study_site_forms import SiteValueField
from faultdb.faults.authors import Author, Authorship
from faultdb.faults.models import Revision, Version
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.services.changesets import Outcome
from faultdb.formats.reading import MAX_FILE_BYTES, ReadOptions, Upload
from faultdb.formats.reading.limits import check_limit
from hazard.seismicity.smoothing import B_VALUE, CORRELATION
from hazard.seismicity.zones import DEFAULT_BUFFER

REGION_HELP = "West, south, east, north; or its corners, longitude first; or WKT or GeoJSON."
FILE_HELP = "In any format that faults are imported from. Of a shapefile, choose every part or a zip."


def _region(label: str, *, required: bool) -> forms.CharField:
    widget = forms.TextInput(attrs={"data-shape": "region"})
    return forms.CharField(label=label, required=required, help_text=REGION_HELP, widget=widget)


class DerivingForm(CitedForm):
    title = about = ""

    def __init__(self, *args: Any, state: State, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.state = state
        if section := self.fields.get("section"):
            # The choice is of a revision, so that a section which has changed meanwhile is refused.
            section.choices = [("", ""), *revisions(state).order_by("name").values_list("pk", "name")]  # type: ignore[attr-defined]
            section.error_messages["invalid_choice"] = "That section has changed meanwhile. Choose it again."
        if catalog := self.fields.get("catalog"):
            catalog.choices = [(name, name) for name in catalog_names()]  # type: ignore[attr-defined]

    def chosen(self) -> Revision:
        return Revision.objects.get(pk=self.cleaned_data["section"])

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        raise TypeError(f"{type(self).__name__} does not define save()")


class OffsetForm(DerivingForm):
    title = "Slip rate from an offset"
    about = "Sets a section's slip rate and its bounds from an offset and an age, each with its uncertainty."

    section = forms.ChoiceField()
    offset = forms.FloatField(label="Offset (m)", help_text="The whole slip, on the fault's plane.")
    offset_error = forms.FloatField(label="± (m)", required=False)
    age = forms.FloatField(label="Age (years)")
    age_error = forms.FloatField(label="± (years)", required=False)
    site_name = forms.CharField(
        label="Record it as a study site called",
        required=False,
        help_text="It keeps the offset, the age and a reference, and is linked to the slip rate.",
        widget=forms.TextInput({"data-no-effect": ""}),
    )
    location = SiteValueField("location", label="Place of the site (longitude, latitude)")

    def clean(self) -> None:
        name, place = (self.cleaned_data.get(field) for field in ("site_name", "location"))
        if not self.errors and bool(name) != bool(place):
            self.add_error("location" if name else "site_name", "A study site needs a name and a place.")

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        seen, given = self.chosen(), self.cleaned_data
        measured = {name: given[name] or 0.0 for name in ("offset", "age", "offset_error", "age_error")}
        site = (given["site_name"], given["location"]) if given["site_name"] else None
        return services.set_slip_rate_from_offset(
            draft, seen.section.slug, **measured, based_on=seen.pk, site=site, **why
        )


class StrainZoneForm(DerivingForm):
    title = "Add a strain zone"
    about = "A zone whose earthquakes follow from its strain rate, by Anderson (1979). It adds hazard."

    name = forms.CharField()
    region = _region("Border", required=True)
    strain_rate = forms.FloatField(label="Strain rate (per year)", help_text="1e-15 per second is 3.2e-8.")
    max_magnitude = forms.FloatField(label="Greatest magnitude")
    min_magnitude = forms.FloatField(label="Least magnitude", initial=services.ZONE_DEFAULTS["min_magnitude"])
    b = forms.FloatField(label="b value", initial=services.ZONE_DEFAULTS["b"])
    depth = forms.FloatField(label="Seismic depth (km)", initial=services.ZONE_DEFAULTS["depth"])

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        given = self.cleaned_data
        numbers = {name: given[name] for name in ("strain_rate", "max_magnitude", *services.ZONE_DEFAULTS)}
        return services.add_strain_zone(
            draft, given["name"], parse_region(given["region"], "border"), numbers, **why
        )


class BackgroundForm(DerivingForm):
    title = "Add a background"
    about = (
        "Smooths a catalog by the 1996 paper's method, and adds what the draft's own background lacks of it."
    )

    catalog = forms.ChoiceField()
    region = _region("Only in the region", required=False)
    replace = forms.BooleanField(required=False, label="Retire the draft's own background")
    b = forms.FloatField(required=False, initial=B_VALUE, label="b value", help_text="Empty to fit one.")
    correlation = forms.FloatField(initial=CORRELATION, label="Correlation distance (km)")
    along = forms.CharField(
        required=False,
        label="Smooth along these sections",
        help_text="With ; between them. Earthquakes within 10 km of one spread only 10 km across it.",
    )

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        given = self.cleaned_data
        return background.add_background(
            draft,
            region=parse_region(given["region"]) if given["region"] else None,
            along=list(filter(None, map(str.strip, given["along"].split(";")))),
            **{name: given[name] for name in ("catalog", "replace", "b", "correlation")},
            **why,
        )


class LinesForm(DerivingForm):
    file = FilesField(help_text=FILE_HELP)
    crs = forms.CharField(required=False, label="Coordinate system", help_text="If the file names none.")
    layer = forms.CharField(required=False, help_text="If the file has several.")

    def upload(self) -> tuple[Upload, ReadOptions]:
        sent = self.cleaned_data["file"]
        if sent:
            check_limit(sent[0].name, sum(file.size for file in sent), MAX_FILE_BYTES, "bytes")
        files = [(file.name, file.read()) for file in sent]
        return Upload.of(files), ReadOptions(crs=self.cleaned_data["crs"], layer=self.cleaned_data["layer"])


class FaultZoneForm(LinesForm):
    title = "Build a fault zone"
    about = "A section's polygon, from your mapped traces, its surface projection and a buffer."
    field_order = ["section", "buffer", "file"]

    section = forms.ChoiceField()
    buffer = forms.FloatField(initial=DEFAULT_BUFFER, label="Buffer (km to each side)")
    file = FilesField(required=False, label="Mapped traces", help_text=FILE_HELP)

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        seen, given = self.chosen(), self.cleaned_data
        mapped, notes = read_mapped_traces(*self.upload()) if any(given["file"]) else (None, [])
        done = services.save_fault_zones(draft, {seen.section.slug: seen.pk}, mapped, given["buffer"], **why)
        return replace(done, notices=(*notes, *done.notices))


class BoundariesForm(LinesForm):
    title = "Import block boundaries"
    about = "Lines with a name, a kind (fault, fault zone or connector) and, if you wish, their sections."

    replace = forms.BooleanField(required=False, label="Retire the boundaries that the file lacks")

    def save(self, draft: Version, **why: Unpack[Authorship]) -> Outcome:
        incoming, notes = read_boundaries(*self.upload())
        done = services.import_boundaries(draft, incoming, retire_others=self.cleaned_data["replace"], **why)
        return replace(done, notices=(*notes, *done.notices))


class CatalogForm(forms.Form):
    file = forms.FileField(label="ComCat CSV file")
    name = forms.CharField(help_text="Letters, digits, dots and dashes. A catalog never changes once loaded.")
    completeness = forms.CharField(
        help_text="Like 1932:6,1981:3: from each year on, it holds every earthquake that large or larger."
    )
    end = forms.FloatField(
        required=False, label="End (decimal year)", help_text="Empty for its last earthquake."
    )

    def save(self, author: Author) -> tuple[Catalog, list[str]]:
        given = self.cleaned_data
        file, completeness = given["file"], parse_completeness(given["completeness"])
        record = replace(read_comcat(file.read(MAX_FILE_BYTES + 1), file.name), completeness=completeness)
        return add_catalog(given["name"], file.name, record, author=author, end=given["end"]), record.notices


class Fill1996Form(forms.Form):
    name = forms.CharField(
        label="Name of the draft",
        initial=background.OFFERED_DRAFT,
        help_text="It is 1996 with a background for eastern California, derived from the UCERF3 catalog.",
    )
