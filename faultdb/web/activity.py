"""What the curators have been doing, as a page and as an Atom feed."""

import re
from datetime import datetime

from django.contrib.syndication.views import Feed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import linebreaks

from faultdb.faults.models import Version
from faultdb.faults.selectors.activity import Activity, Entry
from faultdb.faults.selectors.states import find_version
from faultdb.web import queries

FEED_LENGTH = 100


def _version(request: HttpRequest) -> Version | None:
    return find_version(name) if (name := queries.given(request, "version")) else None


def page(request: HttpRequest) -> HttpResponse:
    version = _version(request)
    context = {"version": version, "page": queries.page(request, Activity(version))}
    return render(request, "web/activity.html", context)


def _for_xml(text: str) -> str:
    """A reason may hold control characters, and one of them would make the whole feed unreadable."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


class ActivityFeed(Feed):
    feed_type = Atom1Feed

    def get_object(self, request: HttpRequest, *args: object, **kwargs: object) -> Version | None:
        return _version(request)

    def title(self, version: Version | None) -> str:
        return f"faultdb activity in {version}" if version else "faultdb activity"

    def link(self, version: Version | None) -> str:
        return reverse("activity") + (f"?version={version}" if version else "")

    def feed_url(self, version: Version | None) -> str:
        return reverse("activity_feed") + (f"?version={version}" if version else "")

    def items(self, version: Version | None) -> list[Entry]:
        return Activity(version)[:FEED_LENGTH]

    def item_title(self, item: Entry) -> str:
        return _for_xml(str(item))

    def item_description(self, item: Entry) -> str:
        return linebreaks(_for_xml(item.text), autoescape=True) if item.text else ""

    def item_link(self, item: Entry) -> str:
        """It is the entry's id too, so it differs for each."""
        return f"{reverse('version' if item.version else 'reference', args=[item.subject])}#{item.key}"

    def item_author_name(self, item: Entry) -> str:
        return _for_xml(item.author)

    def item_pubdate(self, item: Entry) -> datetime:
        return item.time

    item_updateddate = item_pubdate
