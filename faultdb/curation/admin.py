"""What is edited in place: saved mappings and accounts. History has pages of its own."""

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db.models import Field, QuerySet
from django.http import HttpRequest

from faultdb.curation import reference_admin, run_admin  # noqa: F401  (they register themselves)
from faultdb.curation.pages import author
from faultdb.faults.authors import CURATE
from faultdb.faults.models import ColumnMapping
from faultdb.faults.services.ownership import follow_renamed_account

admin.site.unregister(User)


@admin.register(User)
class AccountAdmin(UserAdmin):
    """Accounts, with their roles in plain sight. Any active account signs in, so "staff" is left out."""

    list_display = ["username", "first_name", "last_name", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []
    readonly_fields = ["last_login"]
    add_fieldsets = [
        (
            None,
            {"fields": ["username", "password1", "password2", "first_name", "last_name", "email", "groups"]},
        )
    ]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email", "last_login"]}),
        ("What it may do", {"fields": ["groups", "is_superuser", "is_active"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def save_model(self, request: HttpRequest, obj: User, form: forms.ModelForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if change and "username" in form.changed_data:
            follow_renamed_account(form.initial["username"], obj, author=author(request))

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
