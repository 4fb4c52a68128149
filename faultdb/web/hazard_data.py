"""Stored hazard maps as JSON, and how far their computation has come."""

from dataclasses import replace

import numpy as np
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

import hazard
from faultdb.errors import Refusal
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.states import State, find_state, hazard_parent
from faultdb.formats.maps import Map, diverging_scale, percent_change, sequential_scale, values_on
from faultdb.products.areas import Area, fine_area
from faultdb.products.captions import caption
from faultdb.products.curves import Curves, compute_curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.sites import parse_numbers
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Result, Run
from faultdb.runs.services import ensure_map
from faultdb.runs.throttle import check_rate
from faultdb.web import queries
from faultdb.web.caching import cache_by_state
from faultdb.web.overlay import chosen_imt, grid_response

# Classes of a ratio: for a few edits, and for two generations of a model.
FINE_RATIOS = (0.8, 0.9, 0.95, 0.98, 0.99, 1.01, 1.02, 1.05, 1.1, 1.25)
COARSE_RATIOS = (0.5, 0.67, 0.8, 0.9, 0.97, 1.03, 1.1, 1.25, 1.5, 2)
# Queuing a statewide map counts as this many computations at a site.
COST_OF_A_MAP = 10
SITES_PER_COMPUTATION = 500
MAX_EDGES = 12
# The measure and the units of each layer, for its caption.
LAYER_WORDS = {
    "hazard": ("{imts}", "{units}"),
    "change": ("Change in {imts}", "%"),
    "ratio": ("Ratio of {imts}", ""),
    "none": ("", ""),
}


def _map_status(request: HttpRequest, state: State) -> dict[str, object]:
    """`shown` is the newest state that has a map. Unless it is this state, the map is stale."""
    imt, is_stranger = chosen_imt(request), not request.user.is_authenticated
    run = selectors.map_run(state, imt)
    if run is None or run.status == Run.Stop.SUPERSEDED:
        check_rate(request, COST_OF_A_MAP)
        run = ensure_map(state, imt, for_stranger=is_stranger)
    elif run.is_background or run.is_for_stranger:  # it is computed in any case, so hurrying it is free
        run = ensure_map(state, imt, for_stranger=is_stranger)
    done, total = selectors.progress(run)
    shown = run if run.status == "done" else selectors.latest_finished_map(state, imt)
    return {
        "state": str(state),
        "run": run.pk,
        "status": run.status,
        "done": done,
        "total": total,
        "cause": run.cause,
        "is_current": run.status == "done",
        "shown": f"{state.version}@{shown.changesets[0]}" if shown else None,
    }


def status(request: HttpRequest, version: str) -> HttpResponse:
    """Asking starts the map if there is none, and with `?parent` the parent's too; `?no-map` starts none."""
    state = find_state(version)
    changeset = Changeset.objects.get(number=state.changeset)
    answer: dict[str, object] = {"state": str(state), "reason": changeset.reason, "author": changeset.author}
    is_wanted = state.version.has_map and "no-map" not in request.GET
    answer["map"] = _map_status(request, state) if is_wanted else None
    if "parent" in request.GET and (parent := hazard_parent(state)):
        answer["parent_map"] = _map_status(request, parent)
    return JsonResponse(answer, headers={"Cache-Control": "no-store"})


@cache_by_state()
def _fine_curves(state: State, area: Area, imt: str) -> Curves:
    return compute_curves(HazardModel.of(state).source_model(), Spec(area, hazard.Settings(imts=(imt,))))


