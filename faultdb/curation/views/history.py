"""Looking back: changesets, and a section's timeline."""

from django.contrib.postgres.expressions import ArraySubquery
from django.core.paginator import Paginator
from django.db.models import OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from faultdb.curation.forms import ReasonForm
from faultdb.curation.pages import announce, page, refusals_on, version_context
from faultdb.faults.models import Changeset, SectionEntry, SourceEntry, StudySiteEntry
from faultdb.faults.selectors import history
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.sections import find_section
from faultdb.faults.selectors.states import find_editable, state_before, state_of
from faultdb.faults.selectors.versions import heads
from faultdb.faults.services.undo import find_changeset, undo


def _slugs(entry: type[SectionEntry | SourceEntry | StudySiteEntry], path: str) -> ArraySubquery:
    return ArraySubquery(entry.objects.filter(changeset=OuterRef("pk")).order_by(path).values(path))


def changeset_list(request: HttpRequest, version: str) -> HttpResponse:
    context = version_context(request, version, "changesets")
    rows = Changeset.objects.filter(context["state"].includes("")).select_related("version")
    rows = rows.annotate(
        sections=_slugs(SectionEntry, "section__slug"),
        source_slugs=_slugs(SourceEntry, "slug"),
        site_keys=_slugs(StudySiteEntry, "key"),
    )
    listed = Paginator(rows.order_by("-number"), 100).get_page(request.GET.get("page"))
    return page(request, "changesets", f"History of {version}", listed=listed, **context)


def changeset(request: HttpRequest, number: int) -> HttpResponse:
    shown = find_changeset(number)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            draft = find_editable(request.POST.get("draft", "")).version
            announce(request, undo(draft, shown, **form.why(request)))
            return redirect("admin:changesets", draft.slug)
    made = diff(state_before(shown), state_of(shown))
    drafts = [state.version for state in heads() if state.version.is_editable and state.contains(shown)]
    preferred = (request.POST or request.GET).get("draft", shown.version.slug)
    drafts.sort(key=lambda draft: draft.slug != preferred)
    return page(
        request,
        "changeset",
        f"Changeset {number}",
        changeset=shown,
        citations=shown.citations.filter(revision=None, source=None).select_related("reference__merged_into"),
        diff=made,
        drafts=drafts if made.annotated or not made.is_empty else [],
        form=form,
        **version_context(request, shown.version.slug, "changesets"),
    )


def timeline(request: HttpRequest, section: str) -> HttpResponse:
    found = find_section(section)
    entries = history.timeline(found)
    name = next((entry.revision.name for entry in reversed(entries) if entry.revision), found.slug)
    return page(request, "timeline", f"Timeline of {name}", section=found, entries=entries)
