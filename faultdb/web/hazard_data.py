"""Stored hazard maps as JSON, and how far their computation has come."""

import math
from dataclasses import asdict, replace

import numpy as np
from django.http import HttpRequest, HttpResponse, JsonResponse

from faultdb.errors import Refusal
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.states import State, find_state, hazard_parent
from faultdb.formats.maps import Map, diverging_scale, percent_change, values_on
from faultdb.runs import selectors
from faultdb.runs.models import Run
from faultdb.runs.services import ensure_map
from faultdb.runs.throttle import check_rate
from faultdb.web import queries

# Classes of a ratio: for a few edits, and for two generations of a model.
FINE_RATIOS = (0.8, 0.9, 0.95, 0.98, 0.99, 1.01, 1.02, 1.05, 1.1, 1.25)
COARSE_RATIOS = (0.5, 0.67, 0.8, 0.9, 0.97, 1.03, 1.1, 1.25, 1.5, 2)
# Queuing a statewide map counts as this many computations at a site.
COST_OF_A_MAP = 10


def _map_status(request: HttpRequest, state: State) -> dict[str, object]:
    """`shown` is the newest state that has a map. Unless it is this state, the map is stale."""
    run = selectors.map_run(state)
    if run is None or run.status == Run.Stop.SUPERSEDED:
        check_rate(request, COST_OF_A_MAP)
        run = ensure_map(state)
    done, total = selectors.progress(run)
    shown = run if run.status == "done" else selectors.latest_finished_map(state)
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
    """Asking starts the map if there is none, and with `?parent` the parent's too."""
    state = find_state(version)
    changeset = Changeset.objects.get(number=state.changeset)
    answer: dict[str, object] = {"state": str(state), "reason": changeset.reason, "author": changeset.author}
    answer["map"] = _map_status(request, state) if state.version.has_map else None
    if "parent" in request.GET and (parent := hazard_parent(state)):
        answer["parent_map"] = _map_status(request, parent)
    return JsonResponse(answer, headers={"Cache-Control": "no-store"})


def _stored_map(request: HttpRequest, state: State) -> Map:
    run = selectors.latest_finished_map(state)
    if run is None or run.result is None or run.changesets != [state.changeset]:
        raise Refusal(f"The map of {state} is not computed yet.")
    curves = selectors.curves(run.result)
    motions = curves.ground_motion(queries.number(request, "poe", 10), queries.YEARS)
    return Map(curves.spec.area.points(), curves.spec.area.spacing, motions)


def grid_response(shown: Map) -> HttpResponse:
    cells = shown.raster()
    return JsonResponse(
        {
            "bounds": shown.bounds,
            "spacing": shown.spacing,
            "columns": cells.shape[1],
            "values": [value if math.isfinite(value) else None for value in cells.round(4).ravel().tolist()],
            "flagged": np.flatnonzero(shown.raster(np.isnan(shown.values)) == 1).tolist(),
            "scale": asdict(shown.colour_scale()),
        }
    )


def grid(request: HttpRequest, version: str) -> HttpResponse:
    """Ground motion in g; with `?change`, its change from the parent in percent."""
    state = find_state(version)
    shown = _stored_map(request, state)
    if "change" in request.GET:
        if (parent := hazard_parent(state)) is None:
            raise Refusal(f"{state.version} has no parent with hazard to compare it with.")
        shown = percent_change(_stored_map(request, parent), shown)
    return grid_response(shown)


def ratio(request: HttpRequest) -> HttpResponse:
    """The ground motion of `b` over that of `a`, where both have one."""
    old, new = (_stored_map(request, find_state(queries.given(request, side))) for side in "ab")
    ratios = new.values / values_on(old, new.points)
    is_coarse = np.mean(np.abs(ratios - 1) > 0.2) > 0.05
    scale = diverging_scale(COARSE_RATIOS if is_coarse else FINE_RATIOS)
    return grid_response(replace(new, values=ratios, scale=scale))
