"""Starting, stopping, recovering and pruning runs."""

import time
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q
from django.db.models.functions import Now
from django.utils import timezone

import hazard
from faultdb.errors import Busy, NotAllowed, Refusal
from faultdb.faults.authors import CANCEL_ANY, RUN, Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.errata import same_hazard_since
from faultdb.faults.selectors.states import State, head
from faultdb.products.areas import default_area
from faultdb.products.base import Progress, Query, no_progress
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import product_of
from faultdb.products.specs import Spec
from faultdb.runs import computing, dispatch, planning
from faultdb.runs.models import IdempotencyKey, Result, Run, Tally, Tile
from faultdb.runs.selectors import (
    USUAL_IMT,
    is_usual_map,
    latest_finished_map,
    map_run,
    maps_for_strangers,
    own_maps,
    progress,
)
from hazard.recipes.registry import RATES_ONLY

LOST_AFTER = timedelta(seconds=5)
MOST_MAPS_FOR_STRANGERS = 6  # under way at once


@transaction.atomic
def start_run(model: HazardModel, spec: Spec, *, author: Author) -> Run:
    """Queue a run. Settings that the model cannot meet are refused here, not by a worker later."""
    author.require(RUN)
    product_of(spec).notes(Query(model, spec))
    run = Run.objects.create(
        version=model.states[0].version if len(model.states) == 1 else None,
        changesets=model.changesets,
        spec=spec.as_json(),
        method=hazard.METHOD,
        requested_by=author.name,
    )
    transaction.on_commit(partial(dispatch.send_run, run))
    return run


@transaction.atomic
def ensure_map(
    state: State, imt: str = USUAL_IMT, *, in_background: bool = False, for_stranger: bool = False
) -> Run:
    """The run of the state's own map, queued now if there is none or if a later edit had stopped it.

    Asking for one that is under way in the background moves it ahead of other runs, and so does asking for
    a stranger's when signed in.
    """
    if not state.version.has_map:
        raise Refusal(state.version.why_no_map)
    run = map_run(state, imt)
    is_new_work = run is None or run.status == Run.Stop.SUPERSEDED
    is_rationed = for_stranger and is_new_work and not is_usual_map(state, imt)
    if is_rationed and maps_for_strangers() >= MOST_MAPS_FOR_STRANGERS:
        raise Busy("The workers are busy with other visitors' maps. Wait, or sign in.")
    if run is None:
        spec = Spec(default_area(HazardModel.of(state)), hazard.Settings(imts=(imt,)))
        details = {"version": state.version, "spec": spec.as_json(), "is_background": in_background}
        details["is_for_stranger"] = for_stranger
        earlier = latest_finished_map(state, imt) if state.version.is_loaded else None
        is_same = earlier and (earlier.method, earlier.spec) == (hazard.METHOD, details["spec"])
        if earlier and is_same and earlier.changesets[0] >= same_hazard_since(state):
            details["result"] = earlier.result  # the errata since then moved no hazard
        run, _ = own_maps(imt).get_or_create(
            changesets=[state.changeset], method=hazard.METHOD, defaults=details
        )
        transaction.on_commit(partial(dispatch.send_run, run))
    elif run.status == Run.Stop.SUPERSEDED:
        _resume(run, for_stranger)
    elif not in_background and run.status in ("queued", "running"):
        _hurry(run, for_stranger)
    return run


def _hurry(run: Run, for_stranger: bool) -> None:
    if run.is_background or (run.is_for_stranger and not for_stranger):
        unchanged = Q(pk=run.pk, is_background=run.is_background, is_for_stranger=run.is_for_stranger)
        is_hurried = Run.objects.filter(unchanged).update(is_background=False, is_for_stranger=for_stranger)
        run.refresh_from_db()  # it may have been planned meanwhile
        if is_hurried:
            _send(run)


@transaction.atomic
def keep_map_current(version: Version) -> None:
    """Compute the version's map as it stands, and drop the unfinished maps of its earlier states."""
    if version.has_map:
        run = ensure_map(head(version))
        earlier = version.runs.filter(
            requested_by="", stop="", result__finished=None, changesets__lt=run.changesets
        )
        earlier.update(stop=Run.Stop.SUPERSEDED)


def may_cancel(run: Run, author: Author) -> bool:
    return author.user is None or author.name == run.requested_by or author.user.has_perm(CANCEL_ANY)


def cancel_run(run: Run, *, author: Author) -> None:
    author.require(RUN)
    if not run.requested_by:
        raise Refusal(f"Run {run.pk} keeps the map of {run.version} current, and cannot be cancelled.")
    if not may_cancel(run, author):
        raise NotAllowed(f"{run.requested_by} started run {run.pk}, and you may cancel only your own.")
    if run.status not in ("queued", "running"):
        raise Refusal(f"Run {run.pk} is {run.status}, so there is nothing to cancel.")
    Run.objects.filter(pk=run.pk, stop="").update(  # of two who cancel at once, the first is recorded
        stop=Run.Stop.CANCELLED, cancelled_by=author.name, cancelled_at=timezone.now()
    )
    run.refresh_from_db(fields=["stop", "cancelled_by", "cancelled_at"])


