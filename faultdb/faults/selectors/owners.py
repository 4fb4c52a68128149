"""Who may look after a draft, and what stands on it."""

from django.contrib.auth.models import AnonymousUser, User

from faultdb.faults.authors import CURATE
from faultdb.faults.models import Version
from faultdb.faults.models.privacy import hidden_drafts, read_by
from faultdb.faults.selectors.versions import heads


def curators() -> list[str]:
    """The accounts that can own a draft. Administrators are among them."""
    accounts = User.objects.with_perm(CURATE).order_by("username")
    return list(accounts.values_list("username", flat=True))


def may_manage(user: User | AnonymousUser, draft: Version) -> bool:
    """A public draft that a command forked, or whose owner has left, is in the care of every curator."""
    if draft.status == Version.Status.PUBLISHED or not user.has_perm(CURATE):
        return False
    if user.is_superuser or user.get_username() == draft.owner:
        return True
    return not draft.is_private and draft.owner not in curators()


def holders(draft: Version) -> list[str]:
    """The other versions that were forked from the draft or have merged it, as the reader may know them."""
    hidden = hidden_drafts()
    with read_by(None):
        found = [s.version for s in heads() if s.version != draft and draft.pk in dict(s.history)]
    return list(dict.fromkeys("a private draft" if each.pk in hidden else each.slug for each in found))
