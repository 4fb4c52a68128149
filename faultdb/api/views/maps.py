"""Maps, read from the stored curves of a run."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

import hazard
from faultdb.api import calculations, inputs
from faultdb.api.downloads import download, file_answers
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import Failure, blaming
from faultdb.api.views.runs import LOCATION, RunShape, accepted, find_run, finished_result
from faultdb.formats.maps import write_map
from faultdb.products.hazard_models import HazardModel
from faultdb.products.maps import hazard_map, map_rows
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Run
from faultdb.runs.services import ensure_map

FILES = {"csv": "text/csv", "tif": "image/tiff", "png": "image/png"}
ANSWERS = {(200, "application/json"): calculations.Map} | file_answers(FILES)
POINTS_PER_COST = 4000


class MapQuery(calculations.Probability):
    format = serializers.ChoiceField(["json", *FILES], default="json")


class RunMapQuery(MapQuery):
    imt = inputs.name("One of the run's intensity measures; its first if left out.", required=False)


def _imt_index(spec: Spec, query: dict[str, Any]) -> int:
    imts = spec.settings.imts
    with blaming("imt"):
        (imt,) = hazard.Settings(imts=query.get("imt", imts[0])).imts
    if imt not in imts:
        raise ValidationError({"imt": [f"This run has {', '.join(imts)}, and not {imt}."]})
    return imts.index(imt)


def _map(view: Endpoint, run: Run) -> HttpResponseBase:
    result, spec = finished_result(run), Spec.from_json(run.spec)
    poe, years, kind = (view.query[name] for name in ("poe", "years", "format"))
    if spec.product != "curves":
        raise Failure(409, f"Run {run.pk} holds {spec.product}, and a map is read from curves.")
    if spec.area.sites and kind in ("tif", "png"):
        raise ValidationError(
            {"format": ["This run is of listed sites and not of a grid; ask for json or csv."]}
        )
    imt, subject = _imt_index(spec, view.query), HazardModel.from_changesets(run.changesets)
    view.spend(min(1 + spec.area.estimated_size() // POINTS_PER_COST, 24) + 4 * (kind == "png"))
    grid = hazard_map(subject, selectors.curves(result), poe, years, imt)
    if kind != "json":
        return download(f"run-{run.pk}.{kind}", FILES[kind], lambda path: write_map(grid, path))
    return Response(
        {
            "model": str(subject),
            "run": view.url("run", run.pk),
            "is_current": selectors.is_current(run),
            "imt": spec.settings.imts[imt],
            "poe": poe,
            "years": years,
            "notes": list(dict.fromkeys([*result.notes, *grid.notes])),
            "results": map_rows(grid),
        }
    )


@extend_schema(tags=["hazard"])
class VersionMap(Endpoint):
    @operation("get_map", ANSWERS | {202: RunShape}, query=MapQuery, errors=[409, 429], headers=[LOCATION])
    def get(self, slug: str) -> HttpResponseBase:
        """Read a version's map of PGA on firm rock.

        While it is being computed the answer is 202 with its run, and never the map of an earlier state.
        For another intensity measure, spacing or site condition, or for `ucerf3`, start a run.
        """
        states = calculations.find_subject(slug).states
        if len(states) > 1:
            raise Failure(409, f"{slug} is a mix of versions and keeps no map of its own. Start a run of it.")
        self.spend(1)
        run = ensure_map(states[0])
        return accepted(self, run) if run.status in ("queued", "running") else _map(self, run)


@extend_schema(tags=["runs"])
class RunMap(Endpoint):
    @operation("get_run_map", ANSWERS, query=RunMapQuery, errors=[409, 429])
    def get(self, run: int) -> HttpResponseBase:
        """Read the ground motion with a given probability at each site of a run of curves."""
        return _map(self, find_run(run))
