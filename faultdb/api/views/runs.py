"""Runs: hazard that workers compute while the client polls."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response

from faultdb.api import calculations, inputs, shapes
from faultdb.api.calculations import SETTING_OF, read_settings
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import Failure, as_conflict, blaming
from faultdb.api.paging import page, paged
from faultdb.api.shapes import number, numbers, shape, text, texts
from faultdb.errors import Unknown
from faultdb.faults.authors import RUN
from faultdb.faults.selectors.states import find_version
from faultdb.products.areas import DEFAULT_SPACING, Area, default_area
from faultdb.products.base import Face
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import offered
from faultdb.products.specs import Spec
from faultdb.runs import models, selectors
from faultdb.runs.selectors import run_notes
from faultdb.runs.services import cancel_run, retry_run, start_run

MAX_LISTED_SITES = 10_000
RUN_COST = 4  # in curves: its model is built and checked before it is queued
ROWS_PER_COST = 10_000
STATUSES = ("queued", "running", "done", *models.Run.Stop.values)
LOCATION = OpenApiParameter("Location", str, "header", response=[202], description="The run's URL.")


class NewRun(calculations.Settings, calculations.Probability):
    """Over `sites`, or a grid in `bbox`, or a grid over the version's whole region."""

    version = inputs.name("A version, a past state such as mydraft@12, or ucerf3.")
    product = serializers.ChoiceField(
        list(offered(Face.RUN)), default="curves", help_text="Maps of any probability are read from curves."
    )
    against = inputs.name("For a change: the version that it is measured from.", required=False)
    sites = serializers.ListField(
        child=calculations.Site(), min_length=1, max_length=MAX_LISTED_SITES, required=False
    )
    bbox = inputs.box("West, south, east, north.")
    spacing = inputs.Number(
        min_value=0.0001, max_value=5, required=False, help_text="Degrees; 0.05 if left out."
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if "sites" in given and given.keys() & {"bbox", "spacing"}:
            raise ValidationError({"sites": "A run has either sites, or a grid with a bbox and a spacing."})
        if ("against" in given) != (given["product"] == "change"):
            raise ValidationError({"against": "A change, and no other product, is against another version."})
        if given["product"] != "curves" and len(given.get("imt", ())) > 1:
            raise ValidationError({"imt": f"A run of {given['product']} takes one intensity measure."})
        return given


class RunQuery(paged(default=20, most=100)):  # type: ignore[misc]
    version = inputs.name("Only the runs of this version.", required=False)


RunShape = shape(
    "Run",
    calculations.Computed,
    id=serializers.IntegerField(),
    url=text(),
    status=serializers.ChoiceField(STATUSES),
    cause=text("Why it failed.", allow_null=True),
    is_current=serializers.BooleanField(help_text="Done, by this engine, and of the version as it stands."),
    tiles_done=serializers.IntegerField(),
    tiles=serializers.IntegerField(help_text="0 until a worker has planned the run."),
    requested_by=text("Null for the map that follows a version's edits.", allow_null=True),
    created=serializers.DateTimeField(),
    method=text("The engine's."),
    product=text(),
    against=text(allow_null=True),
    poe=number("Null for curves."),
    years=number(),
    area=shape(
        "Area",
        sites=serializers.IntegerField(allow_null=True, help_text="How many were listed; null for a grid."),
        bbox=numbers("Null for California, or for listed sites.", allow_null=True),
        spacing=number(),
    )(),
    settings=shape(
        "Settings",
        imt=texts(),
        levels=numbers(),
        gmm=text(allow_null=True),
        sources=serializers.ListField(child=text(), allow_null=True),
        vs30=number(),
        max_distance=number(),
        truncation=number(),
        point_sources=serializers.BooleanField(),
    )(),
)
Results = shape(
    "Results",
    shapes.Page,
    results=serializers.ListField(
        child=serializers.DictField(),
        help_text="For curves, CurvePoints. For another product, its command's document for each site.",
    ),
)


def find_run(number: int) -> models.Run:
    run = models.Run.objects.select_related("result").filter(pk=number).first()
    if run is None:
        raise Unknown(f"There is no run {number}.")
    return run


def finished_result(run: models.Run) -> models.Result:
    if run.status != "done" or run.result is None:
        raise Failure(409, f"Run {run.pk} is {run.status}, so it has no results. {run.cause}".strip())
    return run.result


def _notes(run: models.Run, is_listed: bool) -> list[str]:
    """A result may be older than an erratum. A list leaves out what takes a pass over every run's sites."""
    if run.result is None:
        return []
    if not is_listed:
        return run_notes(run)
    return list(
        dict.fromkeys([*run.result.notes, *HazardModel.from_changesets(run.changesets).missing_errata()])
    )


def run_document(view: Endpoint, run: models.Run, is_listed: bool = False) -> dict[str, Any]:
    spec, (done, total) = Spec.from_json(run.spec), selectors.progress(run)
    area, settings, is_curves = spec.area, asdict(spec.settings), spec.product == "curves"
    return {
        "id": run.pk,
        "url": view.url("run", run.pk),
        "model": str(HazardModel.from_changesets(run.changesets)),
        "status": run.status,
        "cause": run.cause or None,
        "is_current": selectors.is_current(run),
        "tiles_done": done,
        "tiles": total,
        "requested_by": run.requested_by or None,
        "created": run.created.isoformat(timespec="seconds"),
        "method": run.method,
        "product": spec.product,
        "against": str(HazardModel.from_changesets(list(spec.against))) if spec.against else None,
        "poe": None if is_curves else spec.poe,
        "years": None if is_curves else spec.years,
        "area": {
            "sites": len(area.sites) or None,
            "bbox": area.box,
            "spacing": None if area.sites else area.spacing,
        },
        "settings": {
            option: settings[SETTING_OF.get(option, option)] for option in calculations.Settings().fields
        },
        "notes": _notes(run, is_listed),
    }


def accepted(view: Endpoint, run: models.Run) -> Response:
    document = run_document(view, run)
    return Response(document, 202, headers={"Location": document["url"]})


def _spec(subject: HazardModel, given: dict[str, Any]) -> Spec:
    settings = read_settings(subject, given)
    with blaming("against"):
        against = tuple(calculations.with_hazard(given["against"]).changesets) if "against" in given else ()
    with blaming("sites" if "sites" in given else "spacing"):
        if given.keys() & {"sites", "bbox"}:
            area = Area(
                given.get("spacing", DEFAULT_SPACING), given.get("bbox"), tuple(given.get("sites", ()))
            )
        else:
            area = default_area(subject, given.get("spacing"))
        spec = offered(Face.RUN)[given["product"]].spec(area, settings, given["poe"], given["years"], against)
        area.points()
    return spec


@extend_schema(tags=["runs"])
class Runs(Endpoint):
    @operation("list_runs", {200: shapes.page_of(RunShape)}, query=RunQuery)
    def get(self) -> Response:
        """List runs, newest first."""
        runs = models.Run.objects.select_related("result").defer("result__spec")
        if name := self.query.get("version"):
            with blaming("version"):
                runs = runs.filter(version=find_version(name))
        return Response(page(self, runs, lambda run: run_document(self, run, is_listed=True)))

    @operation(
        "start_run",
        {202: RunShape},
        body=NewRun,
        needs=[RUN],
        errors=[429],
        headers=[LOCATION],
        examples=[
            OpenApiExample(
                "Los Angeles", {"version": "1996", "bbox": [-119, 33.5, -117.5, 34.5]}, request_only=True
            )
        ],
    )
    def post(self) -> Response:
        """Start a run.

        Poll its URL until its status is no longer queued or running.
        """
        with blaming("version"):
            subject = calculations.with_hazard(self.body["version"])
        self.spend(RUN_COST)
        return accepted(self, start_run(subject, _spec(subject, self.body), author=self.author))


@extend_schema(tags=["runs"])
class Run(Endpoint):
    @operation("get_run", {200: RunShape})
    def get(self, run: int) -> Response:
        """Read a run's status and what it is computed from."""
        return Response(run_document(self, find_run(run)))


def _act(view: Endpoint, service: Callable[..., None], number: int) -> models.Run:
    with as_conflict():
        service(find_run(number), author=view.author)
    return find_run(number)


@extend_schema(tags=["runs"])
class Cancel(Endpoint):
    @operation("cancel_run", {200: RunShape}, needs=[RUN], errors=[409])
    def post(self, run: int) -> Response:
        """Cancel a run that is queued or running."""
        return Response(run_document(self, _act(self, cancel_run, run)))


@extend_schema(tags=["runs"])
class Retry(Endpoint):
    @operation("retry_run", {202: RunShape}, needs=[RUN], errors=[409, 429], headers=[LOCATION])
    def post(self, run: int) -> Response:
        """Take up a failed or cancelled run again."""
        self.spend(1)
        return accepted(self, _act(self, retry_run, run))


@extend_schema(tags=["runs"])
class RunResults(Endpoint):
    @operation(
        "get_run_results", {200: Results}, query=paged(default=10_000, most=100_000), errors=[409, 429]
    )
    def get(self, run: int) -> Response:
        """Read the results of a run that is done."""
        result = finished_result(find_run(run))
        self.spend(max(self.query["limit"] // ROWS_PER_COST, 1))
        return Response(page(self, selectors.results(result)))
