"""What a click on a map gives: the curves of a version or two, and the faults behind their difference."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

import hazard
from faultdb.faults.selectors.states import State, find_state, hazard_parent
from faultdb.formats.sites import Site
from faultdb.products.areas import Area
from faultdb.products.attribution import CHANGE
from faultdb.products.base import finite_or_none
from faultdb.products.curves import compute_curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import notes_on
from faultdb.products.specs import Spec
from faultdb.runs.throttle import check_rate
from faultdb.web import plots, queries
from faultdb.web.listing import listing
from faultdb.web.refusals import sentence

MAX_PARTS = 8
MIN_CHANGE_G = 0.00005


def _curves(request: HttpRequest, site: Site, states: Sequence[State]) -> dict[str, Any]:
    spec = Spec(Area.of([site]))
    check_rate(request)
    models = list(map(HazardModel.of, states))
    computed = {str(model): compute_curves(model.source_model(), spec) for model in models}
    rates = {name: curves.rates.ravel().tolist() for name, curves in computed.items()}
    return {
        "site": site,
        "motions": {
            name: [
                finite_or_none(curves.ground_motion(poe, queries.YEARS)[0]) for poe in queries.PROBABILITIES
            ]
            for name, curves in computed.items()
        },
        "plot": plots.hazard_curves("PGA", spec.settings.levels, rates, queries.PROBABILITIES, height=270),
        "warnings": list(dict.fromkeys(note for model in models for note in notes_on(model, spec))),
    }


def _causes(old: State, new: State, site: Site, poe: float) -> dict[str, object]:
    """The largest parts of the change, each with a state that holds its section, and its relative size."""
    query = CHANGE.query(HazardModel.of(new), [site], hazard.Settings(), poe, against=[old.changeset])
    (change,) = CHANGE.compute(query)
    parts = [part for part in change["parts"][:MAX_PARTS] if abs(part["change_g"]) >= MIN_CHANGE_G]
    holders = {slug: state for state in (old, new) for slug in listing(state)}
    total = change["after_g"] - change["before_g"]
    rest = total - sum(part["change_g"] for part in parts)
    return {
        "change": change,
        "poe": poe,
        "total": total,
        "parts": [(p, holders.get(p["slug"]), abs(p["change_g"] / parts[0]["change_g"])) for p in parts],
        "rest": rest if abs(rest) >= MIN_CHANGE_G else None,
    }


def with_parent(request: HttpRequest, version: str) -> HttpResponse:
    state = find_state(version)
    states = [one for one in (state, hazard_parent(state)) if one]
    return render(request, "web/_point.html", _curves(request, queries.place(request, "site"), states))


def compared(request: HttpRequest) -> HttpResponse:
    old, new = (find_state(queries.given(request, side)) for side in "ab")
    poe, site = queries.number(request, "poe", 10), queries.place(request, "site")
    context = _curves(request, site, [new, old])
    try:
        context |= _causes(old, new, site, poe)
    except hazard.HazardError as error:
        context["warnings"].append(sentence(error))
    return render(request, "web/_point.html", context)
