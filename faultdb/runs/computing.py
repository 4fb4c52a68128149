"""The work of a run: planning it into tiles, and computing each. Every step may be repeated safely."""

import logging
import time
from collections.abc import Callable

import numpy as np
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.db.models.functions import Now

import hazard
from faultdb.errors import Refusal
from faultdb.faults.arrays import from_bytes, to_bytes
from faultdb.runs import locks
from faultdb.runs.areas import region_warnings
from faultdb.runs.models import Result, Run, Tile
from faultdb.runs.selectors import Curves
from faultdb.runs.specs import Spec, digest
from faultdb.runs.subjects import Subject

MOST_ATTEMPTS = 3
KEEPS_DYING = f"The worker stopped {MOST_ATTEMPTS} times on this step. It may be short of memory or disk."

logger = logging.getLogger(__name__)


def plan(run_id: int, *, wait: bool = False) -> Result | None:
    """Give the run its result, which may be one already computed. Returns it if this call did so."""
    with locks.claim(locks.RUN, run_id, wait=wait) as held:
        waiting = Run.objects.filter(pk=run_id, stop="", result=None)
        if not held or (run := waiting.first()) is None:
            return None
        try:
            if run.attempts >= MOST_ATTEMPTS:
                raise Refusal(KEEPS_DYING)
            if run.method != hazard.METHOD:
                raise Refusal("This worker's engine is not the one that the run was made for. Upgrade both.")
            waiting.update(attempts=F("attempts") + 1)
            result = _result_for(Subject.from_changesets(run.changesets), Spec.from_json(run.spec))
        except (OperationalError, InterfaceError):
            raise  # the sweep tries again
        except Exception as error:
            waiting.update(stop=Run.Stop.FAILED, error=_cause(error))
            return None
        Run.objects.filter(pk=run_id).update(result=result)
        return result


def _cause(error: Exception) -> str:
    if isinstance(error, Refusal | hazard.HazardError):
        return str(error)
    logger.exception("A run failed")
    return f"{type(error).__name__}: {error}"


def _result_for(subject: Subject, spec: Spec) -> Result:
    model = subject.model()
    key = digest(model.digest, spec.as_json(), hazard.METHOD)
    if known := Result.objects.filter(key=key).first():
        return known
    notes = notes_on(subject, spec)
    base = _base_for(subject, spec)
    with transaction.atomic():
        details = {"changesets": subject.changesets, "spec": spec.as_json(), "method": hazard.METHOD}
        result, is_new = Result.objects.get_or_create(
            key=key, defaults=details | {"base": base, "notes": notes}
        )
        if is_new:
            tiles = (to_bytes(sites.astype(np.int32)) for sites in spec.area.tiles())
            Tile.objects.bulk_create(
                Tile(result=result, index=i, sites=sites) for i, sites in enumerate(tiles)
            )
    return result


def _base_for(subject: Subject, spec: Spec) -> Result | None:
    published = subject.published()
    if published is None or published == subject:
        return None
    try:
        base = _result_for(published, spec)
    except hazard.HazardError:  # such as a kind of source that only the draft has
        return None
    return base.base or base  # differences are never chained


def compute_tile(tile_id: int, *, threads: int | None = 1, wait: bool = False) -> None:
    """Compute the tile unless it is done or, without `wait`, being done elsewhere."""
    with locks.claim(locks.TILE, tile_id, wait=wait) as held:
        unfinished = Tile.objects.filter(pk=tile_id, is_done=False)
        if not held or (tile := unfinished.select_related("result__base").first()) is None:
            return
        result = tile.result
        if result.error:
            return
        try:
            if result.method != hazard.METHOD:
                raise Refusal("This worker's engine is not the one that the run was made for. Upgrade both.")
            if result.base:
                compute_tile(
                    result.base.tiles.only("pk").get(index=tile.index).pk, threads=threads, wait=True
                )
                result.base.refresh_from_db()
                if result.base.error:
                    raise Refusal(result.base.error)
            if tile.attempts >= MOST_ATTEMPTS:
                raise Refusal(KEEPS_DYING)
            unfinished.update(attempts=F("attempts") + 1)
            started = time.process_time()
            rates = _rates(result, from_bytes(tile.sites), threads)
        except (OperationalError, InterfaceError):
            raise  # the sweep tries again
        except Exception as error:
            Result.objects.filter(pk=result.pk).update(error=_cause(error))
            return
        except BaseException:  # an orderly stop is no failed attempt
            unfinished.update(attempts=tile.attempts)
            raise
        data = to_bytes(rates) if result.base is None or rates.any() else None
        with transaction.atomic():
            # Tiles finish in turn, so that the last one sees that it is the last.
            Result.objects.select_for_update(no_key=True).only("pk").get(pk=result.pk)
            unfinished.update(is_done=True, data=data, cpu_seconds=time.process_time() - started)
            if not result.tiles.filter(is_done=False).exists():
                Result.objects.filter(pk=result.pk).update(finished=Now())


def _rates(result: Result, sites: np.ndarray, threads: int | None) -> np.ndarray:
    spec = Spec.from_json(result.spec)
    lons, lats = spec.area.points()[sites].T
    model = Subject.from_changesets(result.changesets).model()
    if result.base is None:
        return hazard.hazard_curves(model, lons, lats, spec.settings, threads=threads)
    base = Subject.from_changesets(result.base.changesets).model()
    return hazard.curve_difference(base, model, lons, lats, spec.settings, threads=threads)


def notes_on(subject: Subject, spec: Spec) -> list[str]:
    """What a reader of the result must know. Raises if the model cannot meet the settings."""
    return hazard.check_settings(subject.model(), spec.settings) + region_warnings(
        subject, spec.area.points()
    )


def compute_here(
    subject: Subject, spec: Spec, report: Callable[[int, int], None] = lambda done, total: None
) -> Curves:
    """Every source at every site, in this process, reading and storing no result."""
    model, points, tiles = subject.model(), spec.area.points(), spec.area.tiles()
    rates = np.empty((len(points), len(spec.settings.imts), len(spec.settings.levels)))
    for done, sites in enumerate(tiles):
        report(done, len(tiles))
        rates[sites] = hazard.hazard_curves(model, points[sites, 0], points[sites, 1], spec.settings)
    report(len(tiles), len(tiles))
    return Curves(spec, rates)
