"""Celery's entry points. They take ids, and do nothing when the work is done or no longer wanted."""

from django.core.management import call_command

from faultdb.celery import app
from faultdb.runs import computing, dispatch, health, services
from faultdb.runs.models import Run


@app.task
def plan_run(run_id: int) -> None:
    if result := computing.plan(run_id):
        dispatch.send_tiles(result)


@app.task
def compute_tile(tile_id: int) -> None:
    if Run.objects.filter(stop="", result__tiles=tile_id).exists():
        computing.compute_tile(tile_id)


@app.task
def sweep() -> None:
    health.beat()
    services.sweep()


@app.task
def prune() -> None:
    services.prune()
    call_command("clearsessions")