def _asked_map(request: HttpRequest, state: State) -> tuple[Map, np.ndarray]:
    """With which of its points are still to be computed. There are none unless `?partial` is asked for.

    It is the stored map, or with `?box` a finer grid of that small area, which is computed now.
    """
    poe, imt = queries.number(request, "poe", 10), chosen_imt(request)
    if box := queries.given(request, "box"):
        area = fine_area(queries.numbers("box", box, 4))
        check_rate(request, 1 + area.estimated_size() // SITES_PER_COMPUTATION)
        return _whole_map(_fine_curves(state, area, imt), poe)
    run = selectors.map_run(state, imt)
    if "partial" in request.GET and run and run.result and not run.result.finished:
        return map_so_far(run.result, poe)
    run = selectors.latest_finished_map(state, imt)
    if run is None or run.result is None or run.changesets != [state.changeset]:
        raise Refusal(f"The map of {state} is not computed yet.")
    return _whole_map(selectors.curves(run.result), poe)


def _whole_map(curves: Curves, poe: float) -> tuple[Map, np.ndarray]:
    motions, area = curves.ground_motion(poe, queries.YEARS), curves.spec.area
    return Map(area.points(), area.spacing, motions), np.zeros(len(motions), bool)


def map_so_far(result: Result, poe: float, imt: int = 0) -> tuple[Map, np.ndarray]:
    area = Spec.from_json(result.spec).area
    motions, pending = selectors.motions_so_far(result, poe, queries.YEARS, imt)
    return Map(area.points(), area.spacing, motions), pending


def _pair(request: HttpRequest, earlier: State, later: State) -> tuple[Map, Map, np.ndarray]:
    """Two maps, and the points of the later at which either is still to be computed."""
    (old, old_pending), (new, pending) = _asked_map(request, earlier), _asked_map(request, later)
    return old, new, pending | (values_on(replace(old, values=old_pending), new.points) == 1)


def _response(request: HttpRequest, shown: Map, pending: np.ndarray) -> HttpResponse:
    """A finer grid is drawn within another map, so `?edges` asks for its contours at that map's levels."""
    if text := queries.given(request, "edges"):
        edges = parse_numbers(text, "edges", "numbers", free_text=True)
        if len(edges) > MAX_EDGES:
            raise Refusal(f"edges has {len(edges)} numbers; the most is {MAX_EDGES}.")
        shown = replace(shown, scale=sequential_scale(edges))
    return grid_response(shown, pending)


def grid(request: HttpRequest, version: str) -> HttpResponse:
    """Ground motion in g; with `?change`, its change from the parent in percent."""
    state = find_state(version)
    if "change" not in request.GET:
        return _response(request, *_asked_map(request, state))
    if (parent := hazard_parent(state)) is None:
        raise Refusal(f"{state.version} has no parent with hazard to compare it with.")
    old, new, pending = _pair(request, parent, state)
    return _response(request, percent_change(old, new), pending)


def map_caption(request: HttpRequest, version: str = "") -> HttpResponse:
    """What the chosen layer shows. With no version, it is of a comparison. It needs the models built."""
    state = find_state(version or queries.given(request, "b"))
    layer = queries.choice(request, "layer", LAYER_WORDS)
    if layer == "none":
        return HttpResponse()
    other = hazard_parent(state) if version else find_state(queries.given(request, "a"))
    check_rate(request)
    measure, units = LAYER_WORDS[layer]
    described = caption(
        HazardModel.of(state),
        hazard.Settings(imts=(chosen_imt(request),)),
        queries.number(request, "poe", 10),
        against=HazardModel.of(other) if other and layer != "hazard" else None,
        measure=measure,
        units=units,
    )
    return render(request, "web/_caption.html", {"caption": described})


def ratio(request: HttpRequest) -> HttpResponse:
    """The ground motion of `b` over that of `a`, where both have one."""
    old, new, pending = _pair(request, *(find_state(queries.given(request, side)) for side in "ab"))
    ratios = new.values / values_on(old, new.points)
    is_coarse = np.mean(np.abs(ratios - 1) > 0.2) > 0.05
    scale = diverging_scale(COARSE_RATIOS if is_coarse else FINE_RATIOS)
    return _response(request, replace(new, values=ratios, scale=scale), pending)
