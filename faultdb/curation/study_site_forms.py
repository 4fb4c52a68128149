"""The form of a study site."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect, RelatedFieldWidgetWrapper

from faultdb.curation.forms import ReasonForm
from faultdb.curation.import_form import FilesField
from faultdb.domain import study_sites
from faultdb.domain.records import Document, StudySiteRecord
from faultdb.domain.study_sites import EDITABLE, ENDS, NUMBERS, QUANTITIES
from faultdb.errors import Refusal
from faultdb.faults.attachments import MAX_ATTACHMENT_BYTES
from faultdb.faults.models import Reference, StudySiteEntry
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State


class SiteValueField(forms.CharField):
    def __init__(self, name: str, label: str) -> None:
        attrs = {"inputmode": "decimal"} if name in NUMBERS else {"data-no-effect": ""}
        super().__init__(required=False, label=label, widget=forms.TextInput(attrs))
        self.name = name

    def prepare_value(self, value: object) -> object:
        if isinstance(value, tuple):
            return ", ".join(map(repr, value))
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    def clean(self, value: object) -> object:
        try:
            return study_sites.parse_site_value(self.name, super().clean(value))
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


def _choices(values: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(value, value.replace("_", " ") or "unknown") for value in dict.fromkeys(values)]


class StudySiteForm(ReasonForm):
    """`site` is as it was when the form was opened, or None for a new one."""

    based_on = forms.IntegerField(widget=forms.HiddenInput, required=False)
    name = forms.CharField(required=False)
    kind = forms.ChoiceField(choices=_choices(study_sites.KINDS))
    location = SiteValueField("location", "Place (longitude, latitude)")
    section = forms.ChoiceField(error_messages={"required": "Choose the section that the site is on."})
    supports = forms.ChoiceField(label="Bears on the section’s", choices=_choices(study_sites.SUPPORTED))
    component = forms.ChoiceField(label="Component of slip", required=False)
    reference = forms.ModelChoiceField(Reference.objects.all(), label="Paper", required=False)
    notes = forms.CharField(required=False, widget=forms.Textarea(attrs={"rows": 2}))
    attach = FilesField(
        required=False,
        label="Attach files",
        help_text=f"Such as a trench log, of up to {MAX_ATTACHMENT_BYTES >> 20} MB each. Whoever can read "
        "this version can download them, and they stay in its history.",
    )
    detach = forms.MultipleChoiceField(required=False, label="Remove", widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, state: State, site: StudySiteRecord | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.site, fields = site, dict[str, Any](self.fields)
        for name, bounds in QUANTITIES.items():
            first = f"{name.replace('_', ' ').capitalize()} ({bounds.unit})"
            ends = ("2.5% bound", "97.5% bound") if name == "recurrence" else ("Least", "Greatest")
            for end, label in zip(ENDS, (first, *ends), strict=True):
                self.fields[name + end] = SiteValueField(name + end, label)
        sections = dict(revisions(state).order_by("name").values_list("section__slug", "name"))
        components: tuple[str, ...] = study_sites.CHOICES["component"]
        if site:
            self.initial = {name: getattr(site, name) for name in EDITABLE} | {"based_on": state.changeset}
            self.initial["reference"] = find_reference(site.reference) if site.reference else None
            sections.setdefault(site.section, f"{site.section} (retired)")
            components += (site.component,)  # the published table has words of its own
            fields["detach"].choices = [(file.name, file.name) for file in site.attachments]
        fields["section"].choices = [("", ""), *sections.items()]
        fields["component"].choices = _choices(components)
        relation: Any = StudySiteEntry._meta.get_field("reference")
        search = AutocompleteSelect(relation, admin.site, choices=fields["reference"].choices)
        fields["reference"].widget = RelatedFieldWidgetWrapper(
            search, relation.remote_field, admin.site, can_add_related=True
        )

    def clean_notes(self) -> str:
        return self.cleaned_data["notes"].replace("\r\n", "\n")

    def measurements(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in NUMBERS)

    def edited(self) -> Document:
        """The values that differ from those that the form was opened with."""
        given = {name: self.cleaned_data[name] for name in EDITABLE}
        if self.site:
            given = {name: value for name, value in given.items() if value != self.initial[name]}
        if "reference" in given:
            given["reference"] = given["reference"].key if given["reference"] else ""
        return given

    def chosen_files(self) -> list[Any]:
        return [file for file in self.cleaned_data["attach"] if file]
