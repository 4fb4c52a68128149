"""The work of a run: planning it into tiles, and computing each. Every step may be repeated safely."""

import hashlib
import json
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.db.models.functions import Now

import hazard
from faultdb.errors import Refusal
from faultdb.faults.arrays import from_bytes, to_bytes
from faultdb.products.areas import Area
from faultdb.products.base import Query
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import product_of
from faultdb.products.specs import Spec, digest
from faultdb.runs.models import Result, Run, Tile

RUN_LOCK, TILE_LOCK = 1, 2
MAX_ATTEMPTS = 3
TOO_MANY_ATTEMPTS = f"The worker stopped {MAX_ATTEMPTS} times on this step. Memory or disk may be short."

logger = logging.getLogger(__name__)


@contextmanager
def _claim(kind: int, number: int, *, wait: bool) -> Iterator[bool]:
    """Yields whether this process holds the lock. It dies with its holder, so lost work can be found."""
    key = [kind << 48 | number]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(%s)", key)
        held = cursor.fetchone()[0] is not False
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", key)


def plan(run_id: int, *, wait: bool = False) -> Result | None:
    """Give the run its result, which may be one already computed. Returns it if this call did so."""
    with _claim(RUN_LOCK, run_id, wait=wait) as held:
        waiting = Run.objects.filter(pk=run_id, stop="", result=None)
        if not held or (run := waiting.first()) is None:
            return None
        try:
            if run.attempts >= MAX_ATTEMPTS:
                raise Refusal(TOO_MANY_ATTEMPTS)
            _check_method(run.method)
            waiting.update(attempts=F("attempts") + 1)
            result = _result_for(HazardModel.from_changesets(run.changesets), Spec.from_json(run.spec))
        except (OperationalError, InterfaceError):
            raise  # the sweep tries again
        except Exception as error:
            waiting.update(stop=Run.Stop.FAILED, error=_cause(error))
            return None
        Run.objects.filter(pk=run_id).update(result=result)
        logger.info("Run %s of changeset %s is result %s", run_id, run.changesets, result)
        return result


def _check_method(method: str) -> None:
    if method != hazard.METHOD:
        raise Refusal("This worker's engine is not the one that the run was made for. Upgrade both.")


def _cause(error: Exception) -> str:
    if isinstance(error, Refusal | hazard.HazardError):
        return str(error)
    logger.exception("A run failed")
    if isinstance(error, MemoryError):
        return "The worker ran out of memory."
    return "The worker met an unexpected error; its log has the cause."


def _result_for(model: HazardModel, spec: Spec) -> Result:
    # Curves depend on the earthquakes alone; other products also name faults and read their bounds.
    inputs = model.source_model().digest if spec.is_curves else model.changesets
    key = digest(inputs, spec.as_json(), hazard.METHOD)
    if known := Result.objects.filter(key=key).first():
        return known
    notes = product_of(spec).notes(Query(model, spec))
    base = _base_for(model, spec)
    with transaction.atomic():
        details = {"changesets": model.changesets, "spec": spec.as_json(), "method": hazard.METHOD}
        result, is_new = Result.objects.get_or_create(
            key=key, defaults=details | {"base": base, "notes": notes}
        )
        if is_new:
            tiles = (to_bytes(sites.astype(np.int32)) for sites in spec.area.tiles())
            Tile.objects.bulk_create(
                Tile(result=result, index=i, sites=sites) for i, sites in enumerate(tiles)
            )
    return result


def _base_for(model: HazardModel, spec: Spec) -> Result | None:
    published = model.published()
    if published is None or published == model or not spec.is_curves:
        return None
    try:
        base = _result_for(published, spec)
    except hazard.HazardError:  # such as a kind of source that only the draft has
        return None
    return base.base or base  # differences are never chained


def compute_tile(tile_id: int, *, threads: int | None = 1, wait: bool = False) -> None:
    """Compute the tile unless it is done or, without `wait`, being done elsewhere."""
    with _claim(TILE_LOCK, tile_id, wait=wait) as held:
        unfinished = Tile.objects.filter(pk=tile_id, is_done=False)
        if not held or (tile := unfinished.select_related("result__base").first()) is None:
            return
        if tile.result.error:
            return
        try:
            _check_method(tile.result.method)
            _compute_base_tile(tile, threads)
            if tile.attempts >= MAX_ATTEMPTS:
                raise Refusal(TOO_MANY_ATTEMPTS)
            unfinished.update(attempts=F("attempts") + 1)
            started = time.process_time()
            data = _tile_data(tile.result, from_bytes(tile.sites), threads)
        except (OperationalError, InterfaceError):
            raise  # the sweep tries again
        except Exception as error:
            Result.objects.filter(pk=tile.result_id).update(error=_cause(error))
            return
        except BaseException:  # an orderly stop is no failed attempt
            unfinished.update(attempts=tile.attempts)
            raise
        _store_tile(tile, data, time.process_time() - started)


def _compute_base_tile(tile: Tile, threads: int | None) -> None:
    """A tile that holds a difference needs the same tile of its base."""
    if base := tile.result.base:
        compute_tile(base.tiles.only("pk").get(index=tile.index).pk, threads=threads, wait=True)
        base.refresh_from_db()
        if base.error:
            raise Refusal(base.error)


@transaction.atomic
def _store_tile(tile: Tile, data: bytes | None, cpu_seconds: float) -> None:
    result = tile.result
    # Tiles finish in turn, so that the last one sees that it is the last.
    Result.objects.select_for_update(no_key=True).only("pk").get(pk=result.pk)
    checksum = hashlib.sha256(bytes(tile.sites) + (data or b"")).hexdigest()
    unfinished = result.tiles.filter(is_done=False)
    unfinished.filter(pk=tile.pk).update(is_done=True, data=data, digest=checksum, cpu_seconds=cpu_seconds)
    if not unfinished.exists():
        Result.objects.filter(pk=result.pk).update(finished=Now())
        logger.info("Result %s of changeset %s is finished", result, result.changesets)


def _tile_data(result: Result, sites: np.ndarray, threads: int | None) -> bytes | None:
    spec, model = Spec.from_json(result.spec), HazardModel.from_changesets(result.changesets)
    points = spec.area.points()[sites]
    if not spec.is_curves:
        tile = replace(spec, area=Area(sites=tuple(map(tuple, points.tolist()))))
        return json.dumps(product_of(spec).compute(Query(model, tile))).encode()
    asked = (model.source_model(), points[:, 0], points[:, 1], spec.settings)
    if result.base is None:
        return to_bytes(hazard.hazard_curves(*asked, threads=threads))
    base = HazardModel.from_changesets(result.base.changesets).source_model()
    difference = hazard.curve_difference(base, *asked, threads=threads)
    return to_bytes(difference) if difference.any() else None
