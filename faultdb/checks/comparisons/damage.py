"""The hazard map against the area shaken to MMI VII (Petersen and others, 1996, Figure 6)."""

from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from faultdb.checks import plots
from faultdb.checks.cases import WITH_BACKGROUND, Case
from faultdb.checks.catalogs import large_ruptures
from faultdb.checks.results import Flag, Result, Row, Table
from faultdb.formats.maps import Map
from faultdb.products.areas import default_area
from faultdb.products.captions import caption
from faultdb.products.curves import compute_curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import caveats
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Result as StoredResult
from hazard.memory import cached
from hazard.seismicity.shaking import DAMAGING, FIRST_YEAR, MIN_MAGNITUDE, greatest_intensity

COARSER = 4  # than the version's own map
MIN_SKILL = 0.7
MIN_POINTS = 5
BANDS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.6, np.inf)  # g
MODELLED = (
    "The shaken area is modelled from the catalog, not observed: the damage map is not available as data."
)


def stored_map(model: HazardModel) -> StoredResult | None:
    run = selectors.map_run(model.states[0]) if len(model.states) == 1 else None
    return run.result if run and run.status == "done" else None


@cached
def _hazard(model: HazardModel, _times: object) -> Map:
    """PGA at 10% in 50 years: read from the version's own map if that is done, and otherwise computed."""
    area = default_area(model, COARSER * default_area(model).spacing)
    stored = stored_map(model)
    curves = selectors.curves(stored) if stored else compute_curves(model.source_model(), Spec(area))
    points = curves.spec.area.points()
    kept = np.isclose(points / area.spacing, np.round(points / area.spacing), rtol=0).all(axis=1)
    # Off the curve is below its first level, where no source is in reach.
    return Map(points[kept], area.spacing, np.nan_to_num(curves.ground_motion(10, 50)[kept]))


def _by_hazard(grid: Map, is_shaken: np.ndarray) -> Table:
    bands, rows = np.digitize(grid.values, BANDS) - 1, []
    for band, (low, high) in enumerate(pairwise(BANDS)):
        if (here := bands == band).any():
            label = f"{low:g} and up" if high == np.inf else f"{low:g} to {high:g}"
            rows.append(Row([label, int(here.sum()), f"{is_shaken[here].mean():.0%}"]))
    headings = "PGA at 10% in 50 years (g)", f"Points {grid.spacing:g}° apart", "Shaken"
    return Table("By hazard", headings, rows)


def compare(case: Case) -> Result:
    if why := case.version.why_no_map or case.why_no_history:
        return Result(why)
    if not case.model.source_model().sources:
        return Result(f"{case} has no source, and so no hazard.")
    if case.complete is None:
        return Result(f"The published files lack the background of {case.region_name}, so its hazard is low.")
    place = case.region_name + ("" if case.complete is case else f" {WITH_BACKGROUND}")
    grid = _hazard(case.model, case.times)
    inside = shapely.intersects_xy(case.complete.region, *grid.points.T)
    if inside.sum() < 2 * MIN_POINTS:
        return Result(f"Too few points of the {grid.spacing:g}° map lie in {place}: {inside.sum()}.")
    grid = Map(grid.points[inside], grid.spacing, grid.values[inside])
    past = large_ruptures(case.catalog, MIN_MAGNITUDE, FIRST_YEAR)
    is_shaken = greatest_intensity(grid.points, past) >= DAMAGING
    shaken, spared = grid.values[is_shaken], grid.values[~is_shaken]
    if min(len(shaken), len(spared)) < MIN_POINTS:
        return Result(
            f"{len(shaken)} of the {len(is_shaken)} points in {place} were shaken to MMI VII: "
            f"too few of one kind to compare. {MODELLED}"
        )
    skill = float(np.mean(np.sign(shaken[:, None] - spared) + 1) / 2)
    ranking = f"A shaken place has more hazard than an unshaken one {skill:.0%} of the time; chance is 50%."
    method = (
        f"It is where BJF97's median PGA on alluvium, for any of {len(past)} earthquakes from "
        f"M {MIN_MAGNITUDE} since {FIRST_YEAR}, gives an intensity that rounds to VII or more by Wald and "
        "others (1999). An earthquake whose rupture the catalog lacks is a point."
    )
    return Result(
        f"Modelled MMI VII covers {is_shaken.mean():.0%} of {place}. The median hazard is "
        f"{np.median(shaken):.2f} g there and {np.median(spared):.2f} g elsewhere. {ranking}",
        partial(_draw, case, grid, is_shaken),
        [Flag("ranking", MIN_SKILL / max(skill, 0.01), ranking)] if skill < MIN_SKILL else [],
        [_by_hazard(grid, is_shaken)],
        [
            f"{MODELLED} {method}",
            str(caption(case.model, poe=10)),
            *caveats(case.model),
            *case.coverage_notes,
        ],
        {"skill": skill, "shaken": float(is_shaken.mean())},
    )


def _draw(case: Case, grid: Map, is_shaken: np.ndarray, figure: "plots.Figure") -> None:
    hazard, history = figure.subplots(1, 2)
    west, south, east, north = grid.bounds
    where = {"extent": (west, east, south, north), "interpolation": "none", "vmin": 0}
    image = hazard.imshow(grid.raster(), cmap="YlOrRd", vmax=0.8, **where)
    figure.colorbar(image, label="PGA (g)", extend="max", shrink=0.7)
    history.imshow(grid.raster(is_shaken), cmap="Oranges", vmax=1.7, **where)
    large = case.earthquakes[(case.earthquakes.magnitudes >= 6.5) & (case.earthquakes.years >= FIRST_YEAR)]
    history.plot(large.lons, large.lats, "o", color=plots.OBSERVED, markersize=2.5, label="M 6.5 and up")
    history.legend(loc="upper right")
    for axes in (hazard, history):
        plots.draw_map(axes, case.region, ())
    hazard.set(title="Hazard, 10% in 50 years")
    history.set(title="MMI VII or more (modelled, not observed)")
