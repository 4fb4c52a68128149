"""The colour classes of maps, shared by pages and files. Both scales suit colour-blind readers."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Scale:
    """One colour more than there are edges: the first and last classes are open."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]


def _sample(name: str, start: float, stop: float, count: int) -> tuple[str, ...]:
    from matplotlib import colormaps, colors

    return tuple(colors.to_hex(colour) for colour in colormaps[name](np.linspace(start, stop, count)))


def ground_motion_scale(largest: float = 1.0) -> Scale:
    """Classes in g. They stretch or shrink by steps for maps whose values are far from 1 g."""
    factor = next((f for f in (0.1, 0.2, 0.5, 1, 2, 3) if largest <= 1.6 * f), 5)
    edges = tuple(round(factor * edge, 3) for edge in (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0))
    return sequential_scale(edges)


def sequential_scale(edges: tuple[float, ...]) -> Scale:
    return Scale(edges, _sample("magma_r", 0.0, 0.82, len(edges) + 1))


def diverging_scale(edges: tuple[float, ...]) -> Scale:
    return Scale(edges, _sample("RdBu_r", 0.0, 1.0, len(edges) + 1))
