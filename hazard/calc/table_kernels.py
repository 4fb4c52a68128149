"""The compiled loops that sum rows of a table, for the ruptures of a surface and for the cells of a grid.

Distance nodes are the float32 numbers with five bits of mantissa, less 4 km: 32 to an octave, 0.125 km
apart at the fault. A kernel reads the node and the fraction beyond it straight from a distance's bits.
"""

import math
from typing import NamedTuple

import numpy as np

from hazard.calc.compiled import Array, Index, fast_kernel, inline
from hazard.calc.distance_kernels import RJB, RRUP, RSEIS, SHARE, WALL
from hazard.geo.traces import EARTH_RADIUS

OFFSET = 4.0
NODES_PER_OCTAVE = 32
FRACTION_BITS = 23 - int(math.log2(NODES_PER_OCTAVE))
FIRST_NODE = int(np.float32(OFFSET).view(np.int32)) >> FRACTION_BITS
NEAR_RJB = 5  # CB03's hanging-wall term has a layer for each km of Rjb below this
RADIUS = np.float32(EARTH_RADIUS)


class Cells(NamedTuple):
    """A grid's cells, by band of latitude and then longitude; band b starts at `bands[b]`.

    `rates[c]` holds cell c's annual rate for each layer of the table, or for the layer `layers[c]` alone.
    """

    bands: Array
    lons: Array
    xyz: Array  # [axis, cell]: the unit vectors of the centres
    along: Array  # [cell, axis]: those along strike
    rates: Array
    layers: Array


class Nodes(NamedTuple):
    """The distances at which a grid's table has rows, and the last of them at or below each standard node."""

    km: Array
    per_km: Array  # one over the gap to the next
    below: Array


