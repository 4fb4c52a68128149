"""What is edited in place: the bibliography, saved mappings and accounts. History has pages of its own."""

import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AdminTextareaWidget
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db.models import Field, QuerySet, TextField
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.html import format_html

from faultdb.curation.pages import author, page
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE
from faultdb.faults.downloads import download_bibtex
from faultdb.faults.models import ColumnMapping, Reference
from faultdb.faults.selectors.references import bibliography, fingerprint, supported_by
from faultdb.faults.services.references import merge_references

admin.site.unregister(User)


@admin.register(User)
class AccountAdmin(UserAdmin):
    """Accounts, with their roles in plain sight. Any active account signs in, so "staff" is left out."""

    list_display = ["username", "first_name", "last_name", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []
    readonly_fields = ["last_login"]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2", "groups"]})]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email", "last_login"]}),
        ("What it may do", {"fields": ["groups", "is_superuser", "is_active"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def formfield_for_dbfield(
        self, db_field: Field, request: HttpRequest, **options: object
    ) -> forms.Field | None:
        if db_field.name != "groups":
            return super().formfield_for_dbfield(db_field, request, **options)
        return db_field.formfield(
            widget=forms.CheckboxSelectMultiple(attrs={"class": "checkbox-list"}),
            label="Roles",
            help_text="Researchers start runs. Curators also edit drafts. Reviewers start runs and publish.",
        )

    @admin.display
    def roles(self, user: User) -> str:
        return ", ".join(["Administrator"] * user.is_superuser + [role.name for role in user.groups.all()])


class ReferenceForm(forms.ModelForm):
    def clean(self) -> None:
        """Refuse what would make a duplicate. One that is there already is for merging."""
        super().clean()
        given, changed = self.cleaned_data, set(self.changed_data)
        if self.errors:
            return
        mark = fingerprint(given["title"], given["year"], given["authors"])
        for other in bibliography().exclude(pk=self.instance.pk):
            if given["doi"] and other.doi:
                is_twin = "doi" in changed and given["doi"].lower() == other.doi.lower()
            else:
                is_twin = not self.instance.pk and mark == fingerprint(other.title, other.year, other.authors)
            if is_twin:
                raise forms.ValidationError(f"The bibliography has this already, as {other.key}: {other}.")

    def clean_doi(self) -> str:
        return re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)", "", self.cleaned_data["doi"])


@admin.register(Reference)
class ReferenceAdmin(admin.ModelAdmin):
    form = ReferenceForm
    change_list_template = "curation/references.html"
    list_display = ["key", "label", "title", "link"]
    search_fields = ["key"]  # see get_search_results
    search_help_text = "Words of a key, author, title, year or DOI."
    actions = ["download", "merge"]
    formfield_overrides = {TextField: {"widget": AdminTextareaWidget(attrs={"rows": 2})}}
    details = ["key", "authors", "year", "title", "published_in", "doi", "entry_type"]

    def has_view_permission(self, request: HttpRequest, obj: Reference | None = None) -> bool:
        return True

    has_module_permission = has_view_permission

    def has_delete_permission(self, request: HttpRequest, obj: Reference | None = None) -> bool:
        return False

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, object] | None = None
    ) -> HttpResponse:
        return super().changelist_view(request, {"title": "References"})

    def get_readonly_fields(self, request: HttpRequest, obj: Reference | None = None) -> list[str]:
        return ["key", "link", "merged_into", "supports"] if obj else []

    def get_fields(self, request: HttpRequest, obj: Reference | None = None) -> list[Any]:
        return self.details + (
            ["link"] * bool(obj.doi) + ["merged_into" if obj.merged_into else "supports"] if obj else []
        )

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Reference], search_term: str
    ) -> tuple[QuerySet[Reference], bool]:
        return queryset.filter(pk__in=bibliography(search_term)), False

    @admin.display(description="DOI link")
    def link(self, reference: Reference) -> str:
        if not reference.doi:
            return ""
        return format_html('<a href="{}" rel="noreferrer">{}</a>', reference.url, reference.doi)

    @admin.display(description="Cited for")
    def supports(self, reference: Reference) -> str:
        return render_to_string("curation/_support.html", {"support": supported_by(reference)})

    @admin.action(description="Download as BibTeX")
    def download(self, request: HttpRequest, chosen: QuerySet[Reference]) -> HttpResponse:
        return download_bibtex(chosen)

    @admin.action(description="Merge duplicates", permissions=["change"])
    def merge(self, request: HttpRequest, chosen: QuerySet[Reference]) -> HttpResponse | None:
        kept = {str(reference.pk): reference for reference in chosen}.get(request.POST.get("kept", ""))
        if kept is None:
            return page(request, "merge_references", "Merge duplicates", chosen=chosen)
        try:
            merge_references(kept, list(chosen), author=author(request))
            messages.success(request, f"Merged into {kept.key}.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return None


@admin.register(ColumnMapping)
class ColumnMappingAdmin(admin.ModelAdmin):
    """Saved mappings are made by an import. Here they are looked at and deleted."""

    list_display = ["name", "options", "author"]

    def has_view_permission(self, request: HttpRequest, obj: ColumnMapping | None = None) -> bool:
        return request.user.has_perm(CURATE)

    has_module_permission = has_delete_permission = has_view_permission

    def has_add_permission(self, request: HttpRequest, obj: ColumnMapping | None = None) -> bool:
        return False

    has_change_permission = has_add_permission
