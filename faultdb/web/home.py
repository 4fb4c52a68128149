"""The first page, and finding a section in any version."""

from collections import defaultdict

from django.core.paginator import Paginator
from django.db.models import Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from faultdb.errors import Unknown, nearest
from faultdb.faults.models import Revision, SectionEntry, Version
from faultdb.faults.selectors.filters import named
from faultdb.faults.selectors.sections import find_section, revisions
from faultdb.faults.selectors.versions import heads, version_summaries
from faultdb.web import queries
from faultdb.web.refusals import public

PAGE_SIZE = 50


@public
def home(request: HttpRequest) -> HttpResponse:
    versions = version_summaries()
    published = [version for version in versions if version["status"] == Version.Status.PUBLISHED]
    others = [version for version in versions if version not in published]
    return render(request, "web/home.html", {"published": published, "others": others})


@public
def find(request: HttpRequest) -> HttpResponse:
    search = queries.given(request, "search")
    last_of_each = Revision.objects.values("section").annotate(last=Max("pk")).values("last")
    matching = named(Revision.objects.filter(pk__in=last_of_each), search).order_by("section__slug")
    page = Paginator(matching.values_list("section__slug", flat=True), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    if page.paginator.count == 1:
        return redirect("latest_section", page[0])
    names, versions = defaultdict(list), defaultdict(list)
    on_page = Q(section__slug__in=list(page))
    rows = Revision.objects.filter(on_page).values_list("section__slug", "name").annotate(last=Max("pk"))
    for slug, name, _ in rows.order_by("-last"):
        names[slug].append(name)
    for state in heads():
        if state.version.status == Version.Status.PUBLISHED:
            for slug in revisions(state).filter(on_page).values_list("section__slug", flat=True):
                versions[slug].append(state.version.slug)
    context = {
        "search": search,
        "page": page,
        "found": [(slug, names[slug], versions[slug]) for slug in page],
        "nearest": ""
        if page
        else nearest(search, Revision.objects.values_list("name", flat=True).distinct()),
    }
    return render(request, "web/found.html", context)


@public
def latest(request: HttpRequest, section: str) -> HttpResponse:
    """Leads to the section in the newest version that has it, a published one if there is any."""
    found = find_section(section)
    states = sorted(heads(), key=lambda state: state.version.status == Version.Status.PUBLISHED)
    for state in reversed(states):
        if revisions(state).filter(section=found).exists():
            return redirect("section", state.version.slug, found.slug)
    entry = SectionEntry.objects.filter(section=found).exclude(revision=None).order_by("changeset").last()
    if entry is None:
        raise Unknown(f"No version has the section '{section}'.")
    return redirect("section", f"{entry.changeset.version}@{entry.changeset_id}", found.slug)
