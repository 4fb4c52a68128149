"""The first page, finding a section in any version, and the health check."""

from collections import defaultdict

from django.db.models import Max
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from faultdb.errors import Unknown, nearest
from faultdb.faults.models import Revision, SectionEntry, Version
from faultdb.faults.selectors.current import Standing, standings
from faultdb.faults.selectors.errata import lacking_errata
from faultdb.faults.selectors.publications import self_reviewed
from faultdb.faults.selectors.sections import find_section, revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.selectors.versions import heads
from faultdb.published.catalog import mixes
from faultdb.runs.health import health
from faultdb.web import queries
from faultdb.web.caching import cache_by_state

HEADINGS = "The current model", "The other lines", "Alternatives", "Superseded versions"


def _is_published(state: State) -> bool:
    return state.version.status == Version.Status.PUBLISHED


@cache_by_state(2)
def _counts(*states: State) -> list[int]:
    return [revisions(state).count() for state in states]


def _heading(standing: Standing) -> str:
    marks = standing.is_current, standing.is_head, standing.is_alternative, True
    return HEADINGS[marks.index(True)]


def home(request: HttpRequest) -> HttpResponse:
    states = [state for state in heads() if not state.version.is_archived]
    published = [state for state in states if _is_published(state)]
    others = [state for state in states if not _is_published(state)]
    cards = list(zip(published, _counts(*published), standings(published), strict=True))
    context = {
        "published": {title: [card for card in cards if _heading(card[2]) == title] for title in HEADINGS},
        "others": [(state.version, count) for state, count in zip(others, _counts(*others), strict=True)],
        "behind": [state.version for state in lacking_errata(states)],
        "self_reviewed": self_reviewed(),
        "mixes": mixes(),
    }
    return render(request, "web/home.html", context)


@cache_by_state(1)
def _names(*_heads: State) -> dict[str, list[str]]:
    """Every name that each section has had, the latest first."""
    names: dict[str, list[str]] = defaultdict(list)
    rows = Revision.objects.values_list("section__slug", "name", "aliases").annotate(last=Max("pk"))
    for slug, name, aliases, _ in rows.order_by("section__slug", "-last"):
        names[slug] += [one for one in (name, *aliases) if one not in names[slug]]
    return dict(names)


@cache_by_state(1)
def _holders(*states: State) -> dict[str, list[str]]:
    holders = defaultdict(list)
    for state in states:
        for slug in revisions(state).values_list("section__slug", flat=True):
            holders[slug].append(state.version.slug)
    return dict(holders)


def find(request: HttpRequest) -> HttpResponse:
    search, states = queries.given(request, "search"), heads()
    names, holders = _names(*states), _holders(*filter(_is_published, states))
    words = search.casefold().split()
    texts = {slug: " ".join([slug, *own]).casefold() for slug, own in names.items()}
    matching = [slug for slug, text in texts.items() if all(word in text for word in words)]
    if len(matching) == 1:
        return redirect("latest_section", matching[0])
    page = queries.page(request, matching)
    context = {
        "search": search,
        "page": page,
        "found": [(slug, names[slug], holders.get(slug, [])) for slug in page],
        "nearest": "" if page else nearest(search, (name for own in names.values() for name in own)),
    }
    return render(request, "web/found.html", context)


def latest(request: HttpRequest, section: str) -> HttpResponse:
    """Leads to the section in the newest version that has it, a published one if there is any."""
    found = find_section(section)
    states = sorted(heads(), key=_is_published)
    for state in reversed(states):
        if revisions(state).filter(section=found).exists():
            return redirect("section", state.version.slug, found.slug)
    entry = SectionEntry.objects.filter(section=found).exclude(revision=None).order_by("changeset").last()
    if entry is None:
        raise Unknown(f"No version has the section '{section}'.")
    return redirect("section", f"{entry.changeset.version}@{entry.changeset_id}", found.slug)


@never_cache
def health_check(request: HttpRequest) -> HttpResponse:
    parts = health()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
