"""Who is asking, what they may write, and how much they may compute."""

from typing import TYPE_CHECKING

from django.contrib.auth.models import User
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from faultdb.api.models import Token
from faultdb.api.tokens import use_token
from faultdb.faults.authors import Author
from faultdb.runs.throttle import check_rate

if TYPE_CHECKING:  # DRF's views import this module
    from rest_framework.viewsets import GenericViewSet


class TokenAuthentication(BaseAuthentication):
    """Tokens are the only way in. Cookies count for nothing here, so no other site can write as a visitor."""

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


class HasRoleOrReadOnly(BasePermission):
    """Anyone reads. A writer needs one of the view's `write_permissions`; the services check again."""

    def has_permission(self, request: Request, view: "GenericViewSet") -> bool:
        if request.method in SAFE_METHODS or view.action is None:  # a method without an action is a 405
            return True
        if not request.user.is_authenticated:
            raise NotAuthenticated("This needs the header `Authorization: Bearer TOKEN`.")
        Author.of(request.user).require(*view.write_permissions)
        return True


class ComputationThrottle(BaseThrottle):
    """Counts the view's `cost`, in hazard curves, against the allowance that a client has on pages too."""

    def allow_request(self, request: Request, view: "GenericViewSet") -> bool:
        if view.cost:
            check_rate(request._request, view.cost)
        return True
