"""Who is told of a step in a review."""

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse

from faultdb.faults.authors import PUBLISH
from faultdb.faults.models import ReviewEvent, Version
from faultdb.faults.models.privacy import read_by
from faultdb.faults.selectors.lines import holds, is_alternative, line_of
from faultdb.faults.selectors.publications import authors_of
from faultdb.faults.selectors.states import head
from faultdb.mail.outbox import post

Action = ReviewEvent.Action
NEWS = {
    "submitted": "{author} submitted {version} for review",
    "withdrawn": "{author} withdrew {version} from review",
    "sent back": "{author} sent {version} back",
    "published": "{author} published {version}",
}


def tell_of_step(version: Version, author: str, action: str, text: str) -> None:
    with read_by(None):  # what each recipient may see counts here, and not what the author may
        news = NEWS.get(action, "{author} commented on {version}").format(author=author, version=version)
        people = _involved(version)
        if action in (Action.SUBMITTED, Action.WITHDRAWN):
            people |= Q(pk__in=User.objects.with_perm(PUBLISH))
        _tell(people, author, version, news, text, "admin:review")
        if action == Action.PUBLISHED and not is_alternative(version):
            _tell_of_drafts_behind(version, author)


def _involved(version: Version) -> Q:
    """Its owner, its authors, and whoever has taken part in its review."""
    names = {version.owner, *authors_of(head(version))}
    for steps in (version.review_events, version.comments):
        names.update(steps.values_list("author", flat=True))
    return Q(username__in=names)


def _tell_of_drafts_behind(published: Version, author: str) -> None:
    newest = head(published)
    drafts, line = Version.objects.exclude(status=Version.Status.PUBLISHED), line_of(newest)
    for draft in drafts.filter(is_archived=False, recipe=published.recipe):
        if line_of(state := head(draft)) == line and not holds(state, newest):
            text = f"{author} published {published}. Bring {draft} up to date to take in its changes."
            _tell(Q(username=draft.owner), author, draft, f"{draft} is behind its line", text, "admin:update")


def _tell(people: Q, author: str, version: Version, news: str, text: str, page: str) -> None:
    users = User.objects.filter(people, is_active=True).exclude(email="").exclude(username=author)
    address = settings.FAULTDB_ADDRESS + reverse(page, args=[version.slug])
    body = render_to_string("mail/step.txt", {"news": news, "text": text, "address": address})
    post((user.email for user in users if version.is_visible_to(user)), f"[faultdb] {news}", body)
