"""The compiled loops of faults and grids. Each has a plain numpy twin in its source's `ruptures`.

They share one file because numba's cache notices changes only in the file of the function it compiled.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from hazard.calc.tables import BLOCK, NEAR_RJB, NODES_PER_OCTAVE, OFFSET
from hazard.geo.surface import Segments
from hazard.geo.traces import EARTH_RADIUS
from hazard.sources.grid import Cells

Array = np.ndarray

kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp", "nnan"})
inline = njit(inline="always")

SHARE, RJB, RRUP, RSEIS, RX, WALL = range(6)
# Floating ruptures are sampled at this share of the distance to the fault, if that is more than their step.
FAR_STEP = 0.1
RADIUS = np.float32(EARTH_RADIUS)
FRACTION_BITS = 23 - int(math.log2(NODES_PER_OCTAVE))
FIRST_NODE = int(np.float32(OFFSET).view(np.int32)) >> FRACTION_BITS


@intrinsic
def _sum_block(
    typing: Any, table: Any, offsets: Any, weights: Any, count: Any, first: Any, width: Any, out: Any
) -> Any:
    """Sum one block of columns over `count` pairs of neighbouring rows, each row by its own weight.

    Written as vector instructions, because numba's own loop keeps the sums in memory.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        table, offsets, weights, out = (
            context.make_array(signature.args[i])(context, builder, values[i]).data for i in (0, 1, 2, 6)
        )
        vector = ir.VectorType(ir.FloatType(), BLOCK)
        zeros, everywhere = ir.Constant(vector, None), ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        totals = [cgutils.alloca_once_value(builder, zeros) for _ in range(2)]
        with cgutils.for_range(builder, values[3]) as loop:
            start = builder.gep(
                table, [builder.add(builder.load(builder.gep(offsets, [loop.index])), values[4])]
            )
            pair = builder.gep(weights, [builder.add(loop.index, loop.index)])
            for which, (place, total) in enumerate(
                zip((start, builder.gep(start, [values[5]])), totals, strict=True)
            ):
                row = builder.load(builder.bitcast(place, vector.as_pointer()), align=4)
                weight = builder.load(builder.gep(pair, [ir.IntType(32)(which)]))
                lane = builder.insert_element(zeros, weight, ir.IntType(32)(0))
                term = builder.fmul(row, builder.shuffle_vector(lane, lane, everywhere))
                builder.store(builder.fadd(builder.load(total), term), total)
        both = builder.fadd(*map(builder.load, totals))
        builder.store(both, builder.bitcast(out, vector.as_pointer()), align=4)

    return types.void(table, offsets, weights, types.intp, types.intp, types.intp, out), generate


@inline
def _add_rows(
    out: Array,
    site: int,
    table: Array,
    offsets: Array,
    weights: Array,
    count: int,
    scale: float,
    block: Array,
) -> None:
    for first in range(0, out.shape[1], BLOCK):
        _sum_block(table, offsets, weights, count, first, table.shape[-1], block)  # type: ignore[call-arg]
        for column in range(min(BLOCK, out.shape[1] - first)):
            out[site, first + column] += scale * block[column]


@inline
def _node(distance: float, nodes: int) -> tuple[int, Any]:
    """Return the distance node at or below a distance, and the fraction of the way to the next."""
    bits = int(np.float32(np.float32(distance) + np.float32(OFFSET)).view(np.int32))
    fraction = np.float32(bits & ((1 << FRACTION_BITS) - 1)) * np.float32(0.5**FRACTION_BITS)
    return min((bits >> FRACTION_BITS) - FIRST_NODE, nodes - 2), fraction


@inline
def _dot(frames: Array, i: Any, axis: int, x: Any, y: Any, z: Any) -> float:
    return frames[i, axis, 0] * x + frames[i, axis, 1] * y + frames[i, axis, 2] * z


@inline
def _arc_per_sine(square: float) -> float:
    """Return arcsin(s) / s from s², within a part in 10,000 out to 2,500 km."""
    return 1 + square * (1 / 6 + square * (3 / 40 + square * 15 / 336))


@inline
def _flatten(frames: Array, i: int, x: float, y: float, z: float) -> tuple[float, float]:
    along, right = _dot(frames, i, 1, x, y, z), _dot(frames, i, 2, x, y, z)
    scale = EARTH_RADIUS * _arc_per_sine(along * along + right * right)
    return scale * along, scale * right


