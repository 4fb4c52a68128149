"""A gridded map, its colours, which suit colour-blind readers, and its GeoTIFF, PNG, CSV or contours."""

import csv
import json
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from faultdb.formats.captions import COLUMN, Caption, caption_cells
from faultdb.formats.output import check_destination, inert, replacing
from hazard.records import Trace

CAPTION_WIDTH = 110  # characters in a line under a picture


@dataclass(frozen=True)
class Scale:
    """Classes for pages and files, with one colour more than edges: the first and last classes are open."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]


def _sample(name: str, start: float, stop: float, count: int) -> tuple[str, ...]:
    from matplotlib import colormaps, colors

    return tuple(colors.to_hex(colour) for colour in colormaps[name](np.linspace(start, stop, count)))


def sequential_scale(edges: tuple[float, ...]) -> Scale:
    return Scale(edges, _sample("magma_r", 0.0, 0.82, len(edges) + 1))


def diverging_scale(edges: tuple[float, ...]) -> Scale:
    return Scale(edges, _sample("RdBu_r", 0.0, 1.0, len(edges) + 1))


@dataclass(frozen=True, eq=False)
class Map:
    """Values at points on multiples of `spacing`. NaN marks a flagged point, which is never written as 0."""

    points: np.ndarray
    spacing: float
    values: np.ndarray
    column: str = "value_g"
    title: str = ""
    label: str = ""
    provenance: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    scale: Scale | None = None
    traces: Sequence[Trace] = ()
    outline: shapely.Geometry | None = None
    caption: Caption | None = None
    captions_csv: bool = False  # programs read a map's CSV as three columns of numbers, unless they ask

    def warning_of(self, notes: Iterable[str]) -> "Map":
        """With those notes before its own, each once."""
        return replace(self, notes=list(dict.fromkeys([*notes, *self.notes])))

    def recaptioned(self, **parts: str) -> "Map":
        return replace(self, caption=self.caption and replace(self.caption, **parts))

    @property
    def tags(self) -> dict[str, str]:
        """What an image file says of itself."""
        caption = {"caption": str(self.caption)} if self.caption else {}
        return {"notes": " ".join(self.notes), **self.provenance, **caption}

    @property
    def is_velocity(self) -> bool:
        return self.column.endswith("_cm_s")

    @property
    def usual_size(self) -> float:
        """Of strong shaking: 1 g, or 100 cm/s."""
        return 100.0 if self.is_velocity else 1.0

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges of the cells: west, south, east, north."""
        west, south = self.points.min(axis=0) - self.spacing / 2
        east, north = self.points.max(axis=0) + self.spacing / 2
        return float(west), float(south), float(east), float(north)

    def raster(self, values: np.ndarray | None = None) -> np.ndarray:
        """Rows from north to south, with NaN where there is no point."""
        columns, rows = np.rint((self.points - self.points.min(axis=0)) / self.spacing).astype(int).T
        cells = np.full((rows.max() + 1, columns.max() + 1), np.nan)
        cells[rows.max() - rows, columns] = self.values if values is None else values
        return cells

    def colour_scale(self) -> Scale:
        """Its own, or else classes which stretch or shrink by steps for values far from the usual size."""
        largest = np.nanmax(self.values, initial=0) / self.usual_size
        factor = self.usual_size * next((f for f in (0.1, 0.2, 0.5, 1, 2, 3) if largest <= 1.6 * f), 5)
        edges = tuple(round(factor * edge, 3) for edge in (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0))
        return self.scale or sequential_scale(edges)


def values_on(grid: Map, points: np.ndarray) -> np.ndarray:
    """The map's values at those of the points that it has, and NaN at the rest."""
    if np.array_equal(grid.points, points):
        return grid.values
    known = dict(zip(map(tuple, grid.points.round(6).tolist()), grid.values.tolist(), strict=True))
    return np.array([known.get(tuple(point), np.nan) for point in points.round(6).tolist()])


def percent_change(old: Map, new: Map) -> Map:
    change = 100 * (new.values / values_on(old, new.points) - 1)
    scale = diverging_scale((-20, -10, -5, -2, -0.5, 0.5, 2, 5, 10, 20))  # no change is the middle class
    return replace(new, values=change, column="change_percent", label="Change (%)", scale=scale)