def distance_nodes(reach: float) -> np.ndarray:
    octaves = np.arange(int(np.log2((reach + OFFSET) / OFFSET)) + 2)[:, None]
    nodes = (OFFSET * 2.0**octaves * (1 + np.arange(NODES_PER_OCTAVE) / NODES_PER_OCTAVE)).ravel() - OFFSET
    return nodes[: np.searchsorted(nodes, reach) // 2 * 2 + 2]  # rows are summed in pairs


@inline
def _add_rows(
    out: Array,
    site: int,
    table: Array,
    offsets: Array,
    weights: Array,
    count: Index,
    scale: float,
    total: Array,
) -> None:
    """Add `count` pairs of neighbouring rows of a flattened table to out[site], each by its own weight."""
    width, one = np.uintp(len(total)), np.uintp(1)
    for column in range(width):
        total[column] = 0
    # Two pairs at a time halve the passes over `total`; an odd last one is made up with one of no weight.
    offsets[count], weights[count, 0], weights[count, 1] = 0, 0, 0
    for half in range((np.uintp(count) + one) >> one):
        i, j = half + half, half + half + one
        first, second = np.uintp(offsets[i]), np.uintp(offsets[j])
        a, b, c, d = weights[i, 0], weights[i, 1], weights[j, 0], weights[j, 1]
        for column in range(width):
            at, to = first + column, second + column
            total[column] += a * table[at] + b * table[at + width] + (c * table[to] + d * table[to + width])
    for column in range(np.uintp(out.shape[1])):
        out[site, column] += scale * total[column]


@inline
def _node(distance: float | np.float32, nodes: int) -> tuple[int, np.float32]:
    """Return the distance node at or below a distance, and the fraction of the way to the next."""
    bits = int(np.float32(np.float32(distance) + np.float32(OFFSET)).view(np.int32))
    fraction = np.float32(bits & ((1 << FRACTION_BITS) - 1)) * np.float32(0.5**FRACTION_BITS)
    return min((bits >> FRACTION_BITS) - FIRST_NODE, nodes - 2), fraction


@fast_kernel
def add_distances(
    out: Array,
    sites: Array,
    stops: Array,
    rows: Array,
    groups: Array,
    firsts: Array,
    magnitudes: Array,
    rates: Array,
    table: Array,
    layers: Array,
    scale: float,
) -> None:
    """Add a `DistanceHistogram` to out[site, column]. Group g has `magnitudes[firsts[g] : firsts[g + 1]]`."""
    _, depth, nodes, width = table.shape
    by_rjb, by_rrup, by_wall, by_rseis, by_near = layers[0], layers[1], layers[2], layers[3], layers[4]
    room = 512
    offsets = np.empty(room + 4 * len(rates), np.intp)
    weights, total = np.empty((len(offsets), 2), np.float32), np.empty(width, np.float32)
    flat = table.ravel()

    def append(count: int, row: int, layer: int, distance: float, share: float) -> int:
        node, fraction = _node(distance, nodes)
        group = np.uintp(groups[row])
        for m in range(np.uintp(firsts[group]), np.uintp(firsts[group + np.uintp(1)])):
            at, rate = np.uintp(count), rates[m] * share
            offsets[at] = ((magnitudes[m] * depth + layer) * nodes + node) * width
            weights[at, 0], weights[at, 1] = rate - rate * fraction, rate * fraction
            count += 1
        return count

    start = 0
    for k, site in enumerate(sites):
        count = 0
        for row in range(np.uintp(start), np.uintp(stops[k])):
            share, rjb, rseis = rows[row, SHARE], rows[row, RJB], rows[row, RSEIS]
            if by_rjb >= 0:
                count = append(count, row, by_rjb, rjb, share)
            if by_rrup >= 0:
                layer = by_wall if by_wall >= 0 and rows[row, WALL] else by_rrup
                count = append(count, row, layer, rows[row, RRUP], share)
            if by_near >= 0 and rjb < NEAR_RJB:
                # Between whole km of Rjb; the term is constant within the first.
                km = int(rjb)
                beyond = share * np.float32(rjb - km if km else 0.0)
                count = append(count, row, by_near + km, rseis, share - beyond)
                count = append(count, row, by_near + km + 1 if km + 1 < NEAR_RJB else by_rseis, rseis, beyond)
            elif by_rseis >= 0:
                count = append(count, row, by_rseis, rseis, share)
            if count >= room:
                _add_rows(out, site, flat, offsets, weights, count, scale, total)
                count = 0
        if count:
            _add_rows(out, site, flat, offsets, weights, count, scale, total)
        start = stops[k]


@fast_kernel
def add_cells(
    out: Array,
    vectors: Array,
    sites: Array,
    windows: Array,
    cells: Cells,
    half_lengths: Array,
    reach: float,
    nodes: Nodes,
    table: Array,
    scale: float,
) -> None:
    """Sum the cells' rates by distance from each site, and multiply them by table[layer, node, column].

    `windows[k]` is a site's first and last band, and least and greatest longitude. With `half_lengths`, a
    cell's rate goes to every layer up to its own, at the Rjb of a rupture that lies along strike.
    """
    depth, count, width = table.shape
    sums, used = np.zeros((count, depth), np.float32), np.zeros(depth, np.bool_)
    offsets, weights = np.empty(depth * count, np.intp), np.empty((depth * count, 2), np.float32)
    total, distances = np.empty(width, np.float32), np.empty(len(cells.lons), np.float32)
    bands, lons, xyz, along, rates, layers = cells
    km, per_km, below = nodes
    flat, one, spread = table.ravel(), np.uintp(1), np.uintp(rates.shape[1])

    def place(distance: np.float32) -> tuple[np.uintp, np.float32]:
        node = np.uintp(below[np.uintp(_node(distance, len(below) + 1)[0])])
        while km[node + one] < distance:
            node += one
        return node, (distance - km[node]) * per_km[node]

    def share(layer: Index, distance: np.float32, rate: np.float32) -> None:
        node, fraction = place(distance)
        sums[node, layer] += rate - rate * fraction
        sums[node + one, layer] += rate * fraction
        used[layer] = True

    for k, site in enumerate(sites):
        px, py, pz = np.float32(vectors[site, 0]), np.float32(vectors[site, 1]), np.float32(vectors[site, 2])
        used[:] = spread > 1
        for band in range(int(windows[k, 0]), int(windows[k, 1]) + 1):
            first = _search(lons, bands[band], bands[band + 1], windows[k, 2])
            stop = _search(lons, first, bands[band + 1], windows[k, 3])
            start, size = np.uintp(first), np.uintp(stop - first)  # unsigned indexes need no wrapping
            for i in range(size):
                dx, dy, dz = px - xyz[0, start + i], py - xyz[1, start + i], pz - xyz[2, start + i]
                square = dx * dx + dy * dy + dz * dz
                distances[i] = math.sqrt(square) * (RADIUS + square * (RADIUS / np.float32(24)))
            for i in range(size):
                cell, distance = start + i, distances[i]
                if distance > reach:
                    continue
                if len(half_lengths):
                    x = abs(EARTH_RADIUS * (along[cell, 0] * px + along[cell, 1] * py + along[cell, 2] * pz))
                    for layer in range(np.uintp(layers[cell]) + one):
                        covered = x * x - max(x - half_lengths[layer], 0.0) ** 2
                        share(layer, np.sqrt(np.float32(max(distance**2 - covered, 0.0))), rates[cell, 0])
                elif spread == 1:
                    share(np.uintp(layers[cell]), distance, rates[cell, 0])
                else:
                    node, fraction = place(distance)
                    for row, part in ((node, np.float32(1) - fraction), (node + one, fraction)):
                        for layer in range(spread):
                            sums[row, layer] += part * rates[cell, layer]
        pairs = np.uintp(0)
        for layer in range(np.uintp(depth)):
            for pair in range(np.uintp(count // 2 if used[layer] else 0)):
                node = np.uintp(pair + pair)
                offsets[pairs] = (layer * count + node) * width
                weights[pairs, 0], weights[pairs, 1] = sums[node, layer], sums[node + one, layer]
                pairs += np.uintp(sums[node, layer] + sums[node + one, layer] > 0)
                sums[node, layer] = sums[node + one, layer] = 0
        _add_rows(out, site, flat, offsets, weights, pairs, scale, total)


@inline
def _search(values: Array, low: int, high: int, wanted: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low
