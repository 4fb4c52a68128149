from rest_framework.exceptions import NotAuthenticated
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.viewsets import GenericViewSet

from faultdb.faults.authors import Author


class HasRoleOrReadOnly(BasePermission):
    """Anyone reads. A writer needs one of the view's `write_permissions`; the services check again."""

    def has_permission(self, request: Request, view: GenericViewSet) -> bool:
        if request.method in SAFE_METHODS or view.action is None:  # a method without an action is a 405
            return True
        if not request.user.is_authenticated:
            raise NotAuthenticated("This needs the header `Authorization: Bearer TOKEN`.")
        Author.of(request.user).require(*view.write_permissions)
        return True
