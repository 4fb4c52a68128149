"""Compare: what differs between two states, on a map and in a table."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import shapely
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString

from faultdb.faults.models import Version
from faultdb.faults.selectors.diff import Diff, diff
from faultdb.faults.selectors.errata import (
    across_errata,
    describe,
    describe_harmless,
    differing_errata,
    missing_errata,
    of_hazard,
)
from faultdb.faults.selectors.reasons import Reason
from faultdb.faults.selectors.states import State, find_state, head, is_past
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import caveats
from faultdb.web import queries
from faultdb.web.caching import cache_by_state
from faultdb.web.changes import LINK_WORDS, changed_values
from faultdb.web.layers import collection

MAX_REASONS = 3


def _traces(found: Diff) -> Iterator[tuple[shapely.Geometry, dict[str, object]]]:
    for change in found.sections:
        former = [("former", change.old)] if change.trace else []
        for drawn_as, revision in (*former, (change.kind, change.new or change.old)):
            if revision and (trace := revision.trace_points):
                yield shapely.LineString(trace), {"slug": change.slug, "name": change.name, "kind": drawn_as}


def _lineage(found: Diff) -> dict[str, list[str]]:
    """What became of each removed section, and where each added one came from."""
    names = {change.slug: change.name for change in found.sections}
    described = defaultdict(list)
    for link in found.lineage:
        if link.kind != "renamed":
            forward, backward = LINK_WORDS[link.kind]
            described[link.predecessor].append(f"{forward} {names.get(link.successor, link.successor)}")
            described[link.successor].append(f"{backward} {names.get(link.predecessor, link.predecessor)}")
    return described


def _rows(found: Diff) -> Iterator[SafeString]:
    pages = {state: reverse("version", args=[state]) for state in (found.old, found.new)}
    lineage = _lineage(found)

    @cache  # one changeset may explain hundreds of sections
    def shown(reason: Reason) -> str:
        context = {"reason": reason, "changeset": reason.changeset, "version": found.citing(reason.changeset)}
        return render_to_string("web/_reason.html", context)

    for change in found.sections:
        address = f"{pages[found.new if change.new else found.old]}sections/{change.slug}/"
        steps = sorted({reason.changeset.number for reason in change.reasons}, reverse=True)
        reasons = [
            shown(r) for step in steps[:MAX_REASONS] for r in change.reasons if r.changeset.number == step
        ]
        if (more := len(steps) - MAX_REASONS) > 0:
            reasons.append(format_html('<a href="{}?history#timeline">{} more</a>', address, more))
        yield format_html(
            '<tr data-slug="{slug}" data-kind="{kind}" data-names="{names}"><th scope="row">'
            '<a href="{address}">{name}</a> <span class="tag {kind}">{kind}</span></th>'
            '<td>{lineage}{values}<div class="quiet">{follows}</div>{reasons}</td></tr>',
            slug=change.slug,
            kind=change.kind,
            names=f"{change.slug} {change.old or ''} {change.new or ''}".lower(),
            address=address,
            name=change.name,
            lineage=format_html_join("", "<div>{}</div>", zip(lineage[change.slug])),
            values=changed_values(change, change.fields) if change.fields else "",
            follows=changed_values(change, change.follows) if change.follows else "",
            reasons=SafeString("".join(reasons)),
        )


_diff = cache_by_state(cites=True)(diff)


@cache_by_state()
def _traces_document(old: State, new: State) -> str:
    return collection(_traces(_diff(old, new)))


@cache_by_state(cites=True)
def _differences(old: State, new: State) -> dict[str, object]:
    found = _diff(old, new)
    rows = SafeString("".join(_rows(found)))
    kinds = {"all": found.sections, "added": found.added, "removed": found.removed, "changed": found.changed}
    return {
        "differences": render_to_string("web/_differences.html", {"diff": found, "rows": rows}),
        "counts": {kind: len(changes) for kind, changes in kinds.items()},
    }


def _erratum(old: State, new: State) -> dict[str, object] | None:
    """If errata lie between the two, the comparisons that show their part and the edits' alone."""
    if not (errata := differing_errata(old, new)):
        return None
    across = across_errata(old, errata)
    pairs = {"the erratum alone": (across_errata(across, errata), across)}
    if old.version.is_loaded:
        pairs["the edits alone"] = across, new
    elif new.version.is_loaded:
        pairs["the edits alone"] = old, across_errata(new, differing_errata(new, old))
    is_all = pairs["the erratum alone"] == (old, new)
    links = {words: urlencode({"a": str(a), "b": str(b)}) for words, (a, b) in pairs.items() if not is_all}
    harmless = [each for each in errata if each.keeps_hazard]
    names = [*map(describe, of_hazard(errata)), *([describe_harmless(harmless)] if harmless else [])]
    return {"names": ", and ".join(names), "links": links, "moves_hazard": errata != harmless}


def _with_parent(name: str) -> HttpResponse:
    """Left open, a comparison is of a version and its parent as it was at the fork."""
    version = find_state(name).version if name else Version.objects.exclude(parent=None).earliest("pk")
    parent = str(version)
    if version.parent:
        forked = State(version.parent, version.ancestry[0][1])
        # A loaded model has had its parent's errata too, so it follows the parent as corrected.
        is_corrected = version.is_loaded and "@" not in name
        parent = str(version.parent if is_corrected or forked == head(version.parent) else forked)
    return redirect(f"{reverse('compare')}?{urlencode({'a': parent, 'b': name or version.slug})}")


def compare(request: HttpRequest) -> HttpResponse:
    a, b = (queries.given(request, side) for side in "ab")
    if not (a and b):
        return _with_parent(a or b)
    states = old, new = find_state(a), find_state(b)
    why_no_map = old.version.why_no_map or new.version.why_no_map
    context = {
        "a": a,
        "b": b,
        "pair": urlencode({"a": a, "b": b}),
        "old": old,
        "new": new,
        "past": [state for name, state in ((a, old), (b, new)) if is_past(name, state)],
        "names": dict.fromkeys(
            [*Version.objects.filter(is_archived=False).values_list("slug", flat=True), a, b]
        ),
        "why_no_map": why_no_map,
        "is_fixed": all(
            "@" in name or state.version.status == Version.Status.PUBLISHED
            for name, state in ((a, old), (b, new))
        ),
        "warnings": missing_errata(new) or missing_errata(old),
        "erratum": _erratum(old, new),
        "has_edits": not why_no_map and not all(state.version.is_loaded for state in states),
        "caveats": [] if why_no_map else dict.fromkeys(c for s in states for c in caveats(HazardModel.of(s))),
    }
    return render(request, "web/compare.html", context | _differences(old, new))


def traces(request: HttpRequest) -> HttpResponse:
    old, new = (find_state(queries.given(request, side)) for side in "ab")
    return HttpResponse(_traces_document(old, new), content_type="application/json")
