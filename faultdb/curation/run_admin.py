"""The runs that people asked for, as a list: who started each, and who cancelled it."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.faults.authors import RUN
from faultdb.runs.models import Run


@admin.register(Run)
class RunAdmin(admin.ModelAdmin):
    list_display = ["__str__", "version", "requested_by", "created", "status", "cancelled_by", "cancelled_at"]
    search_fields = ["requested_by", "cancelled_by"]

    def has_view_permission(self, request: HttpRequest, obj: Run | None = None) -> bool:
        return request.user.has_perm(RUN)

    has_module_permission = has_view_permission

    def has_add_permission(self, request: HttpRequest, obj: Run | None = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        return Run.objects.exclude(requested_by="").select_related("version", "result")

    def changelist_view(self, request: HttpRequest, extra_context: object = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "Runs"})

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: object = None
    ) -> HttpResponse:
        """A run has its page on the site."""
        run = self.get_object(request, object_id)
        return redirect("run", run.pk) if run else super().change_view(request, object_id)
