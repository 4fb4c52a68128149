"""What the checks' plots share. Each becomes an image that a page or a file can hold in itself."""

import base64
import io
import math
import threading
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from hazard.geo.traces import Line
from hazard.records import Section

if TYPE_CHECKING:  # matplotlib is slow to import, and most commands draw nothing
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MODEL, OBSERVED, FLAGGED, PLATE, QUIET = "#0b5c9c", "#1c2733", "#c2410c", "#2f8f5b", "#98a2ad"
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "faultdb",
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_drawing = threading.Lock()  # matplotlib's style is global


def as_image(draw: Callable[["Figure"], None]) -> str:
    """An SVG as a data URL."""
    import matplotlib
    from matplotlib.figure import Figure

    text = io.BytesIO()
    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the reader's browser sets the text
        figure = Figure(figsize=(9.6, 4.6), layout="constrained")
        draw(figure)
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(text.getvalue()).decode()}"


def logarithmic(axes: "Axes", *names: str) -> None:
    for name in names:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter("{x:g}")
        axis.set_ticks([], minor=True)


def draw_lines(
    axes: "Axes", lines: Iterable[Line | np.ndarray], colour: str, width: float, label: str | None = None
) -> None:
    parts = [np.vstack([line, [np.nan, np.nan]]) for line in lines]
    if parts:
        axes.plot(*np.vstack(parts).T, color=colour, linewidth=width, label=label)


def draw_map(
    axes: "Axes", region: shapely.Geometry, sections: Iterable[Section], margin: float = 0.3
) -> None:
    if region.area:
        rings = shapely.get_parts(region.simplify(0.01).boundary)
        draw_lines(axes, map(shapely.get_coordinates, rings), OBSERVED, 0.6)
    draw_lines(axes, (section.trace for section in sections if section.trace), QUIET, 0.6)
    west, south, east, north = region.bounds
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
    axes.set(aspect=1 / math.cos(math.radians((south + north) / 2)), xlabel="Longitude", ylabel="Latitude")
