"""Who is told of a step in a review."""

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse

from faultdb.faults.authors import PUBLISH
from faultdb.faults.models import ReviewEvent, Version
from faultdb.faults.models.privacy import read_by
from faultdb.faults.selectors.lines import left_out, line_of
from faultdb.faults.selectors.publications import authors_of
from faultdb.faults.selectors.states import head
from faultdb.mail.outbox import post

Action = ReviewEvent.Action
NEWS = {
    "submitted": "{author} submitted {version} for review",
    "withdrawn": "{author} withdrew {version} from review",
    "sent back": "{author} sent {version} back",
    "published": "{author} published {version}",
    "resolved": "{author} resolved a comment on {version}",
    "reopened": "{author} reopened a comment on {version}",
}


def tell_of_step(version: Version, author: str, action: str, text: str, **_: object) -> None:
    if not settings.FAULTDB_EMAIL:
        return
    with read_by(None):  # what each recipient may see counts here, and not what the author may
        news = NEWS.get(action, "{author} commented on {version}").format(author=author, version=version)
        people = _involved(version)
        if action in (Action.SUBMITTED, Action.WITHDRAWN):
            people |= Q(pk__in=User.objects.with_perm(PUBLISH))
        _tell(people, author, version, news, text, "admin:review")
        if action == Action.PUBLISHED:
            _tell_of_drafts_behind(version, author)


def _involved(version: Version) -> Q:
    """Its owner, its authors, and whoever has taken part in its review."""
    names = {version.owner, *authors_of(head(version))}
    for steps in (version.review_events, version.comments):
        names.update(steps.values_list("author", flat=True))
    return Q(username__in=names)


def _tell_of_drafts_behind(published: Version, author: str) -> None:
    line = line_of(head(published))
    drafts = Version.objects.exclude(status=Version.Status.PUBLISHED).filter(is_archived=False)
    for draft in drafts.filter(recipe=published.recipe):
        state = head(draft)
        if line_of(state) == line and any(lacked.version == published for lacked in left_out(state)):
            text = f"{author} published {published}. Bring {draft} up to date to take in its changes."
            _tell(Q(username=draft.owner), author, draft, f"{draft} is behind its line", text, "admin:review")


def _tell(people: Q, author: str, version: Version, news: str, text: str, page: str) -> None:
    users = User.objects.filter(people, is_active=True).exclude(email="").exclude(username=author)
    address = settings.FAULTDB_ADDRESS + reverse(page, args=[version.slug])
    body = render_to_string("mail/step.txt", {"news": news, "text": text, "address": address})
    post((user.email for user in users if version.is_visible_to(user)), f"[faultdb] {news}", body)
