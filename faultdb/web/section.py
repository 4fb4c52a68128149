"""Section: one fault section's values, sources and history."""

import json
from collections import defaultdict
from itertools import cycle
from typing import Any

import shapely
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

import hazard
from faultdb.domain.records import NOTES, StudySiteRecord
from faultdb.domain.values import as_text
from faultdb.faults.attachments import download_attachment
from faultdb.faults.models import Lineage, Revision, Section, SourceRevision, Version
from faultdb.faults.selectors.documents import sources_of
from faultdb.faults.selectors.errata import missing_errata, told_errata
from faultdb.faults.selectors.evidence import find_site, shown, sites_of
from faultdb.faults.selectors.exports import formats_for
from faultdb.faults.selectors.history import HistoryEntry, lineage_of, timeline
from faultdb.faults.selectors.names import find_in_state
from faultdb.faults.selectors.provenance import Value, provenance
from faultdb.faults.selectors.sections import find_revision, with_citations
from faultdb.faults.selectors.states import State, find_state, hazard_parent, is_past
from faultdb.faults.selectors.superseded import superseded_in
from faultdb.products.hazard_models import HazardModel
from faultdb.runs.throttle import check_rate
from faultdb.web import plots, section_plots
from faultdb.web.caching import cache_by_state
from faultdb.web.changes import LINK_WORDS, changed_values
from faultdb.web.listing import listing

RECENT_ENTRIES = 20
BOUNDS = ("slip_rate_min", "slip_rate_max")


def _slug_in(state: State, name: str) -> str:
    return name if name in listing(state) else find_revision(state, name).section.slug


def section(request: HttpRequest, version: str, section: str) -> HttpResponse:
    state = find_state(version)
    if section not in listing(state):
        found = find_in_state(state, section)
        if isinstance(found, SourceRevision):
            return redirect("source", version, found.slug)
        return redirect("section", version, found.section.slug)
    slug = section
    listed = listing(state)[slug]
    revision = with_citations(Revision.objects.select_related("section", "changeset__version")).get(
        pk=listed.revision
    )
    values = {value.field: value for value in provenance(revision, state.version)}
    history = _history(state, slug, _history_stamp(revision.section), "history" in request.GET)
    trace = listed.section.trace
    middle = shapely.LineString(trace).interpolate(0.5, normalized=True) if trace else None
    context = {
        "name": version,
        "state": state,
        "slug": slug,
        "is_past": is_past(version, state),
        "warnings": missing_errata(state),
        "revision": revision,
        "listed": listed.columns,
        "other_names": [name for name in history["names"] if name != revision.name],
        "middle": middle and f"{middle.x:.3f},{middle.y:.3f}",
        "formats": formats_for(state),
        "values": [v for v in values.values() if _has_row(v, values["slip_rate"])],
        "unknown": [field for field, value in values.items() if not value.is_known],
        "bounds": any(values[field].is_known for field in BOUNDS)
        and [as_text(field, getattr(revision, field)) for field in BOUNDS],
        "whole_record": [citation for citation in revision.citations.all() if not citation.fields],
        "in_notes": [citation for citation in revision.citations.all() if citation.fields == [NOTES]],
        "extras": revision.extra.items(),
        "links": _links(revision.section, state),
        "superseded": superseded_in(state, revision),
        "sites": shown(_sites(state, slug), state),
    }
    return render(request, "web/section.html", context | history | _in_state(state, slug))


def _history_stamp(section: Section) -> tuple[int, ...]:
    """It changes whenever the section's history gains an entry."""
    newest = section.entries.aggregate(last=Max("changeset"))["last"]
    published = Version.objects.filter(status=Version.Status.PUBLISHED).annotate(
        last=Max("changesets__number")
    )
    return newest, *published.order_by("pk").values_list("last", flat=True)


def _has_row(value: Value, slip_rate: Value) -> bool:
    """The bounds stand beside the slip rate, and have rows only if they rest on something else."""
    if value.field in BOUNDS and slip_rate.is_known:
        has_own_reference = bool(set(value.references) - set(slip_rate.references))
        return value.is_known and (has_own_reference or value.origin not in (None, slip_rate.origin))
    return value.is_known and value.field != "name"


