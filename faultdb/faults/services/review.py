"""A draft's way to publication: draft → in review → published, or back."""

from collections.abc import Collection
from functools import partial

from django.db import transaction

from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE, PUBLISH, Author
from faultdb.faults.models import Publication, ReviewEvent, Version
from faultdb.faults.selectors.changes import changes_of
from faultdb.faults.selectors.lines import describe_left_out, left_out
from faultdb.faults.selectors.obstacles import admin_obstacles, obstacles
from faultdb.faults.selectors.publications import authors_of, bibtex_names
from faultdb.faults.selectors.release_notes import draft_notes
from faultdb.faults.selectors.states import State, head
from faultdb.faults.services.changesets import check_text, lock_history
from faultdb.faults.signals import review_step_taken

Action, Status = ReviewEvent.Action, Version.Status
MAX_TITLE_LENGTH, MAX_NOTES_LENGTH = 200, 200_000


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
    return record_step(version, action, author, text)


def record_step(version: Version, action: str, author: Author, text: str) -> ReviewEvent:
    """Store a step inside the caller's transaction, and tell of it once that commits."""
    told = {"version": version, "author": author.name, "action": action, "text": text.strip()}
    transaction.on_commit(partial(review_step_taken.send_robust, sender=ReviewEvent, **told))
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
def publish(
    version: Version,
    *,
    author: Author,
    text: str = "",
    reviewed: int | None = None,
    title: str = "",
    notes: str = "",
) -> ReviewEvent:
    """Make a version final. `reviewed` is the changeset that the reviewer saw.

    A reviewer publishes what was submitted; the administrator may also publish a draft directly.
    The title is the draft's, and the notes are drafted from its changes, unless they are given.
    """
    author.require(PUBLISH)
    title = _checked("title", " ".join(title.split()), MAX_TITLE_LENGTH)
    notes = _checked("text of the release notes", notes.replace("\r\n", "\n").strip(), MAX_NOTES_LENGTH)
    lock_history()
    version.refresh_from_db()
    state = _reviewed_state(version, reviewed)
    # These are read first, since the step itself makes the version one of its line's publications.
    authors, lacked = authors_of(state), left_out(state)
    allowed = (Status.IN_REVIEW,) if author.user else (Status.DRAFT, Status.IN_REVIEW)
    event = _step(version, Action.PUBLISHED, allowed, None, author, text)
    if found := obstacles(state, author.name):
        raise Refusal("\n".join(found))
    version.status, version.is_private, version.name = Status.PUBLISHED, False, title or version.name
    version.save(update_fields=["status", "is_private", "name"])
    publication = Publication(
        event=event,
        notes=notes or draft_notes(changes_of(state)),
        authors=authors,
        cited_as=bibtex_names(authors),
        is_self_review=author.name in authors,
        left_out=[str(each) for each in lacked],
    )
    publication.digest = publication.content_hash()
    publication.save(force_insert=True)
    return event


def publish_confirmed(
    version: Version, *, author: Author, reviewed: int, title: str, notes: str, leaving_out: Collection[str]
) -> ReviewEvent:
    """Publish as the admin does. `leaving_out` names the states that the reviewer agreed to do without."""
    author.require(PUBLISH)
    # The flags can take seconds and depend only on the state, so no other writer is kept waiting for them.
    if found := admin_obstacles(changes_of(state := _reviewed_state(version, reviewed))):
        raise Refusal("\n".join(found))
    with transaction.atomic():
        lock_history()
        if unagreed := [each for each in left_out(state) if str(each) not in leaving_out]:
            raise Refusal(
                f"{version} was not published, since it lacks {describe_left_out(unagreed)}. "
                "Bring it up to date, or choose to publish it as an alternative."
            )
        return publish(version, author=author, reviewed=reviewed, title=title, notes=notes)


def _checked(label: str, text: str, limit: int) -> str:
    check_text(label, text)
    if len(text) > limit:
        raise Refusal(f"The {label} has {len(text):,} characters; it may have {limit:,}.")
    return text


def _reviewed_state(version: Version, reviewed: int | None) -> State:
    state = head(version)
    if reviewed not in (None, state.changeset):
        raise Refusal(f"{version} has changed since you reviewed it, and is now {state}. Review it again.")
    return state
