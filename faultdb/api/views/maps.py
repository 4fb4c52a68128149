"""Maps, read from the stored curves of a run."""

from dataclasses import replace

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

import hazard
from faultdb.api.exceptions import Conflict, as_conflict, as_field_error
from faultdb.api.openapi import COMPUTATION_ERRORS, documented
from faultdb.api.serializers import runs as serializers
from faultdb.api.serializers.products import find_mapped_model
from faultdb.api.views.base import BaseViewSet
from faultdb.api.views.runs import accepted, finished_result
from faultdb.faults.downloads import download
from faultdb.products.hazard_models import HazardModel
from faultdb.products.maps import FILE_TYPES, hazard_map, map_file, map_rows
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Run
from faultdb.runs.services import ensure_map

POINTS_PER_COST, MAX_POINTS_COST, PNG_COST = 4000, 24, 4
RESPONSES = {
    (200, "application/json"): serializers.MapSerializer,
    **{(200, FILE_TYPES[kind]): OpenApiTypes.BINARY for kind in serializers.MAP_FILES},
}


class MapViewSet(BaseViewSet):
    query_serializer_class = serializers.MapQuerySerializer

    @documented("get_map", RESPONSES | {202: serializers.RunSerializer}, *COMPUTATION_ERRORS, tags=["hazard"])
    @action(detail=False, url_path="versions/<str:slug>/map")
    def of_version(self, request: Request, slug: str) -> HttpResponse:
        """Read a version's map of PGA on firm rock.

        While it is being computed the answer is 202 with its run, and never the map of an earlier state.
        For another intensity measure, spacing or site condition, or for `ucerf3`, start a run.
        """
        with as_conflict():
            states = find_mapped_model(slug).states
        if len(states) > 1:
            raise Conflict(f"{slug} is a mix of versions and keeps no map of its own. Start a run of it.")
        self.throttle(1)
        run = ensure_map(states[0], for_stranger=not request.user.is_authenticated)
        return accepted(self, run) if run.status in ("queued", "running") else self._map_response(run)

    @documented("get_run_map", RESPONSES, *COMPUTATION_ERRORS, tags=["runs"])
    @action(
        detail=False, url_path="runs/<int:run>/map", query_serializer_class=serializers.RunMapQuerySerializer
    )
    def of_run(self, request: Request, run: int) -> HttpResponse:
        """Read the ground motion with a given probability at each site of a run of curves."""
        return self._map_response(selectors.find_run(run))

    def _imt_index(self, imts: tuple[str, ...]) -> int:
        with as_field_error("imt"):
            (imt,) = hazard.Settings(imts=self.query.get("imt", imts[0])).imts
        if imt not in imts:
            raise ValidationError({"imt": [f"This run has {', '.join(imts)}, and not {imt}."]})
        return imts.index(imt)

    def _map_response(self, run: Run) -> HttpResponse:
        result, spec = finished_result(run), Spec.from_json(run.spec)
        poe, years, kind = (self.query[name] for name in ("poe", "years", "format"))
        if not spec.is_curves:
            raise Conflict(f"Run {run.pk} holds {spec.product}, and a map is read from curves.")
        if spec.area.sites and kind in ("tif", "png"):
            raise ValidationError(
                {"format": "This run is of listed sites and not of a grid; ask for json or csv."}
            )
        imt, model = self._imt_index(spec.settings.imts), HazardModel.from_changesets(run.changesets)
        cost = min(1 + spec.area.estimated_size() // POINTS_PER_COST, MAX_POINTS_COST)
        self.throttle(cost + (PNG_COST if kind == "png" else 0))
        grid = hazard_map(model, selectors.curves(result), poe, years, imt).warning_of(result.visible_notes)
        if kind != "json":
            return download(
                map_file(replace(grid, captions_csv=self.query["caption"]), f"run-{run.pk}", kind)
            )
        return Response(
            {
                "model": str(model),
                "run": self.url("run-detail", run.pk),
                "is_current": selectors.is_current(run),
                "imt": spec.settings.imts[imt],
                "poe": poe,
                "years": years,
                "notes": grid.notes,
                "results": map_rows(grid),
                "caption": grid.caption and grid.caption.document(),
            }
        )
