"""A draft's way to publication: draft → in review → published, or back."""

from django.db import transaction

from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE, PUBLISH, Author
from faultdb.faults.models import ReviewEvent, Version
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.states import head
from faultdb.faults.services.changesets import check_text, lock_history

Action, Status = ReviewEvent.Action, Version.Status


@transaction.atomic
def _step(
    version: Version, action: str, allowed: tuple[str, ...], becomes: str | None, author: Author, text: str
) -> ReviewEvent:
    check_text("comment", text)
    lock_history()
    version.refresh_from_db(fields=["status", "is_archived"])
    version.check_not_archived()
    if version.status not in allowed:
        state = "a draft" if version.is_draft else version.status
        raise Refusal(f"{version} is {state}; only a version that is {' or '.join(allowed)} can be {action}.")
    if becomes:
        version.status = becomes
        version.save(update_fields=["status"])
    return ReviewEvent.objects.create(
        version=version,
        changeset_id=head(version).changeset,
        action=action,
        author=author.name,
        text=text.strip(),
    )


def submit(version: Version, *, author: Author, text: str = "") -> ReviewEvent:
    """Freeze a draft for review."""
    author.require(CURATE)
    return _step(version, Action.SUBMITTED, (Status.DRAFT,), Status.IN_REVIEW, author, text)


def comment(version: Version, *, author: Author, text: str) -> ReviewEvent:
    author.require(CURATE, PUBLISH)
    if not text.strip():
        raise Refusal("The comment is empty.")
    return _step(version, Action.COMMENTED, (Status.DRAFT, Status.IN_REVIEW), None, author, text)


def send_back(version: Version, *, author: Author, text: str) -> ReviewEvent:
    author.require(PUBLISH)
    if not text.strip():
        raise Refusal("Say why the draft goes back, so that its curator knows what to do.")
    return _step(version, Action.SENT_BACK, (Status.IN_REVIEW,), Status.DRAFT, author, text)


@transaction.atomic
def publish(version: Version, *, author: Author, text: str = "", reviewed: int | None = None) -> ReviewEvent:
    """Make a version final. `reviewed` is the changeset that the reviewer saw.

    A reviewer publishes what was submitted; the administrator may also publish a draft directly.
    """
    author.require(PUBLISH)
    lock_history()
    state = head(version)
    if reviewed not in (None, state.changeset):
        raise Refusal(f"{version} has changed since you reviewed it, and is now {state}. Review it again.")
    allowed = (Status.IN_REVIEW,) if author.user else (Status.DRAFT, Status.IN_REVIEW)
    event = _step(version, Action.PUBLISHED, allowed, None, author, text)
    if errors := [finding for finding in findings(state) if finding.severity == "error"]:
        listed = "".join(f"\n{error.section}: {error.message}." for error in errors)
        raise Refusal(f"{version} cannot be published until these errors are mended:{listed}")
    version.status, version.is_private = Status.PUBLISHED, False
    version.save(update_fields=["status", "is_private"])
    return event
