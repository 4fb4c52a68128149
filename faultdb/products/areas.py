"""The sites of a run: a grid over the state or a box, or a list; and their division into tiles."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from django.contrib.gis.db.models import Extent

from faultdb.errors import Refusal
from faultdb.faults.models import Revision
from faultdb.faults.selectors.sections import revisions
from faultdb.formats.reading.limits import MAX_SITES
from faultdb.formats.sites import Site
from faultdb.products.hazard_models import HazardModel
from faultdb.products.sites import check_site
from faultdb.published.region import CALIFORNIA
from faultdb.published.selectors import outline, published_model, region_of
from hazard.geo.sites import SQUARE
from hazard.memory import cached

DEFAULT_SPACING = 0.05
SITES_PER_TILE = 900
# In degrees: how far a map reaches past a parentless draft's faults, and a site may lie past the state line.
MAP_MARGIN = 0.5
REGION_MARGIN = 0.1
LARGEST_AUTOMATIC_MAP = 40_000
# A small area is drawn on the finest of these grids that gives it at most so many cells.
FINE_SPACINGS = (0.002, 0.005, 0.01, 0.0125, 0.025)
CELLS_OF_A_FINE_GRID = 3000
LARGEST_FINE_BOX = CELLS_OF_A_FINE_GRID * FINE_SPACINGS[-1] ** 2  # in square degrees

Box = tuple[float, ...]  # west, south, east, north


def california() -> shapely.Geometry:
    return outline(CALIFORNIA)


@dataclass(frozen=True)
class Area:
    """With `sites`, those; otherwise the multiples of `spacing` in the box (W, S, E, N) or in California."""

    spacing: float = DEFAULT_SPACING
    box: Box | None = None
    sites: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        for site in self.sites:
            check_site(*site)
        if not 0.0001 <= self.spacing <= 5:
            raise Refusal(f"The spacing is {self.spacing:g}; it must be from 0.0001 to 5 degrees.")
        if self.box:
            west, south, east, north = self.box
            check_site(west, south)
            check_site(east, north)
            if west > east or south > north:
                raise Refusal("A box is WEST,SOUTH,EAST,NORTH, with west before east and south before north.")
        if (size := self.estimated_size()) > MAX_SITES:
            raise Refusal(
                f"That is about {size:,} sites, and a run may have {MAX_SITES:,}. "
                "Choose a wider spacing or a smaller box."
            )

    @classmethod
    def of(cls, sites: Iterable[Site]) -> "Area":
        return cls(sites=tuple((site.lon, site.lat) for site in sites))

    def __str__(self) -> str:
        if self.sites:
            return f"{len(self.sites)} site{'s' * (len(self.sites) > 1)}"
        where = "box {:g}, {:g}, {:g}, {:g}".format(*self.box) if self.box else "California"
        return f"{where} at {self.spacing:g}°"

    def estimated_size(self) -> int:
        if self.sites:
            return len(self.sites)
        if self.box is None:
            return round(california().area / self.spacing**2)
        columns, rows = _multiples(self.box, self.spacing)
        return len(columns) * len(rows)

    @cached
    def points(self) -> np.ndarray:
        """[site, (lon, lat)]; a grid runs west to east, then south to north."""
        if self.sites:
            return np.array(self.sites, dtype=float)
        box = self.box or california().bounds
        axes = [np.round(np.array(steps) * self.spacing, 8) for steps in _multiples(box, self.spacing)]
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        if self.box is None:
            points = points[shapely.intersects_xy(california(), *points.T)]
        if not len(points):
            raise Refusal(f"No grid point falls in {self}; choose a finer spacing.")
        return points

    @cached
    def tiles(self) -> list[np.ndarray]:
        """The indices of each tile's sites. Tiles are compact, so that most sources miss most tiles."""
        points = self.points()

        def halve(sites: np.ndarray) -> list[np.ndarray]:
            if len(sites) <= SITES_PER_TILE:
                return [np.sort(sites)]
            along = points[sites, np.argmax(np.ptp(points[sites], axis=0))]
            # Cuts run between the squares within which the engine shares work.
            squares = np.floor(along / SQUARE + 0.01)
            first = squares < np.median(squares)
            if not 0.25 < first.mean() < 0.75:
                first = along.argsort(kind="stable").argsort() < len(sites) // 2
            return halve(sites[first]) + halve(sites[~first])

        return halve(np.arange(len(points)))


