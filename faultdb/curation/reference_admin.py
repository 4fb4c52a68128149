"""The bibliography in the admin. Django lists and searches it; every write goes through a service."""

from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from faultdb.curation.pages import answering_refusals, author
from faultdb.curation.reference_forms import NewReferenceForm
from faultdb.curation.views import references as views
from faultdb.errors import Unknown
from faultdb.faults.authors import CURATE
from faultdb.faults.downloads import download_bibtex
from faultdb.faults.models import Reference
from faultdb.faults.selectors.references import bibliography
from faultdb.faults.services.references import add_reference


@admin.register(Reference)
class ReferenceAdmin(admin.ModelAdmin):
    form = NewReferenceForm
    fields = ["key", *NewReferenceForm.base_fields]
    change_list_template = "curation/references.html"
    list_display = ["key", "label", "title", "address"]
    search_fields = ["key"]  # see get_search_results
    search_help_text = "Words of a key, author, title, year or DOI."
    actions = ["download", "merge"]

    def has_view_permission(self, request: HttpRequest, obj: Reference | None = None) -> bool:
        return True

    has_module_permission = has_view_permission

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(CURATE)

    def has_delete_permission(self, request: HttpRequest, obj: Reference | None = None) -> bool:
        return False

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, object] | None = None
    ) -> HttpResponse:
        context = {"title": "References", "has_resolver": bool(settings.FAULTDB_DOI_RESOLVER)}
        return super().changelist_view(request, context)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: object = None
    ) -> HttpResponse:
        @answering_refusals
        def view(request: HttpRequest) -> HttpResponse:
            if (shown := self.get_object(request, object_id)) is None:
                raise Unknown(f"There is no reference numbered {object_id}.")
            return views.reference(request, shown)

        return view(request)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: object = None
    ) -> HttpResponse:
        return redirect("../change/#history")

    def save_model(self, request: HttpRequest, obj: Reference, form: NewReferenceForm, change: bool) -> None:
        obj.pk = add_reference(form.new_record(), author=author(request)).pk
        obj.refresh_from_db()

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Reference], search_term: str
    ) -> tuple[QuerySet[Reference], bool]:
        return queryset.filter(pk__in=bibliography(search_term)), False

    @admin.display(description="Link")
    def address(self, reference: Reference) -> str:
        link = reference.doi_link or reference.link
        return link and format_html('<a href="{}" rel="noreferrer">{}</a>', link, reference.doi or "web page")

    @admin.action(description="Download as BibTeX")
    def download(self, request: HttpRequest, chosen: QuerySet[Reference]) -> HttpResponse:
        return download_bibtex(chosen)

    @admin.action(description="Merge duplicates", permissions=["change"])
    def merge(self, request: HttpRequest, chosen: QuerySet[Reference]) -> HttpResponse | None:
        return views.merge(request, list(chosen))