@transaction.atomic
def retry_run(run: Run, *, author: Author) -> None:
    """Take up a failed or cancelled run again. Its finished tiles are kept."""
    author.require(RUN)
    if run.status in ("queued", "running", "done"):
        raise Refusal(f"Run {run.pk} is {run.status}, so there is nothing to retry.")
    if run.method != hazard.METHOD:
        raise Refusal(f"Run {run.pk} was made for an earlier engine. Start a new run.")
    _resume(run)


def _resume(run: Run, for_stranger: bool = False) -> None:
    run.stop, run.error, run.attempts, run.is_background = "", "", 0, False
    run.is_for_stranger = for_stranger
    run.save(update_fields=["stop", "error", "attempts", "is_background", "is_for_stranger"])
    if run.result:
        _forget_failure(run.result)
    _send(run)


def _send(run: Run) -> None:
    if run.result is None:
        transaction.on_commit(partial(dispatch.send_run, run))
    else:
        transaction.on_commit(partial(dispatch.send_tiles, run.result))


def _forget_failure(result: Result) -> None:
    both = [result.pk, result.base_id or result.pk]
    Result.objects.filter(pk__in=both).update(error="")
    Tile.objects.filter(result__in=both, is_done=False).update(attempts=0)
    result.error = ""


def finish_run(run: Run, report: Progress = no_progress) -> Result:
    """Work on the run in this process, beside whatever workers are up, until it is done."""
    planned = planning.plan(run.pk, wait=True)
    run.refresh_from_db()
    if run.result is None:
        raise Refusal(f"Run {run.pk} is {run.status}. {run.error}")
    _forget_failure(run.result)
    if planned:
        dispatch.send_tiles(planned)
    while run.status == "running":
        # Workers start at the first tile, and this process at the last.
        for tile in run.result.tiles.filter(is_done=False).order_by("-pk").values_list("pk", flat=True):
            report(*progress(run))
            computing.compute_tile(tile, threads=None)
        run.refresh_from_db()
        run.result.refresh_from_db()
        time.sleep(0.05 if run.status == "running" else 0)
    if run.status != "done":
        raise Refusal(f"Run {run.pk} is {run.status}. {run.cause}")
    report(*progress(run))
    return run.result


def sweep() -> None:
    """Find the work that a crash or a lost message left undone, and queue it again."""
    edited = (
        Version.objects.filter(is_loaded=False, is_archived=False)
        .exclude(recipe__in=("", RATES_ONLY))
        .annotate(last=Max("changesets__number"))
    )
    mapped = set(own_maps().values_list("version").annotate(Max("changesets__0")))
    for version in edited:
        if (version.pk, version.last) not in mapped:
            keep_map_current(version)

    # While messages wait in a queue, nothing shows that this work's are not among them.
    idle = {queue: dispatch.is_idle(queue) for queue in dispatch.QUEUES}
    for run in Run.objects.filter(stop="", result=None, created__lt=Now() - LOST_AFTER):
        if idle[dispatch.planning_queue(run)]:
            dispatch.send_run(run)
    wanted = Q(pk__in=Run.objects.filter(stop="").values("result"), finished=None, error="")
    for result in Result.objects.filter(wanted, queued__lt=Now() - LOST_AFTER).select_related("base"):
        if idle[dispatch.queue_of(result)]:
            dispatch.send_tiles(result)


@transaction.atomic
def prune() -> int:
    """Delete the runs older than FAULTDB_KEEP_DAYS but each version's newest map, then the results
    that no run and no difference needs. Returns how many results went; they can be computed again."""
    old = Now() - timedelta(days=settings.FAULTDB_KEEP_DAYS)
    maps = own_maps().filter(version__is_archived=False).order_by("version_id", "-changesets", "-id")
    newest, newest_finished = (
        rows.distinct("version_id").values("pk") for rows in (maps, maps.exclude(result__finished=None))
    )
    Run.objects.filter(created__lt=old).exclude(pk__in=newest).exclude(pk__in=newest_finished).delete()
    deleted = 0
    for _ in ("differences", "the bases that they leave unused"):
        unused = Result.objects.filter(runs=None, differences=None, queued__lt=old)
        deleted += unused.delete()[1].get("runs.Result", 0)
    Tally.objects.filter(expires__lt=Now()).delete()
    IdempotencyKey.objects.filter(expires__lt=Now()).delete()
    return deleted