@inline
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def measure_fault(
    vectors: Array,
    sites: Array,
    s: Segments,
    seismogenic_depth: float,
    lengths: Array,
    counts: Array,
    reach: float,
    sightings: Array,
    groups: Array,
    stops: Array,
) -> int:
    """Write the sightings of ruptures `lengths[g]` long at `counts[g]` places, and return the sites done.

    It stops early when `sightings` may fill. The k-th site's rows end at `stops[k]`.
    """
    n, one = np.uintp(len(s.starts)), np.uintp(1)  # unsigned indexes need no wrapping
    starts, ends, most = s.starts, s.starts + s.lengths, counts.sum()
    slacks = ends[-1] - lengths
    extents = slacks * counts / np.maximum(counts - 1, 1) * (counts > 1)
    deepest = (seismogenic_depth - s.tops) / s.sin_dips
    foot, jb, rup, seis, rx, crossings = np.empty((6, n))
    row = np.uintp(0)
    for k, site in enumerate(sites):
        if row + most > len(groups):
            return k
        px, py, pz = vectors[site, 0], vectors[site, 1], vectors[site, 2]
        least = np.inf
        # Across strike, a segment's squared distances are the same for every rupture.
        for i in range(n):
            x, y = _flatten(s.frames, i, px, py, pz)
            top, width, cos, sin = s.tops[i], s.widths[i], s.cos_dips[i], s.sin_dips[i]
            foot[i], rx[i] = starts[i] + x, y if cos >= 0 else -y
            jb[i] = (y - _clip(y, min(width * cos, 0.0), max(width * cos, 0.0))) ** 2
            v = _clip(y * cos - top * sin, 0.0, width)
            rup[i] = (y - v * cos) ** 2 + (top + v * sin) ** 2
            v = _clip(deepest[i], v, width)
            seis[i] = (y - v * cos) ** 2 + max(top + v * sin, seismogenic_depth) ** 2
            least = min(least, jb[i] + (x - _clip(x, 0.0, s.lengths[i])) ** 2)
        least = math.sqrt(least)
        # A fault that only grazes the reach is sampled closely again, to find the part within it.
        per_km = 1 / max(min(FAR_STEP * least, 3 * (reach - least)), 1e-6)
        crossed = _cross(s.ends, s.chord, starts, s.lengths, px, py, pz, crossings) if least < 30 else 0
        for group in range(len(lengths) if least <= reach else 0):
            places = min(counts[group], int(extents[group] * per_km) + 1)
            stride, share = extents[group] / places, 1 / places
            start = (slacks[group] - stride * (places - 1)) / 2
            first, before = np.uintp(0), -1.0
            for place in range(places):
                low = start + place * stride
                high = low + lengths[group]
                while first + one < n and ends[first] <= low:
                    first += one
                to_jb = to_rup = to_seis = across = along = np.inf
                at = first
                while at < n and starts[at] < high:
                    dx = (foot[at] - _clip(foot[at], max(low, starts[at]), min(high, ends[at]))) ** 2
                    across, along = (rx[at], dx) if dx + rup[at] < to_rup else (across, along)
                    to_jb, to_rup = min(to_jb, dx + jb[at]), min(to_rup, dx + rup[at])
                    to_seis = min(to_seis, dx + seis[at])
                    at += one
                kept = share if to_jb <= reach * reach else 0.0
                if places < counts[group] and to_jb > max(reach - stride, 0.0) ** 2:
                    # A sample stands for a stretch of places, and the reach may end within it.
                    spread = stride * math.sqrt(along / to_jb) + 1e-6
                    kept = share * _clip(0.5 + (reach - math.sqrt(to_jb)) / spread, 0.0, 1.0)
                if kept == 0:
                    continue
                wall = 0
                for i in range(crossed):
                    wall ^= low <= crossings[i] < high
                # Ruptures that pass the site look alike, and share a row.
                if to_jb + to_rup + to_seis + wall == before:
                    sightings[row - one, SHARE] += kept
                    continue
                before = to_jb + to_rup + to_seis + wall
                groups[row], sightings[row, SHARE] = group, kept
                sightings[row, RJB] = math.sqrt(np.float32(to_jb))
                sightings[row, RRUP] = math.sqrt(np.float32(to_rup))
                sightings[row, RSEIS] = math.sqrt(np.float32(to_seis))
                sightings[row, RX], sightings[row, WALL] = across, wall
                row += one
        stops[k] = row
    return len(sites)


@kernel
def _cross(
    ends: Array, chord: Array, starts: Array, lengths: Array, x: float, y: float, z: float, crossings: Array
) -> int:
    count = 0
    for i in range(len(starts)):
        a0 = chord[0, 0] * x + chord[0, 1] * y + chord[0, 2] * z
        along = (
            a0 - _dot(ends, i, 0, chord[0, 0], chord[0, 1], chord[0, 2]),
            a0 - _dot(ends, i, 1, chord[0, 0], chord[0, 1], chord[0, 2]),
        )
        if (along[0] >= 0) != (along[1] >= 0):
            share = along[0] / (along[0] - along[1])
            edge = (1 - share) * _dot(ends, i, 0, chord[1, 0], chord[1, 1], chord[1, 2])
            edge += share * _dot(ends, i, 1, chord[1, 0], chord[1, 1], chord[1, 2])
            if chord[1, 0] * x + chord[1, 1] * y + chord[1, 2] * z > edge:
                crossings[count] = starts[i] + share * lengths[i]
                count += 1
    return count


