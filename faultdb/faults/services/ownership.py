"""Looking after a draft: its title, its owner, who sees it, and whether it is archived."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from faultdb.errors import NotAllowed, Refusal, nearest
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.models import DraftEvent, ReviewEvent, Version
from faultdb.faults.models.privacy import read_by
from faultdb.faults.selectors.owners import curators, holders, may_manage
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.states import head
from faultdb.faults.services.changesets import check_text, lock_history
from faultdb.faults.services.review import MAX_TITLE_LENGTH, record_step

Action, Status = DraftEvent.Action, Version.Status


def _open(draft: Version, author: Author, reason: str, act: str) -> None:
    """Take the history lock, and refuse unless the author may do this to the draft as it now is."""
    author.require(CURATE)
    check_text("reason", reason)
    lock_history()
    draft.refresh_from_db()
    if draft.status == Status.PUBLISHED:
        raise Refusal(f"{draft} is published and never changes, so it cannot be {act}.")
    if author.user and not may_manage(author.user, draft):
        raise NotAllowed(f"{draft} can be {act} only by its owner, {draft.owner}, or by an administrator.")


def _record(
    draft: Version, action: str, author: Author, reason: str, cite: Sequence[str] = (), **changed: str | bool
) -> DraftEvent:
    """Set one field of the draft, and keep for ever who did so."""
    ((field, new),) = changed.items()
    texts = {"before": getattr(draft, field), "after": new} if isinstance(new, str) else {}
    event = DraftEvent.objects.create(
        version=draft,
        changeset_id=head(draft).changeset,
        action=action,
        author=author.name,
        reason=reason.strip(),
        cited=list(dict.fromkeys(find_reference(key).key for key in cite)),
        **texts,
    )
    setattr(draft, field, new)
    draft.save(update_fields=[field])
    return event


def tidy_title(title: str) -> str:
    check_text("title", title)
    title = " ".join(title.split())
    if not 0 < len(title) <= MAX_TITLE_LENGTH:
        raise Refusal(f"A title has 1 to {MAX_TITLE_LENGTH} characters, and this one has {len(title)}.")
    return title


@transaction.atomic
def retitle(draft: Version, title: str, *, author: Author, reason: str = "") -> DraftEvent:
    """Its slug stays, so every address and command that names it keeps working."""
    _open(draft, author, reason, Action.RETITLED)
    if (title := tidy_title(title)) == draft.name:
        raise Refusal(f"{draft} has that title already.")
    return _record(draft, Action.RETITLED, author, reason, name=title)


def check_owner(owner: str) -> None:
    if owner not in (known := curators()):
        raise Refusal(f"No active curator has the account '{owner}'. {nearest(owner, known)}".strip())


@transaction.atomic
def hand_over(draft: Version, owner: str, *, author: Author, reason: str = "") -> DraftEvent:
    _open(draft, author, reason, Action.HANDED_OVER)
    if owner == draft.owner:
        raise Refusal(f"{owner} owns {draft} already.")
    check_owner(owner)
    return _record(draft, Action.HANDED_OVER, author, reason, owner=owner)


@transaction.atomic
def follow_renamed_account(old: str, account: User, *, author: Author) -> None:
    """An owner is a name, so the drafts would otherwise pass to whoever is next given the old one."""
    lock_history()
    with read_by(None):
        for draft in Version.objects.filter(owner=old).exclude(status=Status.PUBLISHED):
            _record(
                draft, Action.HANDED_OVER, author, "The account was renamed.", owner=account.get_username()
            )


@transaction.atomic
def withdraw(draft: Version, *, author: Author, reason: str = "") -> ReviewEvent:
    """Take a draft out of review, so that it can be edited again."""
    _open(draft, author, reason, "withdrawn")
    if draft.status != Status.IN_REVIEW:
        raise Refusal(f"{draft} is not in review, so it cannot be withdrawn.")
    draft.status = Status.DRAFT
    draft.save(update_fields=["status"])
    return record_step(draft, ReviewEvent.Action.WITHDRAWN, author, reason)


@transaction.atomic
def set_archived(
    draft: Version, is_archived: bool, *, author: Author, reason: str = "", cite: Sequence[str] = ()
) -> DraftEvent:
    """Archiving a draft that is in review withdraws it first."""
    action = Action.ARCHIVED if is_archived else Action.BROUGHT_BACK
    _open(draft, author, reason, action)
    if draft.is_archived == is_archived:
        raise Refusal(f"{draft} is {'archived already' if is_archived else 'not archived'}.")
    if draft.status == Status.IN_REVIEW:
        withdraw(draft, author=author, reason=reason)
    return _record(draft, action, author, reason, cite, is_archived=is_archived)


@transaction.atomic
def set_private(draft: Version, is_private: bool, *, author: Author, reason: str = "") -> DraftEvent:
    action = Action.MADE_PRIVATE if is_private else Action.MADE_PUBLIC
    _open(draft, author, reason, action)
    if draft.is_private == is_private:
        raise Refusal(f"{draft} is {'private' if is_private else 'public'} already.")
    if is_private:
        if author.user and not author.user.is_superuser and author.name != draft.owner:
            raise Refusal(f"Hand {draft} over to yourself first, or it would be hidden from you too.")
        if names := holders(draft):
            raise Refusal(f"{draft} cannot be hidden, because its changes are part of {', '.join(names)}.")
    return _record(draft, action, author, reason, is_private=is_private)


@transaction.atomic
def set_details(
    draft: Version,
    *,
    author: Author,
    reason: str = "",
    name: str | None = None,
    is_private: bool | None = None,
    owner: str | None = None,
) -> list[DraftEvent]:
    """Do whichever of the three acts the values call for, or none of them if one is refused."""
    _open(draft, author, reason, "changed")
    events = []
    if name is not None and tidy_title(name) != draft.name:
        events.append(retitle(draft, name, author=author, reason=reason))
    if owner == author.name != draft.owner:  # taking it on comes before hiding it, and giving it away after
        events.append(hand_over(draft, author.name, author=author, reason=reason))
    if is_private is not None and is_private != draft.is_private:
        events.append(set_private(draft, is_private, author=author, reason=reason))
    if owner is not None and owner != draft.owner:
        events.append(hand_over(draft, owner, author=author, reason=reason))
    return events
