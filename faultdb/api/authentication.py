"""Tokens are the only way in. Cookies count for nothing here, so no other site can write as a visitor."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from faultdb.api.tokens import use_token


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in ("bearer", "token"):  # another scheme may be meant for a proxy
            return None
        token = use_token(secret.strip())
        if token is None:
            raise AuthenticationFailed("That token is unknown or revoked, or its account is not active.")
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="faultdb"'


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make one under Tokens in the admin."}
