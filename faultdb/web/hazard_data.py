"""The JSON behind a version's map page."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse, JsonResponse

import hazard
from faultdb.errors import Refusal
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.sections import as_fields, revisions
from faultdb.faults.selectors.states import State, find_state, hazard_parent
from faultdb.formats.maps import Map, percent_change
from faultdb.runs import selectors
from faultdb.runs.areas import Area
from faultdb.runs.computing import compute_here, notes_on
from faultdb.runs.services import ensure_map
from faultdb.runs.specs import Spec
from faultdb.runs.subjects import Subject
from faultdb.web.refusals import public

SHOWN_FIELDS = ("slug", "name", "slip_rate", "dip", "rake", "magnitude", "recurrence", "length")
PROBABILITIES = (10, 2)
YEARS = 50


def _number(request: HttpRequest, name: str, default: str = "") -> float:
    text = request.GET.get(name, default)
    try:
        return float(text)
    except ValueError:
        raise Refusal(f"{name} is '{text}'; it must be a number.") from None


def _listed(values: np.ndarray) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.ravel().tolist()]


@public
def faults(request: HttpRequest, version: str) -> HttpResponse:
    state = find_state(version)
    features = []
    for revision in revisions(state).exclude(trace=None).select_related("changeset"):
        fields = as_fields(revision)
        is_edited = revision.changeset.version_id == state.version.pk and not state.version.is_loaded
        properties = {name: fields[name] for name in SHOWN_FIELDS} | {"edited": is_edited}
        features.append({"type": "Feature", "geometry": fields["trace"], "properties": properties})
    return JsonResponse({"type": "FeatureCollection", "features": features})


def _map_status(state: State) -> dict[str, Any]:
    """`shown` is the newest state that has a map. Unless it is this state, the map is stale."""
    run = ensure_map(state)
    done, total = selectors.progress(run)
    shown = run if run.status == "done" else selectors.latest_finished_map(state)
    return {
        "state": str(state),
        "status": run.status,
        "done": done,
        "total": total,
        "cause": run.cause,
        "is_current": run.status == "done",
        "shown": f"{state.version}@{shown.changesets[0]}" if shown else None,
    }


@public
def status(request: HttpRequest, version: str) -> HttpResponse:
    """Asking starts the map if there is none, and with `?parent` the parent's too."""
    state = find_state(version)
    changeset = Changeset.objects.get(number=state.changeset)
    answer = {"state": str(state), "reason": changeset.reason, "author": changeset.author, "map": None}
    if state.version.has_map:
        answer["map"] = _map_status(state)  # type: ignore[assignment]
        if "parent" in request.GET and (parent := hazard_parent(state)):
            answer["parent_map"] = _map_status(parent)  # type: ignore[assignment]
    return JsonResponse(answer, headers={"Cache-Control": "no-store"})


def _stored_map(state: State, poe: float) -> Map:
    run = selectors.latest_finished_map(state)
    if run is None or run.result is None or run.changesets != [state.changeset]:
        raise Refusal(f"The map of {state} is not computed yet.")
    curves = selectors.curves(run.result)
    return Map(curves.spec.area.points(), curves.spec.area.spacing, curves.ground_motion(poe, YEARS))


@public
def grid(request: HttpRequest, version: str) -> HttpResponse:
    """Ground motion in g; with `?change`, its change from the parent in percent."""
    state, poe = find_state(version), _number(request, "poe", "10")
    shown = _stored_map(state, poe)
    if "change" in request.GET:
        if (parent := hazard_parent(state)) is None:
            raise Refusal(f"{state.version} has no parent with hazard to compare it with.")
        shown = percent_change(_stored_map(parent, poe), shown)
    cells = shown.raster()
    return JsonResponse(
        {
            "bounds": shown.bounds,
            "spacing": shown.spacing,
            "columns": cells.shape[1],
            "values": _listed(cells.round(4)),
            "flagged": np.flatnonzero(shown.raster(np.isnan(shown.values)) == 1).tolist(),
            "scale": asdict(shown.colour_scale()),
        }
    )


@public
def curve(request: HttpRequest, version: str) -> HttpResponse:
    """The curves of a state and of its parent, computed at the very point."""
    state = find_state(version)
    spec = Spec(Area(sites=((_number(request, "lon"), _number(request, "lat")),)))
    curves = []
    for subject in (Subject.of(one) for one in (state, hazard_parent(state)) if one):
        computed = compute_here(subject, spec)
        motions = {poe: _listed(computed.ground_motion(poe, YEARS))[0] for poe in PROBABILITIES}
        curves.append({"state": str(subject), "rates": _listed(computed.rates), "ground_motion": motions})
    warnings = notes_on(Subject.of(state), spec)
    return JsonResponse({"levels": hazard.DEFAULT_LEVELS, "curves": curves, "warnings": warnings})
