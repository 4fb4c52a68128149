"""Who acts, and what each role may do. Anyone reads."""

import os
import pwd
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NotRequired, TypedDict

from django.contrib.auth.models import AnonymousUser, Group, Permission, User

from faultdb.errors import NotAllowed

RUN = "runs.add_run"
CANCEL_ANY = "runs.cancel_any_run"
CURATE = "faults.curate"
PUBLISH = "faults.publish"
_REFERENCES = ["faults.add_reference", "faults.change_reference"]
ROLES = {
    "Researchers": [RUN, CANCEL_ANY],
    "Curators": [RUN, CANCEL_ANY, CURATE, *_REFERENCES],
    "Reviewers": [RUN, CANCEL_ANY, PUBLISH],
}


@dataclass(frozen=True)
class Author:
    """Without a user, the administrator: whoever runs a command holds the database itself."""

    name: str
    user: User | AnonymousUser | None = None

    @classmethod
    def of(cls, user: User | AnonymousUser) -> "Author":
        return cls(user.get_username() or "anonymous", user)

    @classmethod
    def command_line(cls) -> "Author":
        try:
            return cls(f"{pwd.getpwuid(os.getuid()).pw_name} (command line)")
        except KeyError:
            return cls("administrator (command line)")

    def require(self, *any_of: str) -> None:
        if self.user is not None and not any(map(self.user.has_perm, any_of)):
            roles = [role for role, permissions in ROLES.items() if set(any_of) & set(permissions)]
            raise NotAllowed(f"Only {' and '.join(roles)} may do this, and {self.name} is not among them.")

    def require_administrator(self) -> None:
        if self.user is not None and not (self.user.is_active and self.user.is_superuser):
            raise NotAllowed(f"Only an administrator may do this, and {self.name} is not one.")


class Authorship(TypedDict):
    """Who makes a change and why. `cite` has the keys or DOIs of the references that support it."""

    author: Author
    reason: str
    cite: NotRequired[Sequence[str]]


def create_roles() -> None:
    """Make the groups that are missing. What an administrator has since made of a group stands."""
    for role, names in ROLES.items():
        group, is_new = Group.objects.get_or_create(name=role)
        if is_new:
            for app, code in (name.split(".") for name in names):
                group.permissions.add(Permission.objects.get(content_type__app_label=app, codename=code))
