"""Runs: hazard that workers compute while the client polls."""

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.exceptions import Conflict, as_conflict, as_field_error
from faultdb.api.filters import RunFilterSet
from faultdb.api.openapi import COMPUTATION_ERRORS, documented, example
from faultdb.api.pagination import ResultPagination, RunPagination
from faultdb.api.serializers.base import ValidatedData
from faultdb.api.serializers.products import find_mapped_model, read_baseline, read_settings
from faultdb.api.serializers.runs import NewRunSerializer, ResultsSerializer, RunSerializer
from faultdb.api.views.base import BaseViewSet
from faultdb.faults.authors import RUN
from faultdb.products.areas import Area, default_area
from faultdb.products.base import Query
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import product_of
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Result, Run
from faultdb.runs.services import cancel_run, retry_run, start_run

RUN_COST = 4  # in curves: its model is built and checked before it is queued
ROWS_PER_COST = 10_000


def finished_result(run: Run) -> Result:
    if run.status != "done" or run.result is None:
        raise Conflict(f"Run {run.pk} is {run.status}, so it has no results. {run.cause}".strip())
    return run.result


def accepted(view: BaseViewSet, run: Run) -> Response:
    data = RunSerializer(run, context=view.get_serializer_context()).data
    return Response(data, 202, headers={"Location": data["url"]})


def _read_spec(model: HazardModel, data: ValidatedData) -> Spec:
    product = data["product"]
    settings, against = read_settings(product, model, data), read_baseline(data)
    with as_field_error("sites" if "sites" in data else "spacing"):
        sites = tuple(data.get("sites", ()))
        area = Area(sites=sites) if sites else default_area(model, data.get("spacing"), data.get("bbox"))
        spec = product.spec(area, settings, data["poe"], data["years"], against, options=data)
        area.points()  # it refuses a grid that has none
    return spec


@extend_schema(tags=["runs"])
@extend_schema_view(
    list=extend_schema("list_runs", description="List runs, newest first."),
    retrieve=extend_schema("get_run", description="Read a run's status and what it is computed from."),
)
class RunViewSet(ListModelMixin, RetrieveModelMixin, BaseViewSet):
    queryset = Run.objects.filter(is_background=False).select_related("result").defer("result__spec")
    serializer_class = RunSerializer
    filterset_class = RunFilterSet
    pagination_class = RunPagination
    write_permissions = [RUN]
    lookup_url_kwarg = "run"
    lookup_value_converter = "int"

    def get_object(self) -> Run:
        return selectors.find_run(self.kwargs["run"])

    @example("Los Angeles", version="1996", bbox=[-119, 33.5, -117.5, 34.5])
    @documented("start_run", {202: RunSerializer}, 429, request=NewRunSerializer)
    def create(self, request: Request) -> Response:
        """Start a run.

        Poll its URL until its status is no longer queued or running.
        """
        data = self.validate_body(NewRunSerializer)
        with as_field_error("version"):
            model = find_mapped_model(data["version"])
        self.throttle(RUN_COST)
        return accepted(self, start_run(model, _read_spec(model, data), author=self.author))

    @documented("cancel_run", {200: RunSerializer}, 409, request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, run: int) -> Response:
        """Cancel a run that is queued or running.

        Cancelling someone else's needs a permission, which every role has unless an administrator removed it.
        """
        with as_conflict():
            cancel_run(self.get_object(), author=self.author)
        return self.retrieve(request)

    @documented("retry_run", {202: RunSerializer}, *COMPUTATION_ERRORS, request=None)
    @action(["post"], detail=True)
    def retry(self, request: Request, run: int) -> Response:
        """Take up a failed or cancelled run again."""
        self.throttle(1)
        with as_conflict():
            retry_run(self.get_object(), author=self.author)
        return accepted(self, self.get_object())


class ResultViewSet(BaseViewSet):
    pagination_class = ResultPagination

    @documented("get_run_results", {200: ResultsSerializer}, *COMPUTATION_ERRORS, tags=["runs"])
    def list(self, request: Request, run: int) -> Response:
        """Read the results of a run that is done."""
        result = finished_result(found := selectors.find_run(run))
        self.throttle(max(self.query["limit"] // ROWS_PER_COST, 1))
        page = self.get_paginated_response(self.paginate_queryset(selectors.results(result))).data
        query = Query(HazardModel.from_changesets(found.changesets), Spec.from_json(found.spec))
        return Response(page | {"caption": product_of(query.spec).caption(query).document()})
