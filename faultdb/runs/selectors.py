"""Reading runs and their results."""

import json
from collections.abc import Sequence

import numpy as np
from django.db.models import Count, Q, QuerySet

import hazard
from faultdb.errors import Refusal, Unknown
from faultdb.faults.arrays import from_bytes
from faultdb.faults.selectors.errata import same_hazard_since
from faultdb.faults.selectors.states import State, head
from faultdb.products.base import Row
from faultdb.products.curves import CurveRows, Curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import errata_and_limits
from faultdb.products.registry import product_of
from faultdb.products.sites import numbered
from faultdb.products.specs import Spec
from faultdb.runs.models import Result, Run, Tile
from hazard.calc.curves import target_rate
from hazard.memory import cached

# The measure whose map follows every edit. A map of another is computed when a page asks for it.
USUAL_IMT = "PGA"


def find_run(number: int) -> Run:
    run = Run.objects.select_related("result").filter(pk=number).first()
    if run is None:
        raise Unknown(f"There is no run {number}.")
    return run


def own_maps(imt: str = USUAL_IMT) -> QuerySet[Run]:
    """The runs that are versions' own maps of one intensity measure."""
    return Run.objects.filter(requested_by="", spec__settings__imts=[imt])


def map_run(state: State, imt: str = USUAL_IMT) -> Run | None:
    """The run of the state's own map by this engine. No other is ever that state's current map."""
    runs = own_maps(imt).filter(changesets=[state.changeset], method=hazard.METHOD)
    return runs.select_related("result").first()


def is_usual_map(state: State, imt: str) -> bool:
    """Whether it is the one map of its version that is computed even if no one asks for it."""
    return imt == USUAL_IMT and not state.version.is_archived and state == head(state.version)


def maps_for_strangers() -> int:
    """How many are queued or running."""
    unfinished = Q(result=None) | Q(result__finished=None, result__error="")
    return Run.objects.filter(unfinished, is_for_stranger=True, stop="", method=hazard.METHOD).count()


def latest_finished_map(state: State, imt: str = USUAL_IMT) -> Run | None:
    """The newest map of the state or of an earlier one of its version: what to show, as stale, meanwhile."""
    runs = own_maps(imt).filter(version=state.version, changesets__lte=[state.changeset])
    done = runs.filter(result__finished__isnull=False)
    return done.select_related("result").order_by("-changesets", "-id").first()


def progress(run: Run) -> tuple[int, int]:
    """Tiles done, and in all; (0, 0) before the run is planned."""
    tiles = Tile.objects.filter(result=run.result_id) if run.result_id else Tile.objects.none()
    counts = tiles.aggregate(done=Count("pk", filter=Q(is_done=True)), total=Count("pk"))
    return counts["done"], counts["total"]


def _check_finished(result: Result) -> None:
    if result.finished is None:
        raise Refusal("That result is not finished.")


def curves(result: Result) -> Curves:
    _check_finished(result)
    return _curves(result.key)


def results(result: Result) -> Sequence[Row]:
    """A finished result's rows or documents, in the order of its sites."""
    spec = Spec.from_json(result.spec)
    if spec.is_curves:
        return CurveRows(curves(result))
    _check_finished(result)
    by_site: dict[int, object] = {}
    for sites, data in result.tiles.values_list("sites", "data"):
        by_site |= dict(zip(from_bytes(sites).tolist(), json.loads(bytes(data or b"")), strict=True))
    computed = [by_site[site] for site in sorted(by_site)]
    return product_of(spec).results(numbered(spec.area.points().tolist()), computed)


def run_notes(run: Run) -> list[str]:
    """Its result's notes, with what is known now: a result may be older than an erratum, or be shared."""
    spec = Spec.from_json(run.spec)
    models = [HazardModel.from_changesets(each) for each in (run.changesets, spec.against) if each]
    current = (note for model in models for note in errata_and_limits(model, spec.area.points()))
    return list(dict.fromkeys([*(run.result.visible_notes if run.result else []), *current]))


def is_current(run: Run) -> bool:
    """Whether the run is done and is still of its version as it stands, by this engine."""
    states, is_curves = HazardModel.from_changesets(run.changesets).states, Spec.from_json(run.spec).is_curves

    def stands(state: State) -> bool:
        """Products other than curves also read the sections, which any erratum may have corrected."""
        now = head(state.version)
        return state == now or (is_curves and state.changeset >= same_hazard_since(now))

    return run.status == "done" and run.method == hazard.METHOD and all(map(stands, states))


@cached
def _curves(key: str) -> Curves:
    result = Result.objects.select_related("base").get(key=key)
    spec = Spec.from_json(result.spec)
    shape = (len(spec.area.points()), len(spec.settings.imts), len(spec.settings.levels))
    rates = curves(result.base).rates.copy() if result.base else np.zeros(shape)
    for where, data in result.tiles.exclude(data=None).values_list("sites", "data").iterator(chunk_size=20):
        sites = from_bytes(where)
        rates[sites] = _plus(rates[sites], from_bytes(data or b""))
    rates.flags.writeable = False
    return Curves(spec, rates)


def _plus(rates: np.ndarray, difference: np.ndarray) -> np.ndarray:
    total = rates + difference
    # Where an edit takes away all of a rate, rounding would leave a speck of either sign.
    return np.where(total > -1e-6 * np.minimum(difference, 0), total, 0)


def motions_so_far(result: Result, poe: float, years: float, imt: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The ground motion at each site of a result of curves, and which sites are still to be computed."""
    spec = Spec.from_json(result.spec)
    target_rate(poe, years)
    motions = np.full(len(spec.area.points()), np.nan)
    pending = np.ones(len(motions), bool)
    for index in result.tiles.filter(is_done=True).values_list("index", flat=True):
        sites, values = _tile_motions(result.key, index, poe, years, imt)
        motions[sites], pending[sites] = values, False
    return motions, pending


@cached
def _tile_motions(key: str, index: int, poe: float, years: float, imt: int) -> tuple[np.ndarray, np.ndarray]:
    """A page asks again as each tile arrives, and only that tile is read."""
    tile = Tile.objects.select_related("result").get(result__key=key, index=index)
    rates = None if tile.data is None else from_bytes(tile.data)
    if base := tile.result.base_id:
        whole = from_bytes(Tile.objects.get(result=base, index=index).data or b"")
        rates = whole if rates is None else _plus(whole, rates)
    assert rates is not None, "only a difference can be left out"
    return from_bytes(tile.sites), Curves(Spec.from_json(tile.result.spec), rates).ground_motion(
        poe, years, imt
    )
