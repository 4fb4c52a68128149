"""Explore: a version's sections on a map and in a table."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.safestring import SafeString

from faultdb.domain.fields import RANKS
from faultdb.errors import Refusal
from faultdb.faults import downloads
from faultdb.faults.models import Changeset, Revision, Version
from faultdb.faults.selectors.current import current_model
from faultdb.faults.selectors.errata import errata_of, missing_errata, title, uncorrected
from faultdb.faults.selectors.exports import export, formats_for
from faultdb.faults.selectors.filters import DEFAULT_DISTANCE_KM, MECHANISMS, SectionFilter
from faultdb.faults.selectors.states import State, find_state, hazard_parent, is_past, state_of
from faultdb.faults.selectors.versions import publication_order
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import caveats, model_notices
from faultdb.published.citation_shares import citation_shares
from faultdb.published.selectors import observations_of
from faultdb.runs.throttle import check_rate
from faultdb.web import queries
from faultdb.web.basemap import counties, find_county
from faultdb.web.caching import cache_by_state
from faultdb.web.listing import ListedSection, listing
from faultdb.web.refusals import sentence

MAX_ROWS = 1000
COST_OF_A_DOWNLOAD = 4
# Title, unit and classes.
COLUMNS = {
    "name": ("Section", "", ""),
    "slip_rate": ("Slip", "mm/yr", "number"),
    "rank": ("Rank", "", "wide-only"),
    "mechanism": ("Mechanism", "", ""),
    "dip": ("Dip", "°", "number wide-only"),
    "length": ("Length", "km", "number"),
}
NARROWING = ("min_slip_rate", "max_slip_rate", "mechanism", "rank", "county", "bbox", "near")

_shares = cache_by_state(cites=True)(citation_shares)


def _conditions(request: HttpRequest) -> SectionFilter:
    box, county = queries.given(request, "bbox"), queries.given(request, "county")
    near = queries.place(request, "near") if queries.given(request, "near") else None
    return SectionFilter(
        search=queries.given(request, "search"),
        min_slip_rate=queries.optional_number(request, "min_slip_rate"),
        max_slip_rate=queries.optional_number(request, "max_slip_rate"),
        mechanism=tuple(filter(None, request.GET.getlist("mechanism"))),
        rank=tuple(filter(None, request.GET.getlist("rank"))),
        bbox=queries.numbers("bbox", box, 4) if box else None,
        region=find_county(county) if county else None,
        near=(near.lon, near.lat) if near else None,
        within=queries.number(request, "within", DEFAULT_DISTANCE_KM),
    )


def _shown(state: State, conditions: SectionFilter) -> list[ListedSection]:
    listed = list(listing(state).values())
    if conditions == SectionFilter():
        return listed
    rows = Revision.objects.filter(pk__in=[one.revision for one in listed])
    matching = set(conditions.apply(rows).values_list("pk", flat=True))
    return [one for one in listed if one.revision in matching]


def _table(request: HttpRequest, state: State) -> dict[str, object]:
    conditions = _conditions(request)
    order = queries.choice(request, "order", [sign + column for column in COLUMNS for sign in ("", "-")])
    column, is_descending = order.removeprefix("-"), order.startswith("-")
    shown = _shown(state, conditions)
    known = [one for one in shown if one.columns[column] is not None]
    known.sort(key=lambda one: one.columns[column], reverse=is_descending)
    shown = known + [one for one in shown if one.columns[column] is None]
    return {
        "rows": SafeString("".join(one.row for one in shown[:MAX_ROWS])),
        "slugs": " ".join(one.section.slug for one in shown),
        "count": len(shown),
        "total": len(listing(state)),
        "max_rows": MAX_ROWS,
        "headings": [
            {
                "title": title,
                "unit": unit,
                "classes": classes,
                "sort": ("descending" if is_descending else "ascending") if name == column else "",
                "order": f"-{name}" if order == name else name,
            }
            for name, (title, unit, classes) in COLUMNS.items()
        ],
    }


def current(request: HttpRequest) -> HttpResponse:
    return redirect("version", current_model().version.slug)


def explore(request: HttpRequest, version: str) -> HttpResponse:
    state = find_state(version)
    ticks = (("mechanism", "Mechanism", MECHANISMS), ("rank", "Rank of the slip rate", RANKS))
    context = {
        "name": version,
        "state": state,
        "changeset": Changeset.objects.get(number=state.changeset),
        "is_past": is_past(version, state),
        "is_fixed": "@" in version or state.version.status == Version.Status.PUBLISHED,
        "is_mapped": state.version.has_map or any(one.section.trace for one in listing(state).values()),
        "parent": hazard_parent(state),
        "versions": sorted(Version.objects.filter(is_archived=False), key=publication_order()),
        "caveats": caveats(HazardModel.of(state)) if state.version.has_map else [],
        "warnings": missing_errata(state),
        "errata": [
            (each, title(each), uncorrected(each), state_of(each))
            for each in (errata_of(state) if state.version.is_loaded else ())
            if state.contains(each)
        ],
        "shares": _shares(state),
        "formats": formats_for(state),
        "has_observations": bool(observations_of(state)),
        "ticks": [(field, label, list(all_), request.GET.getlist(field)) for field, label, all_ in ticks],
        "counties": list(counties()),
        "usual_distance": DEFAULT_DISTANCE_KM,
        "is_narrowed": any(queries.given(request, name) for name in NARROWING),
    }
    try:
        context |= _table(request, state)
    except Refusal as refusal:  # the form stays, to be put right
        context["refusal"] = sentence(refusal)
    return render(request, "web/explore.html", context, status=400 if "refusal" in context else 200)


def download(request: HttpRequest, version: str, format_key: str) -> HttpResponse:
    """What the filters show, or the sections named by `only`."""
    state, conditions, slugs = find_state(version), _conditions(request), request.GET.getlist("only")
    if not slugs and conditions != SectionFilter():
        slugs = [one.section.slug for one in _shown(state, conditions)]
        if not slugs:
            raise Refusal("No section meets all of these conditions, so there is nothing to download.")
    check_rate(request, COST_OF_A_DOWNLOAD)
    return downloads.download(export(state, format_key, slugs or None))


def table(request: HttpRequest, version: str) -> HttpResponse:
    return render(request, "web/_table.html", {"name": version} | _table(request, find_state(version)))


def notices(request: HttpRequest, version: str = "") -> HttpResponse:
    """What a draft's edits made the recipe assume. It needs the model built, so it follows its page.

    With no version, they are of both sides of a comparison.
    """
    names = [version] if version else [queries.given(request, side) for side in "ba"]
    states = list(map(find_state, names))
    check_rate(request)
    edited = (state for state in states if state.version.has_map and not state.version.is_loaded)
    found = dict.fromkeys(notice for state in edited for notice in model_notices(HazardModel.of(state)))
    return render(request, "web/_notices.html", {"notices": list(found)})
