"""Tokens are the only way in. Cookies count for nothing here, so no other site can write as a visitor."""

from django.contrib.auth.models import User
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from faultdb.api.models import Token
from faultdb.api.tokens import use_token


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in ("bearer", "token"):  # another scheme may be meant for a proxy
            return None
        token = use_token(secret.strip())
        if token is None:
            raise AuthenticationFailed("That token is unknown or revoked, or its account is not active.")
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="faultdb"'
