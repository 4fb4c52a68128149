"""Commenting on a draft's values, and acknowledging its flags."""

from typing import TypeVar

from django.db import transaction

from faultdb.domain.values import check_field_name
from faultdb.errors import Refusal, Unknown
from faultdb.faults.authors import CURATE, PUBLISH, Author
from faultdb.faults.models import Acknowledgement, Comment, SectionEntry, Version
from faultdb.faults.selectors.comments import Thread, threads
from faultdb.faults.selectors.flags import Flag
from faultdb.faults.selectors.states import head
from faultdb.faults.services.changesets import check_text, lock_history
from faultdb.faults.signals import review_step_taken

MAX_LENGTH = 10_000
Action = Comment.Action
Row = TypeVar("Row", Acknowledgement, Comment)


def _begin(version: Version, text: str) -> None:
    check_text("comment", text)
    if len(text) > MAX_LENGTH:
        raise Refusal(f"The comment has {len(text):,} characters; it may have {MAX_LENGTH:,}.")
    lock_history()
    version.refresh_from_db(fields=["status", "is_archived"])
    version.check_not_archived()
    if version.status == Version.Status.PUBLISHED:
        raise Refusal(f"{version} is published, so its review is closed.")


def _append(row: Row, author: Author, text: str) -> Row:
    row.changeset_id, row.author, row.text = head(row.version).changeset, author.name, text.strip()
    row.digest = row.hash_after(type(row)._base_manager.values_list("digest", flat=True).last() or "")
    row.save()
    return row


def _post(row: Comment, author: Author, text: str) -> Comment:
    if row.action == Action.COMMENTED and not text.strip():
        raise Refusal("The comment is empty.")
    _append(row, author, text)
    done = "" if row.action == Action.COMMENTED else f" ({row.action})"
    told = f"On {Thread([row]).place}{done}: {row.text}".removesuffix(": ")
    step = {"version": row.version, "author": author.name, "action": Action.COMMENTED, "text": told}
    transaction.on_commit(lambda: review_step_taken.send_robust(Comment, **step))
    return row


@transaction.atomic
def comment_on(version: Version, section: str, field: str = "", *, author: Author, text: str) -> Comment:
    """Start a thread on a field of a section, or on all of it. The section may be one that was retired."""
    author.require(CURATE, PUBLISH)
    _begin(version, text)
    if field:
        check_field_name(field)
    entries = SectionEntry.objects.filter(head(version).includes())
    entry = entries.filter(section__slug=section).first() if section.isprintable() else None
    if entry is None:
        raise Unknown(f"{version} has no section '{section}'.")
    return _post(Comment(version=version, section=entry.section, field=field), author, text)


@transaction.atomic
def answer(
    version: Version, thread: int, action: str = Action.COMMENTED, *, author: Author, text: str = ""
) -> Comment:
    """Add to the thread that the comment numbered `thread` began. The answer may resolve or reopen it."""
    author.require(CURATE, PUBLISH)
    _begin(version, text)
    found = next((one for one in threads(version) if one.first.pk == thread), None)
    if found is None:
        raise Unknown(f"{version} has no comment {thread}.")
    if action == (Action.RESOLVED if found.is_resolved else Action.REOPENED):
        now = "resolved" if found.is_resolved else "open"
        raise Refusal(f"The comment on {found.place} is already {now}.")
    first = found.first
    row = Comment(version=version, section=first.section, field=first.field, thread=first, action=action)
    return _post(row, author, text)


@transaction.atomic
def acknowledge(version: Version, flag: Flag, *, author: Author, text: str = "") -> Acknowledgement:
    """Record that a reviewer has looked at a flagged value and found it meant."""
    author.require(PUBLISH)
    _begin(version, text)
    if earlier := version.acknowledgements.filter(key=flag.key).first():
        raise Refusal(f"{earlier.author} has already acknowledged this flag.")
    row = Acknowledgement(
        version=version, subject=flag.section, field=flag.field, key=flag.key, message=flag.message
    )
    return _append(row, author, text)
