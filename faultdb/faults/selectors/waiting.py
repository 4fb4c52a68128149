"""What waits for a person."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.models import User
from django.template.defaultfilters import pluralize

from faultdb.faults.authors import CURATE, PUBLISH
from faultdb.faults.models import ReviewEvent, Version
from faultdb.faults.selectors.comments import unresolved
from faultdb.faults.selectors.lines import describe_left_out, left_out
from faultdb.faults.selectors.publications import authors_of
from faultdb.faults.selectors.states import head

Action, Status = ReviewEvent.Action, Version.Status


@dataclass(frozen=True)
class Waiting:
    version: Version
    kind: str  # to review, sent back, behind, or comments
    text: str


def waiting_for(user: User) -> list[Waiting]:
    """Drafts to review, the longest waiting first, and then what the person's own drafts need."""
    name, found = user.get_username(), []
    drafts = Version.objects.exclude(status=Status.PUBLISHED).filter(is_archived=False)
    if user.has_perm(PUBLISH):
        steps = filter(None, map(_last_step, drafts.filter(status=Status.IN_REVIEW)))
        for step in sorted(steps, key=lambda step: step.pk):
            if not (settings.FAULTDB_FORBID_SELF_REVIEW and name in authors_of(head(step.version))):
                text = f"{step.author} submitted it on {step.time:%Y-%m-%d}. {step.text}"
                found.append(Waiting(step.version, "to review", text))
    if user.has_perm(CURATE):
        for draft in drafts.filter(owner=name):
            found += _needs(draft)
    return found


def _last_step(version: Version) -> ReviewEvent | None:
    return version.review_events.exclude(action=Action.COMMENTED).last()


def _needs(draft: Version) -> Iterator[Waiting]:
    if (step := _last_step(draft)) and step.action == Action.SENT_BACK:
        yield Waiting(draft, "sent back", f"{step.author}: {step.text}")
    if lacked := left_out(head(draft)):
        yield Waiting(draft, "behind", f"It lacks {describe_left_out(lacked)}.")
    if threads := unresolved(draft):
        places = ", ".join(dict.fromkeys(thread.place for thread in threads))
        yield Waiting(draft, "comments", f"{len(threads)} open comment{pluralize(threads)}, on {places}.")
