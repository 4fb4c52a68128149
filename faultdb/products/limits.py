"""Where a model's hazard is known to be too low, judged by the sources that it holds.

Each zone takes in the sites at which adding the missing sources raises PGA by more than about 3%.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from faultdb.faults.arrays import StoredArrays
from faultdb.faults.models import SourceRevision
from faultdb.faults.selectors.sources import source_revisions
from faultdb.faults.selectors.states import State, loaded_ancestor
from faultdb.products.areas import california, region_warnings
from faultdb.products.hazard_models import HazardModel

# Our own outline: it runs along the Sierra Nevada, west of where the published 1996 grid falls away.
EASTERN_CALIFORNIA = shapely.Polygon(
    [(-122.6, 44), (-122.6, 41), (-120.5, 38), (-118.8, 36.3), (-117, 35.6), (-113, 35), (-113, 44)]
)
NEAR_CASCADIA = shapely.box(-128, 39.0, -120.6, 44)
ABOVE_THE_SLAB = shapely.box(-128, 39.3, -121.6, 44)
# The part of the state line that has another state's known faults near it.
FAULTED_BORDER = shapely.box(-122.6, 34.4, -113, 44)
COLORADO_RIVER = shapely.box(-115.1, 34.3, -113, 35.3)
# In degrees: how far a missing grid, and the sources beyond a border, are felt.
GRID_MARGIN, BORDER_MARGIN = 0.4, 0.65


@dataclass(frozen=True)
class Limit:
    zone: shapely.Geometry
    warning: str


@lru_cache(maxsize=2)
def _near_border(within: shapely.Geometry | None = None) -> shapely.Geometry:
    """Beside the state line, which runs clockwise from the north end of the coast to its south end."""
    mainland = max(shapely.get_parts(california()), key=shapely.area)
    ring = shapely.get_coordinates(shapely.orient_polygons(mainland, exterior_cw=True).exterior)
    ring = np.roll(ring, -np.argmax(ring[:, 1] - 0.1 * ring[:, 0]), axis=0)
    line = shapely.LineString(ring[: np.argmin(ring[:, 1]) + 1]).simplify(0.01)
    return (line if within is None else line & within).buffer(BORDER_MARGIN)


def _fills_the_east(source: SourceRevision) -> bool:
    cells, east = StoredArrays(source.arrays), EASTERN_CALIFORNIA & california()
    covered = shapely.multipoints(np.column_stack([cells["lon"], cells["lat"]])).convex_hull
    return (covered & east).area > east.area / 2


def _limits_of_1996(sources: list[SourceRevision]) -> Iterator[Limit]:
    added = [source for source in sources if source.kind == "background" and source.slug != "background"]
    if any(map(_fills_the_east, added)):
        derived = "The background of eastern California is derived from a catalog; it is not 1996's."
        yield Limit(EASTERN_CALIFORNIA, derived)
    else:
        yield Limit(
            EASTERN_CALIFORNIA.buffer(GRID_MARGIN) | COLORADO_RIVER,
            "The 1996 files lack the eastern background grid, so hazard in eastern California is low. "
            "`faultdb fill-1996` starts a draft that fills it.",
        )


def _limits_of_ucerf3(state: State, sources: list[SourceRevision]) -> Iterator[Limit]:
    if not any(source.form == "interface-tree" for source in sources):
        yield Limit(
            NEAR_CASCADIA,
            f"{state} lacks the Cascadia of the USGS's 2018 model, so its hazard north of 39° N is low. With "
            "the Cascadia of 2002, PGA on the north coast is as much as 38% below that model's.",
        )
    if not {"rupture-set", "mechanism-grid"} <= {s.form for s in sources if s.kind == "neighbours"}:
        yield Limit(
            _near_border(),
            f"{state} lacks sources beyond the state line, so its hazard within about 60 km of Oregon, "
            "Nevada, Arizona and Mexico is low: PGA by up to a third, and by more than half at Reno.",
        )
    yield Limit(
        EASTERN_CALIFORNIA | COLORADO_RIVER,
        "In eastern California, even with the neighbouring states' sources, UCERF3 gives a PGA 12 to 25% "
        "below the USGS's 2018 model. That model counts some background twice; without it the gap is 7 to "
        "13% at Lake Tahoe and Reno, 3 to 7% at Needles, and up to 5% at Alturas and Bishop.",
    )


def _limits(state: State) -> Iterator[Limit]:
    """A draft with no published ancestor makes no claim to be complete."""
    if not state.version.has_map or loaded_ancestor(state) is None:
        return
    sources = list(source_revisions(state).filter(weight__gt=0).defer("spans", "parameters"))
    kinds, recipe = {source.kind for source in sources}, state.version.recipe
    name = "UCERF3" if recipe == "ucerf3" else f"The {recipe} model"
    if recipe == "ucerf3":
        yield from _limits_of_ucerf3(state, sources)
    elif "neighbours" not in kinds:
        yield Limit(
            _near_border(FAULTED_BORDER),
            f"{name} as loaded lacks the faults of the neighbouring states, so its hazard can be low within "
            "about 60 km of Nevada and eastern Oregon.",
        )
    if recipe == "1996":
        yield from _limits_of_1996(sources)
    if "deep" not in kinds:
        yield Limit(
            ABOVE_THE_SLAB,
            f"{name} as loaded lacks the deep earthquakes of the subducting slab, so its hazard in "
            "northwestern California is a few percent low.",
        )


def caveats(subject: HazardModel) -> list[str]:
    """Every known limit of the model, for a reader who sees the whole state."""
    return list(dict.fromkeys(limit.warning for state in subject.states for limit in _limits(state)))


def site_warnings(subject: HazardModel, points: np.ndarray) -> list[str]:
    """The known limits that touch any of the points, [site, (lon, lat)], and which lie outside the region."""
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    warnings = (
        limit.warning
        for state in subject.states
        for limit in _limits(state)
        if shapely.intersects_xy(limit.zone, *points.T).any()
    )
    return [*dict.fromkeys(warnings), *region_warnings(subject, points)]