@cache_by_state()
def _in_state(state: State, slug: str) -> dict[str, object]:
    revision = Revision.objects.select_related("section").get(pk=listing(state)[slug].revision)
    return {
        "sources": [(source.slug, source.name, source.weight) for source in sources_of(state, revision)],
        "solid": section_plots.planes_in_3d(listing(state), slug),
        "along_strike": section_plots.along_strike(state, slug, _sites(state, slug)),
    }


@cache_by_state()
def _sites(state: State, slug: str) -> list[StudySiteRecord]:
    return sites_of(state, slug)


def _links(section: Section, state: State) -> list[tuple[str, dict[str, str] | None, Lineage]]:
    described = []
    for link in lineage_of(section, told_errata(state)):
        other = link.successor if link.predecessor == section else link.predecessor
        last_name = other.revisions.values_list("name", flat=True).order_by("pk").last() or other.slug
        named = None if other == section else {"slug": other.slug, "last_name": last_name}
        described.append((LINK_WORDS[link.kind][link.successor == section], named, link))
    return described


@cache_by_state(cites=True)
def _history(state: State, slug: str, _stamp: object, is_whole: bool) -> dict[str, Any]:
    """`_stamp` is part of the cache's key. Of a long history, each version's last entry stays."""
    entries = timeline(Section.objects.get(slug=slug), state)
    last = {entry.version: entry for entry in entries}
    first_recent = 0 if is_whole else len(entries) - RECENT_ENTRIES
    shown = [entry for i, entry in enumerate(entries) if i >= first_recent or last[entry.version] is entry]
    latest = [entry for entry in shown if last[entry.version] is entry]
    held = [entry for entry in reversed(entries) if entry.revision]
    own = next((e for e in held if e.revision and e.revision.pk == listing(state)[slug].revision), held[0])
    here = next(
        (e for e in reversed(entries) if e.version == state.version and state.contains(e.changeset)), own
    )
    rows = [
        (entry, changed_values(entry.differences, entry.fields), entry is here, _citing(entry, state))
        for entry in shown
    ]
    context = {"rows": rows, "slug": slug, "left_out": len(entries) - len(shown)}
    return {
        "timeline": render_to_string("web/_timeline.html", context),
        "trends": section_plots.trends(latest),
        "traces": _traces(latest, own),
        "holders": dict.fromkeys([*(e.version.slug for e in latest if e.revision), state.version.slug]),
        "names": dict.fromkeys(
            name for e in entries if e.revision for name in (e.revision.name, *e.revision.aliases)
        ),
    }


def _citing(entry: HistoryEntry, state: State) -> Version:
    """Whose citations an entry shows. A draft's change that this state took in is cited as it is here."""
    is_published = entry.version.status == Version.Status.PUBLISHED
    return state.version if state.contains(entry.changeset) and not is_published else entry.version


def _traces(latest: list[HistoryEntry], own: HistoryEntry) -> list[dict[str, object]]:
    """Each different trace, with the versions that have it. A trace and its reverse are one."""
    having = defaultdict(list)
    for entry in latest if own.revision in [entry.revision for entry in latest] else [*latest, own]:
        if entry.revision and (trace := entry.revision.trace_points):
            having[min(trace, trace[::-1])].append(
                entry.version.slug if entry in latest else str(entry.state)
            )
    return [
        {"label": ", ".join(names), "points": json.dumps(trace), "colour": colour}
        for (trace, names), colour in zip(having.items(), cycle(plots.COLOURS))
    ]


def rates(request: HttpRequest, version: str, section: str) -> HttpResponse:
    """The rate of the earthquakes that touch the section, here and in the parent."""
    state = find_state(version)
    slug = _slug_in(state, section)
    check_rate(request)
    curves = {}
    for one in (state, hazard_parent(state)):
        if one and slug in (model := HazardModel.of(one).source_model()).sections:
            magnitudes, cumulative = hazard.cumulative_rates(model, section=slug)
            curves[str(one)] = dict(zip(magnitudes.tolist(), cumulative.tolist(), strict=True))
    own = curves.get(str(state), {})
    context = {
        "plot": section_plots.magnitude_frequency(curves) if any(own.values()) else None,
        "intervals": [
            (magnitude, float(f"{1 / own[magnitude]:.2g}"))
            for magnitude in (6.0, 6.7, 7.5)
            if own.get(magnitude)
        ],
    }
    return render(request, "web/_rates.html", context)


def attachment(request: HttpRequest, version: str, site: str, name: str) -> HttpResponse:
    return download_attachment(find_site(find_state(version), site), name)