def _multiples(box: Box, spacing: float) -> list[range]:
    """The columns and the rows that fall in the box, counted from longitude and latitude 0."""
    return [
        range(math.ceil(low / spacing - 1e-9), math.floor(high / spacing + 1e-9) + 1)
        for low, high in (box[0::2], box[1::2])
    ]


def _own_box(model: HazardModel) -> Box | None:
    """Round a parentless draft's faults, on half degrees so that most edits leave it alone."""
    if published_model(model.states[0]):  # an imported copy has the region of its original
        return None
    traced = Revision.objects.filter(pk__in=revisions(model.states[0]).values("pk"))
    extent = traced.aggregate(extent=Extent("trace"))["extent"]
    if extent is None:
        return None
    west, south = (math.floor(2 * edge) / 2 - MAP_MARGIN for edge in extent[:2])
    east, north = (math.ceil(2 * edge) / 2 + MAP_MARGIN for edge in extent[2:])
    return max(west, -180), max(south, -90), min(east, 180), min(north, 90)


def default_area(model: HazardModel, spacing: float | None = None, box: Box | None = None) -> Area:
    """The box, if given. Else a published model's region, or a box round a parentless draft's faults."""
    if box:
        return Area(DEFAULT_SPACING if spacing is None else spacing, box)
    box, region = None if model.published() else _own_box(model), region_of(model.states[0])
    if region != CALIFORNIA:
        box = outline(region).bounds
    if spacing is None:
        spacing = DEFAULT_SPACING
        while box and (box[2] - box[0]) * (box[3] - box[1]) / spacing**2 > LARGEST_AUTOMATIC_MAP:
            spacing *= 2
    return Area(spacing, box)


def fitting_spacing(box: Box) -> float:
    """The usual spacing, or a finer one for a box that it would leave with few cells."""
    size = (box[2] - box[0]) * (box[3] - box[1])
    return next((one for one in FINE_SPACINGS if size <= CELLS_OF_A_FINE_GRID * one**2), DEFAULT_SPACING)


def fine_area(box: Box) -> Area:
    """A grid finer than the usual one, whose points enclose the whole of a small box."""
    Area(DEFAULT_SPACING, box)  # which checks the box
    if (spacing := fitting_spacing(box)) == DEFAULT_SPACING:
        raise Refusal(
            f"A finer grid covers at most {LARGEST_FINE_BOX:g} square degrees. Start a run instead."
        )
    low = (round(math.floor(edge / spacing) * spacing, 8) for edge in box[:2])
    high = (round(math.ceil(edge / spacing) * spacing, 8) for edge in box[2:])
    area = Area(spacing, (*low, *high))
    if area.estimated_size() > 2 * CELLS_OF_A_FINE_GRID:
        raise Refusal("That box is too long and narrow for a finer grid. Start a run instead.")
    return area


def region_warnings(model: HazardModel, points: np.ndarray) -> list[str]:
    """Beyond its region a model lacks sources, so its hazard there is too low."""
    box, region = None if model.published() else _own_box(model), region_of(model.states[0])
    covered = shapely.box(*box) if box else outline(region)
    outside = points[~shapely.dwithin(covered, shapely.points(points), REGION_MARGIN)]
    if not len(outside):
        return []
    listed = "; ".join(f"{lon:g},{lat:g}" for lon, lat in outside[:3])
    which = f"Site {listed} is" if len(outside) == 1 else f"{len(outside)} sites (such as {listed}) are"
    where = "the area of its faults" if box else region.name
    lack = "Sources there are missing: hazard is too low."
    if (published := published_model(model.states[0])) and published.beyond:
        lack = f"Its sources stop {published.beyond} km beyond it, so hazard far outside is too low."
    return [f"{which} outside the region of {model} ({where}). {lack}"]
