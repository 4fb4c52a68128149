"""Everyone makes and revokes their own tokens. A superuser sees, and may revoke, all of them."""

from typing import cast

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from faultdb.api.models import Token
from faultdb.api.tokens import create_token, revoke_tokens
from faultdb.errors import Refusal
from faultdb.resubmission import repeat_goes_to

SHOWN_ONCE = (
    "The token was made, and cannot be shown again. If you did not copy it, revoke it and make another."
)


@admin.register(Token)
class TokenAdmin(admin.ModelAdmin):
    list_display = ["name", "owner", "in_force", "created", "last_used", "revoked"]
    list_display_links = None
    fields = ["name"]
    actions = ["revoke"]

    def has_view_permission(self, request: HttpRequest, obj: Token | None = None) -> bool:
        return True

    has_module_permission = has_add_permission = has_view_permission

    def has_change_permission(self, request: HttpRequest, obj: Token | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Token | None = None) -> bool:
        """Only along with its owner's account."""
        match = request.resolver_match
        return bool(match and (match.url_name or "").startswith("auth_user_"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Token]:
        tokens = Token.objects.select_related("owner")
        return tokens if request.user.is_superuser else tokens.filter(owner_id=request.user.pk)

    def changelist_view(self, request: HttpRequest, extra_context: object = None) -> HttpResponse:
        return super().changelist_view(request, {"title": "API tokens"})

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: object = None
    ) -> HttpResponse:
        """The secret is in this one response. A message would put it in a cookie or in the session table."""
        form = forms.modelform_factory(Token, fields=["name"])(request.POST or None)
        secret = None
        if form.is_valid():
            try:
                _, secret = create_token(cast(User, request.user), form.cleaned_data["name"])
            except Refusal as refusal:
                form.add_error("name", str(refusal))
        context = {"title": "New API token", "form": form, "secret": secret}
        response = render(request, "api/new_token.html", self.admin_site.each_context(request) | context)
        return (
            repeat_goes_to(response, reverse("admin:api_token_changelist"), SHOWN_ONCE)
            if secret
            else response
        )

    @admin.display(boolean=True)
    def in_force(self, token: Token) -> bool:
        return token.revoked is None and token.owner.is_active

    @admin.action(description="Revoke")
    def revoke(self, request: HttpRequest, chosen: QuerySet[Token]) -> None:
        count = revoke_tokens(chosen)
        messages.success(request, f"Revoked {count} token{'s' * (count != 1)}.")
