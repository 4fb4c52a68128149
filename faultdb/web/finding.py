"""Finding a section or a source in any version, by any name that it has had."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from faultdb.domain.names import printed_key
from faultdb.errors import Unknown, nearest
from faultdb.faults.models import Revision, SectionEntry, SourceRevision, Version
from faultdb.faults.selectors.current import current_model
from faultdb.faults.selectors.names import find_anywhere
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.sources import source_revisions
from faultdb.faults.selectors.states import State, state_of
from faultdb.faults.selectors.versions import heads
from faultdb.web import queries
from faultdb.web.caching import cache_by_state


class Found(NamedTuple):
    slug: str
    names: list[str]
    versions: list[str]  # the published ones that hold it
    address: str
    is_source: bool = False
    sections: frozenset[str] = frozenset()  # those that a source ruptures

    def matches(self, search: str) -> bool:
        text = " ".join([self.slug, *self.names]).casefold()
        has_words = all(word in text for word in search.casefold().split())
        return has_words or printed_key(search) in map(printed_key, self.names)


def _published(states: Iterable[State]) -> list[State]:
    return [state for state in states if state.version.status == Version.Status.PUBLISHED]


@cache_by_state()
def _holders(*states: State) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The versions that hold each section, and each source."""
    sections, sources = defaultdict(list), defaultdict(list)
    for state in states:
        for slug in revisions(state).values_list("section__slug", flat=True):
            sections[slug].append(state.version.slug)
        for slug in source_revisions(state).values_list("slug", flat=True):
            sources[slug].append(state.version.slug)
    return dict(sections), dict(sources)


def _source_address(slug: str, holders: list[str]) -> str:
    """In the first version that holds it, which is the one whose paper printed it."""
    if holders:
        return reverse("source", args=[holders[0], slug])
    last = (
        SourceRevision.objects.filter(slug=slug)
        .select_related("changeset__version")
        .defer("spans")
        .latest("pk")
    )
    return reverse("source", args=[state_of(last.changeset), slug])


@cache_by_state()
def everything(*states: State) -> list[Found]:
    """Each section with its latest name first, and then each source that is not one section's own."""
    of_sections, of_sources = _holders(*_published(states))
    names: dict[str, dict[str, None]] = defaultdict(dict)
    rows = Revision.objects.values_list("section__slug", "name", "aliases", "origins__name")
    for slug, name, aliases, origin, _ in rows.annotate(last=Max("pk")).order_by("section__slug", "-last"):
        misprinted = [origin["printed"]] if origin and origin["status"] == "corrected" else []
        names[slug] |= dict.fromkeys([name, *aliases, *misprinted])
    found = [
        Found(slug, list(own), of_sections.get(slug, []), reverse("latest_section", args=[slug]))
        for slug, own in names.items()
    ]
    sources: dict[str, dict[str, list[str]]] = defaultdict(dict)
    others = SourceRevision.objects.exclude(slug__in=list(names)).order_by("slug", "pk")
    for slug, name, sections in others.values_list("slug", "name", "sections"):
        sources[slug][name] = sections
    for slug, own in sources.items():
        holders, ruptured = of_sources.get(slug, []), frozenset().union(*own.values())
        found.append(Found(slug, list(own), holders, _source_address(slug, holders), True, ruptured))
    return found


def find(request: HttpRequest) -> HttpResponse:
    search, listed = queries.given(request, "search"), everything(*heads())
    matching = [each for each in listed if each.matches(search)]
    # The page of a section lists the sources that rupture it.
    if matching and all(matching[0].slug in each.sections for each in matching[1:]):
        return redirect(matching[0].address)
    page = queries.page(request, matching)
    context = {
        "search": search,
        "page": page,
        "sources": sum(each.is_source for each in matching),
        "sections": sum(not each.is_source for each in matching),
        "nearest": "" if page else nearest(search, (name for each in listed for name in each.names)),
    }
    return render(request, "web/found.html", context)


def latest(request: HttpRequest, section: str) -> HttpResponse:
    """Leads to the section in the current model, or else in the newest version, published ones first."""
    found, states = find_anywhere(section), heads()
    if isinstance(found, str):
        return redirect(_source_address(found, _holders(*_published(states))[1].get(found, [])))
    for state in reversed([*states, *_published(states), current_model()]):
        if revisions(state).filter(section=found).exists():
            return redirect("section", state.version.slug, found.slug)
    entry = SectionEntry.objects.filter(section=found).exclude(revision=None).order_by("changeset").last()
    if entry is None:
        raise Unknown(f"No version has the section '{section}'.")
    return redirect("section", f"{entry.changeset.version}@{entry.changeset_id}", found.slug)
