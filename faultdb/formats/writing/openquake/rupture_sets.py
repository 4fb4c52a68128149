"""A rupture set as a multi-fault source, whose subsections are the kite surfaces of a geometry model."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from faultdb.formats.writing.markup import child
from faultdb.formats.writing.openquake.elements import MESH_KM, add_line, rakes_in_range
from hazard.geo.subsections import ALONG, HEIGHT, LENGTH, ORIGIN, RIGHT, SKEW, SPREAD, TOP, Subsections
from hazard.geo.traces import EARTH_RADIUS
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import MAGNITUDE, RAKE

# OpenQuake takes a yearly rate from the chance of no earthquake, and wants the job to span the same time.
YEARS = 1.0
LEAST_KM = 1.1 * MESH_KM  # OpenQuake refuses a surface that is narrower or shorter than its mesh
RUPTURES_AT_ONCE = 20_000
RUPTURE = (
    b'<multiPlanesRupture probs_occur="%r %r"><magnitude>%g</magnitude><sectionIndexes indexes="%s"/>'
    b"<rake>%g</rake></multiPlanesRupture>\n"
)


def _profiles(subsections: Subsections, number: int) -> np.ndarray:
    """Return [vertex, top or bottom, lon or lat or depth] of a subsection."""
    panels = subsections.panels[:, slice(*np.searchsorted(subsections.owner, [number, number + 1]))]
    origin, along, right = (panels[row : row + 3].T for row in (ORIGIN, ALONG, RIGHT))
    top = EARTH_RADIUS * np.vstack([origin, origin[-1] + along[-1] * panels[LENGTH, -1] / EARTH_RADIUS])
    if (chord := np.linalg.norm(top[-1] - top[0])) < LEAST_KM:
        top = top.mean(axis=0) + np.outer([-0.5, 0.5], top[-1] - top[0]) * LEAST_KM / chord
    # One slope for all of it: OpenQuake's mesh needs profiles of the same length.
    weights = panels[LENGTH] / panels[LENGTH].sum()
    across = weights @ (panels[SKEW, :, None] * along + panels[SPREAD, :, None] * right)
    depth, height = panels[[TOP, HEIGHT]] @ weights
    height = max(height, 1e-6)
    scale = max(LEAST_KM / np.hypot(np.linalg.norm(across), height), 1.0)
    x, y, z = np.moveaxis(np.stack([top, top + scale * across], axis=1), -1, 0)
    depths = np.broadcast_to([depth, depth + scale * height], x.shape)
    profiles = np.stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))), depths], -1)
    return profiles[::-1] if weights @ panels[SPREAD] < -1e-6 else profiles


def add_subsections(model: Element, source: RuptureSet, chosen: np.ndarray) -> np.ndarray:
    """Add those that the chosen ruptures break, and return each one's id: empty if it has no surface."""
    subsections = source.solution.subsections
    is_broken = source.solution.tree.over_subsections(chosen.astype(float), subsections.count) > 0
    ids = np.zeros(subsections.count, "S8")
    for number in np.flatnonzero(is_broken & (subsections.length > 0)).tolist():
        name = f"{source.sections[source.credited[number]]}, subsection {number}"
        ids[number] = b"%d," % len(model)
        surface = child(child(model, "section", id=len(model), name=name), "kiteSurface")
        for profile in _profiles(subsections, number):
            add_line(child(surface, "profile"), profile)
    return ids


def ruptures(source: RuptureSet, chosen: np.ndarray, ids: np.ndarray, weight: float) -> Iterator[bytes]:
    """The chosen ruptures as XML, in pieces: UCERF3's take over 100 MB."""
    tree, table = source.solution.tree, source.solution.table
    counts = tree.over_ruptures(np.add, np.ones(len(ids), int))
    letters = tree.over_ruptures(np.add, np.char.str_len(ids))
    numbers = np.flatnonzero(chosen & (letters > 0))
    for start in range(0, len(numbers), RUPTURES_AT_ONCE):
        batch = numbers[start : start + RUPTURES_AT_ONCE]
        text = ids[tree.members(tree.leaf[batch], counts[batch])].tobytes().replace(b"\0", b"")
        ends = np.cumsum(letters[batch])
        none = np.exp(-weight * source.rates[batch] * YEARS)
        rakes = rakes_in_range(table[RAKE, batch])
        columns = none, table[MAGNITUDE, batch], ends - letters[batch], ends - 1, rakes
        yield b"".join(
            RUPTURE % (chance, 1 - chance, magnitude, text[first:last], rake)
            for chance, magnitude, first, last, rake in zip(*(c.tolist() for c in columns), strict=True)
        )