def csv_table(grid: Map, *, with_notes: bool = False) -> list[tuple[object, ...]]:
    """The headings and the rows. The first row has the notes: in a column of their own, or in the caption."""
    (lons, lats), count = grid.points.T.tolist(), len(grid.values)
    values = ["" if math.isnan(value) else format(value, ".7g") for value in grid.values.tolist()]
    columns = {"lon": lons, "lat": lats, grid.column: values}
    if with_notes:
        columns["notes"] = [inert(" ".join(grid.notes)), *[""] * (count - 1)]
    if grid.caption and (with_notes or grid.captions_csv):
        columns[COLUMN] = caption_cells(grid.caption, count, () if with_notes else grid.notes)
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def _write_csv(grid: Map, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(csv_table(grid))


def _write_geotiff(grid: Map, path: Path) -> None:
    import rasterio

    cells = grid.raster().astype("float32")
    west, _, _, north = grid.bounds
    layout = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": "float32"}
    transform = rasterio.Affine(grid.spacing, 0, west, 0, -grid.spacing, north)
    with rasterio.MemoryFile() as memory:  # GDAL does not report a full disk
        with memory.open(
            driver="GTiff", crs="EPSG:4326", transform=transform, nodata=np.nan, compress="deflate", **layout
        ) as file:
            file.write(cells, 1)
            file.set_band_description(1, grid.label)
            file.update_tags(title=grid.title, **grid.tags)
        path.write_bytes(memory.read())


def _write_png(grid: Map, path: Path) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import BoundaryNorm, ListedColormap
    from matplotlib.figure import Figure

    scale = grid.colour_scale()
    west, south, east, north = grid.bounds
    figure = Figure(figsize=(7.2, 7.8), dpi=130, layout="constrained")
    axes = figure.subplots()
    where = {"extent": (west, east, south, north), "interpolation": "nearest"}
    flagged = grid.raster(np.where(np.isnan(grid.values), 1.0, np.nan))
    axes.imshow(flagged, cmap=ListedColormap(["#b0b0b0"]), **where)  # type: ignore[arg-type]
    norm = BoundaryNorm(scale.edges, len(scale.colours), extend="both")
    image = axes.imshow(grid.raster(), cmap=ListedColormap(scale.colours), norm=norm, **where)  # type: ignore[arg-type]
    if grid.outline is not None:
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_parts(grid.outline.boundary)]
        axes.add_collection(LineCollection(rings, colors="#555555", linewidths=0.6))
    axes.add_collection(LineCollection(list(grid.traces), colors="black", linewidths=0.45))
    margin = 0.02 * max(east - west, north - south)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
    axes.set(aspect=1 / math.cos(math.radians((south + north) / 2)), xlabel="Longitude", ylabel="Latitude")
    axes.set_title(grid.title, parse_math=False)
    figure.colorbar(image, label=grid.label, ticks=scale.edges, format="%g", shrink=0.6)
    notes = " ".join([*grid.notes, *["Grey cells have no value."] * bool(np.isnan(grid.values).any())])
    caption = "\n".join(textwrap.fill(str(text), CAPTION_WIDTH) for text in (grid.caption, notes) if text)
    figure.supxlabel(caption, fontsize=8, parse_math=False)
    # With a fixed aspect and a long caption, the layout can push the title past the figure's edge.
    figure.savefig(path, format="png", bbox_inches="tight", metadata={"Title": grid.title, **grid.tags})


def contour_lines(grid: Map, decimals: int = 5) -> dict[float, list[list[list[float]]]]:
    """The lines at each edge of the map's colour classes. They stop at points that have no value."""
    import contourpy

    cells = grid.raster()[::-1]
    if min(cells.shape) < 2:
        return {}
    west, south = grid.points.min(axis=0)
    lons = west + grid.spacing * np.arange(cells.shape[1])
    lats = south + grid.spacing * np.arange(cells.shape[0])
    contours = contourpy.contour_generator(lons, lats, np.ma.masked_invalid(cells), line_type="Separate")
    return {
        level: lines
        for level in grid.colour_scale().edges
        if (lines := [np.round(line, decimals).tolist() for line in contours.lines(level)])  # type: ignore[arg-type]
    }


def _write_contours(grid: Map, path: Path) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {grid.column: level},
            "geometry": {"type": "MultiLineString", "coordinates": lines},
        }
        for level, lines in contour_lines(grid).items()
    ]
    about = {"title": grid.title, "units": grid.label, "notes": list(grid.notes), **grid.provenance}
    caption = {"caption": grid.caption.document(), "description": str(grid.caption)} if grid.caption else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **about, **caption, "features": features}))


WRITERS: dict[str, Callable[[Map, Path], None]] = {
    ".tif": _write_geotiff,
    ".tiff": _write_geotiff,
    ".png": _write_png,
    ".csv": _write_csv,
    ".geojson": _write_contours,
}


def write_map(grid: Map, path: Path) -> None:
    check_destination(path, WRITERS)
    with replacing(path) as draft:
        WRITERS[path.suffix.lower()](grid, draft)
