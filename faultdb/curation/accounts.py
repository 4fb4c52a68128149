"""Accounts, with their roles in plain sight. Any active account signs in, so "staff" is left out."""

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db.models import Field, QuerySet
from django.http import HttpRequest


class AccountAdmin(UserAdmin):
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
