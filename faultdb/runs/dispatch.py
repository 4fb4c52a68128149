"""Telling workers about work. A message is only a hint: the sweep finds whatever a lost one named."""

from collections.abc import Iterable

from django.db.models.functions import Now
from kombu.exceptions import ChannelError

from faultdb.celery import app
from faultdb.errors import Refusal
from faultdb.faults.selectors.states import State
from faultdb.runs.broker import say_unsent, using_broker
from faultdb.runs.models import Result, Run
from faultdb.runs.selectors import is_usual_map

# `quick` has a worker to itself. The other worker empties each of the rest before it takes from the next.
QUEUES = QUICK, SHORT, BULK, BACKGROUND = "quick", "short", "bulk", "background"
TILES_OF_A_SHORT_RUN = 2


def _send(task: str, ids: Iterable[int], queue: str) -> None:
    try:
        with using_broker(), app.producer_or_acquire() as producer:
            producer.connection.ensure_connection(max_retries=0)
            for pk in ids:
                app.send_task(
                    f"faultdb.runs.tasks.{task}",
                    [pk],
                    queue=queue,
                    producer=producer,
                    ignore_result=True,
                    retry=False,
                )
    except Refusal as refusal:
        say_unsent(refusal)


def _strangers_queue(run: Run) -> str:
    """Strangers can ask for a map of every state and measure, so only the few usual ones go ahead of runs."""
    (imt,) = run.spec["settings"]["imts"]
    return SHORT if run.version and is_usual_map(State(run.version, run.changesets[0]), imt) else BULK


def planning_queue(run: Run) -> str:
    if run.is_background:
        return BACKGROUND
    return _strangers_queue(run) if run.is_for_stranger else QUICK


def send_run(run: Run) -> None:
    _send("plan_run", [run.pk], queue := planning_queue(run))
    if queue == QUICK and not run.requested_by and run.version and run.version.is_editable:
        _send("prepare_run", [run.pk], QUICK)  # a second core starts at once


def queue_of(result: Result) -> str:
    """That of the most urgent among the runs that share the result."""
    awaited = result.runs.filter(stop="", is_background=False)
    return min((_tiles_queue(run, result) for run in awaited), key=QUEUES.index, default=BACKGROUND)


def _tiles_queue(run: Run, result: Result) -> str:
    if run.is_for_stranger:
        return _strangers_queue(run)
    if not run.requested_by:  # a version's own map, which someone is looking at
        return QUICK if result.base and result.base.finished else SHORT
    return SHORT if result.tiles.count() <= TILES_OF_A_SHORT_RUN else BULK


def send_tiles(result: Result) -> None:
    Result.objects.filter(pk=result.pk).update(queued=Now())
    unfinished = result.tiles.filter(is_done=False).order_by("pk").values_list("pk", flat=True)
    _send("compute_tile", list(unfinished), queue_of(result))


def is_idle(queue: str) -> bool:
    """Whether no message waits in the queue."""
    with using_broker(), app.connection_for_read() as connection:
        connection.ensure_connection(max_retries=0)
        try:
            return connection.default_channel.queue_declare(queue, passive=True).message_count == 0
        except ChannelError:  # in Redis an empty queue does not exist
            return True