@kernel
def add_sightings(
    out: Array,
    sites: Array,
    stops: Array,
    sightings: Array,
    groups: Array,
    firsts: Array,
    magnitudes: Array,
    rates: Array,
    table: Array,
    layers: Array,
    scale: float,
) -> None:
    """Add sightings to out[site, column]. Group g has the magnitude nodes firsts[g] to firsts[g + 1]."""
    _, depth, nodes, width = table.shape
    by_rjb, by_rrup, by_wall, by_rseis, by_near = layers[0], layers[1], layers[2], layers[3], layers[4]
    room = 512
    offsets = np.empty(room + 4 * len(rates), np.intp)
    weights, block = np.empty((len(offsets), 2), np.float32), np.empty(BLOCK, np.float32)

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
            share, rjb, rseis = sightings[row, SHARE], sightings[row, RJB], sightings[row, RSEIS]
            if by_rjb >= 0:
                count = append(count, row, by_rjb, rjb, share)
            if by_rrup >= 0:
                layer = by_wall if by_wall >= 0 and sightings[row, WALL] else by_rrup
                count = append(count, row, layer, sightings[row, RRUP], share)
            if by_near >= 0 and rjb < NEAR_RJB:
                # Between whole km of Rjb; the term is constant within the first.
                km = int(rjb)
                beyond = share * np.float32(rjb - km if km else 0.0)
                count = append(count, row, by_near + km, rseis, share - beyond)
                count = append(count, row, by_near + km + 1 if km + 1 < NEAR_RJB else by_rseis, rseis, beyond)
            elif by_rseis >= 0:
                count = append(count, row, by_rseis, rseis, share)
            if count >= room:
                _add_rows(out, site, table, offsets, weights, count, scale, block)
                count = 0
        if count:
            _add_rows(out, site, table, offsets, weights, count, scale, block)
        start = stops[k]


@kernel
def add_cells(
    out: Array,
    vectors: Array,
    sites: Array,
    windows: Array,
    cells: Cells,
    half_lengths: Array,
    reach: float,
    table: Array,
    scale: float,
) -> None:
    """Add a grid's cells. `windows[k]` is a site's first and last band, and least and greatest longitude.

    Without `half_lengths`, table[m] sums the magnitudes up to m, by distance to the cell; with them, it
    holds magnitude m alone, by Rjb.
    """
    depth, nodes, width = table.shape
    totals, used = np.zeros((depth, nodes + 1), np.float32), np.zeros(depth, np.bool_)
    offsets, weights = np.empty(depth * nodes, np.intp), np.empty((depth * nodes, 2), np.float32)
    block, distances = np.empty(BLOCK, np.float32), np.empty(len(cells.lons), np.float32)
    for k, site in enumerate(sites):
        px, py, pz = np.float32(vectors[site, 0]), np.float32(vectors[site, 1]), np.float32(vectors[site, 2])
        for band in range(int(windows[k, 0]), int(windows[k, 1]) + 1):
            first = _search(cells.lons, cells.bands[band], cells.bands[band + 1], windows[k, 2])
            stop = _search(cells.lons, first, cells.bands[band + 1], windows[k, 3])
            start, count = np.uintp(first), np.uintp(stop - first)  # unsigned indexes need no wrapping
            for i in range(count):
                dx, dy, dz = (
                    px - cells.xyz[0, start + i],
                    py - cells.xyz[1, start + i],
                    pz - cells.xyz[2, start + i],
                )
                square = dx * dx + dy * dy + dz * dz
                distances[i] = math.sqrt(square) * (RADIUS + square * (RADIUS / np.float32(24)))
            for i in range(count):
                if distances[i] > reach:
                    continue
                cell = start + i
                rate, last = cells.weights[cell], np.uintp(cells.counts[cell] - 1)
                used[last] = True
                if not len(half_lengths):
                    _share(totals, last, distances[i], rate)
                    continue
                x = abs(EARTH_RADIUS * _dot(cells.frames, cell, 1, px, py, pz))
                for m in range(cells.counts[cell]):
                    covered = x * x - max(x - half_lengths[m], 0.0) ** 2
                    _share(totals, m, math.sqrt(np.float32(max(distances[i] ** 2 - covered, 0.0))), rate)
                    used[m] = True
        pairs = 0
        for m in range(depth):
            for node in range(nodes - 2, -1, -2) if used[m] else range(0):
                offsets[pairs] = (m * nodes + node) * width
                weights[pairs, 0], weights[pairs, 1] = totals[m, node], totals[m, node + 1]
                pairs += totals[m, node] + totals[m, node + 1] > 0
                totals[m, node] = totals[m, node + 1] = 0
            used[m] = False
        _add_rows(out, site, table, offsets, weights, pairs, scale, block)


@inline
def _search(values: Array, low: int, high: int, wanted: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low


@inline
def _share(totals: Array, row: Any, distance: Any, rate: Any) -> None:
    node, fraction = _node(distance, totals.shape[1] - 1)
    totals[row, np.uintp(node)] += rate - rate * fraction
    totals[row, np.uintp(node + 1)] += rate * fraction
