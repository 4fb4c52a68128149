"""Celery's entry points. They take ids, and do nothing when the work is done or no longer wanted."""

from celery.signals import worker_process_init
from django.core.management import call_command

from faultdb.celery import app
from faultdb.runs import background, ceiling, computing, dispatch, health, planning, services, warming
from faultdb.runs.models import Run


@worker_process_init.connect
def _warm(**_: object) -> None:
    ceiling.hold()
    if dispatch.QUICK in app.amqp.queues.consume_from:
        warming.in_a_thread(warming.warm_for_edits)


@app.task
def plan_run(run_id: int) -> None:
    if result := planning.plan(run_id):
        dispatch.send_tiles(result)


@app.task
def prepare_run(run_id: int) -> None:
    planning.prepare(run_id)


@app.task
def compute_tile(tile_id: int) -> None:
    if Run.objects.filter(stop="", result__tiles=tile_id).exists():
        computing.compute_tile(tile_id)


@app.task
def sweep() -> None:
    health.beat()
    services.sweep()
    background.start_next_map()


@app.task
def prune() -> None:
    services.prune()
    call_command("clearsessions")
