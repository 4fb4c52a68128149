"""The compiled loops of the tuned path. Each has a plain numpy twin in its source's `ruptures`.

They share one file because numba's cache notices changes only in the file of the function it compiled.
A *sighting* is a rupture position as one site sees it: a row of share, Rjb, Rrup, Rseis, Rx and
hanging-wall flag. Measuring kernels write sightings; `add_sightings` turns them into rates.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from hazard.geometry import EARTH_RADIUS
from hazard.sources.surface import Segments
from hazard.sources.tables import BLOCK, NEAR_RJB, NODES_PER_OCTAVE, OFFSET

Array = np.ndarray

kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp", "nnan"})
inline = njit(inline="always")

SHARE, RJB, RRUP, RSEIS, RX, WALL = range(6)
# Floating ruptures are sampled at this share of the distance to the fault, if that is more than their step.
FAR_STEP = 0.08
FRACTION_BITS = 23 - int(math.log2(NODES_PER_OCTAVE))
FIRST_NODE = int(np.float32(OFFSET).view(np.int32)) >> FRACTION_BITS


@intrinsic
def _sum_block(typing: Any, table: Any, offsets: Any, weights: Any, count: Any, first: Any, out: Any) -> Any:
    """Set out[:BLOCK] to the sum over i < count of weights[i] × table[first + offsets[i]:][:BLOCK].

    Written as vector instructions, because numba's own loop keeps the sum in memory.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        table, offsets, weights, out = (
            context.make_array(signature.args[i])(context, builder, values[i]).data for i in (0, 1, 2, 5)
        )
        vector = ir.VectorType(ir.FloatType(), BLOCK)
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        total = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        with cgutils.for_range(builder, values[3]) as loop:
            offset = builder.add(builder.load(builder.gep(offsets, [loop.index])), values[4])
            row = builder.load(builder.bitcast(builder.gep(table, [offset]), vector.as_pointer()), align=4)
            weight = builder.load(builder.gep(weights, [loop.index]))
            lane = builder.insert_element(ir.Constant(vector, None), weight, ir.IntType(32)(0))
            term = builder.fmul(row, builder.shuffle_vector(lane, lane, everywhere))
            builder.store(builder.fadd(builder.load(total), term), total)
        builder.store(builder.load(total), builder.bitcast(out, vector.as_pointer()), align=4)

    return types.void(table, offsets, weights, types.intp, types.intp, out), generate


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
        _sum_block(table, offsets, weights, count, first, block)  # type: ignore[call-arg]
        for column in range(min(BLOCK, out.shape[1] - first)):
            out[site, first + column] += scale * block[column]


@inline
def _node(distance: float, nodes: int) -> tuple[int, Any]:
    """Return the distance node at or below a distance, and the fraction of the way to the next."""
    bits = int(np.float32(distance + OFFSET).view(np.int32))
    fraction = np.float32(bits & ((1 << FRACTION_BITS) - 1)) * np.float32(0.5**FRACTION_BITS)
    return min((bits >> FRACTION_BITS) - FIRST_NODE, nodes - 2), fraction


@inline
def _dot(frames: Array, i: int, axis: int, x: float, y: float, z: float) -> float:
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
    n = len(s.starts)
    total, most = s.starts[-1] + s.lengths[-1], counts.sum()
    foot, jb, rup, seis, rx, crossings = np.empty((6, n))
    row = 0
    for k, site in enumerate(sites):
        if row + most > len(groups):
            return k
        px, py, pz = vectors[site, 0], vectors[site, 1], vectors[site, 2]
        least = np.inf
        # Across strike, a segment's squared distances are the same for every rupture.
        for i in range(n):
            x, y = _flatten(s.frames, i, px, py, pz)
            top, width, cos, sin = s.tops[i], s.widths[i], s.cos_dips[i], s.sin_dips[i]
            foot[i], rx[i] = s.starts[i] + x, y if cos >= 0 else -y
            jb[i] = (y - _clip(y, min(width * cos, 0.0), max(width * cos, 0.0))) ** 2
            v = _clip(y * cos - top * sin, 0.0, width)
            rup[i] = (y - v * cos) ** 2 + (top + v * sin) ** 2
            v = _clip((seismogenic_depth - top) / sin, v, width)
            seis[i] = (y - v * cos) ** 2 + max(top + v * sin, seismogenic_depth) ** 2
            least = min(least, jb[i] + (x - _clip(x, 0.0, s.lengths[i])) ** 2)
        least = math.sqrt(least)
        crossed = _cross(s.ends, s.chord, s.starts, s.lengths, px, py, pz, crossings) if least < 30 else 0
        for group in range(len(lengths) if least <= reach else 0):
            length, count = lengths[group], counts[group]
            slack = total - length
            step = slack / (count - 1) if count > 1 else 0.0
            places = min(count, int(count * step / (FAR_STEP * least + 1e-9)) + 1)
            stride, share = step * count / places, 1 / places
            start = (slack - stride * (places - 1)) / 2
            first, before = 0, -1.0
            for place in range(places):
                low = start + place * stride
                high = low + length
                while first + 1 < n and s.starts[first + 1] <= low:
                    first += 1
                to_jb = to_rup = to_seis = np.inf
                i = nearest = first
                while i < n and s.starts[i] < high:
                    on = _clip(foot[i], max(low, s.starts[i]), min(high, s.starts[i] + s.lengths[i]))
                    dx = (foot[i] - on) ** 2
                    nearest = i if dx + rup[i] < to_rup else nearest
                    to_jb, to_rup = min(to_jb, dx + jb[i]), min(to_rup, dx + rup[i])
                    to_seis = min(to_seis, dx + seis[i])
                    i += 1
                if to_jb > reach * reach:
                    continue
                wall = 0
                for i in range(crossed):
                    wall ^= low <= crossings[i] < high
                # Ruptures that pass the site look alike, and share a row.
                if to_jb + to_rup + to_seis + wall == before:
                    sightings[row - 1, SHARE] += share
                    continue
                before = to_jb + to_rup + to_seis + wall
                groups[row], sightings[row, SHARE] = group, share
                sightings[row, RJB] = math.sqrt(np.float32(to_jb))
                sightings[row, RRUP] = math.sqrt(np.float32(to_rup))
                sightings[row, RSEIS] = math.sqrt(np.float32(to_seis))
                sightings[row, RX], sightings[row, WALL] = rx[nearest], wall
                row += 1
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
    room = 1024
    offsets, weights = np.empty(room + 8 * len(rates), np.intp), np.empty(room + 8 * len(rates), np.float32)
    block = np.empty(BLOCK, np.float32)
    start = 0
    for k, site in enumerate(sites):
        count = 0
        for row in range(start, stops[k]):
            rjb, share = sightings[row, RJB], sightings[row, SHARE]
            low, high = firsts[groups[row]], firsts[groups[row] + 1]
            for term in range(4):
                distance, part = sightings[row, RJB + min(term, 2)], share
                if term == 0:
                    layer = by_rjb
                elif term == 1:
                    layer = by_wall if by_wall >= 0 and sightings[row, WALL] else by_rrup
                elif by_near < 0 or rjb >= NEAR_RJB:
                    layer = by_rseis if term == 2 else -1
                else:
                    # Between whole km of Rjb; the term is constant within the first.
                    km, beyond = int(rjb) + term - 2, rjb - int(rjb) if rjb >= 1 else np.float32(0)
                    layer = by_near + km if km < NEAR_RJB else by_rseis
                    part = share * (beyond if term == 3 else np.float32(1) - beyond)
                if layer < 0:
                    continue
                node, fraction = _node(distance, nodes)
                for m in range(low, high):
                    offset, rate = ((magnitudes[m] * depth + layer) * nodes + node) * width, rates[m] * part
                    offsets[count], offsets[count + 1] = offset, offset + width
                    weights[count], weights[count + 1] = rate - rate * fraction, rate * fraction
                    count += 2
            if count >= room:
                _add_rows(out, site, table, offsets, weights, count, scale, block)
                count = 0
        if count:
            _add_rows(out, site, table, offsets, weights, count, scale, block)
        start = stops[k]


@kernel
def add_lognormals(
    out: Array,
    imt: int,
    sites: Array,
    rates: Array,
    ln_medians: Array,
    sigmas: Array,
    ln_levels: Array,
    curve: Array,
) -> None:
    """Add ruptures one by one to `out`. `curve` is the survival function from -8 to 8 sigmas."""
    per_sigma = (len(curve) - 1) / 16
    for i, site in enumerate(sites):
        slope = per_sigma / sigmas[i]
        for level in range(len(ln_levels)):
            place = _clip((ln_levels[level] - ln_medians[i]) * slope + 8 * per_sigma, 0.0, len(curve) - 1.001)
            below = int(place)
            if curve[below] == 0:
                break
            out[site, imt, level] += rates[i] * (
                curve[below] + (place - below) * (curve[below + 1] - curve[below])
            )


@kernel
def add_cells(
    out: Array,
    vectors: Array,
    sites: Array,
    windows: Array,
    bands: Array,
    lons: Array,
    frames: Array,
    rates: Array,
    counts: Array,
    half_lengths: Array,
    reach: float,
    table: Array,
    scale: float,
) -> None:
    """Add a grid's cells, which are sorted by band of latitude and then by longitude.

    `windows[k]` is the k-th site's first band, last band, least and greatest longitude. A cell has its
    first `counts[c]` magnitudes. Without `half_lengths`, table[m] sums the magnitudes up to m by distance
    to the cell; with them, it holds magnitude m alone by Rjb, and the cell's frame lies along its strike.
    """
    depth, nodes, width = table.shape
    totals, used = np.zeros((depth, nodes)), np.zeros(depth, np.bool_)
    offsets, weights = np.empty(depth * nodes, np.intp), np.empty(depth * nodes, np.float32)
    block = np.empty(BLOCK, np.float32)
    for k, site in enumerate(sites):
        px, py, pz = vectors[site, 0], vectors[site, 1], vectors[site, 2]
        for band in range(int(windows[k, 0]), int(windows[k, 1]) + 1):
            cell, stop = bands[band], bands[band + 1]
            high = stop
            while cell < high:
                middle = (cell + high) >> 1
                cell, high = (middle + 1, high) if lons[middle] < windows[k, 2] else (cell, middle)
            while cell < stop and lons[cell] <= windows[k, 3]:
                x, y = _flatten(frames, cell, px, py, pz)
                if x * x + y * y <= reach * reach:
                    last = counts[cell] - 1
                    for m in range(0 if len(half_lengths) else last, last + 1):
                        dx = max(abs(x) - half_lengths[m], 0.0) if len(half_lengths) else x
                        node, fraction = _node(math.sqrt(np.float32(dx * dx + y * y)), nodes)
                        totals[m, node] += rates[cell] - rates[cell] * fraction
                        totals[m, node + 1] += rates[cell] * fraction
                        used[m] = True
                cell += 1
        count = 0
        for m in range(depth):
            for node in range(nodes if used[m] else 0):
                offsets[count], weights[count] = (m * nodes + node) * width, totals[m, node]
                count += totals[m, node] > 0
                totals[m, node] = 0.0
            used[m] = False
        _add_rows(out, site, table, offsets, weights, count, scale, block)


@inline
def _to_edge(corners: Array, i: int, a: int, b: int, x: float, y: float, dive: float) -> float:
    """Return the squared distance to the edge between two corners, whose depths count if `dive` is 1."""
    ax, ay, az = corners[i, a, 0] - x, corners[i, a, 1] - y, corners[i, a, 2] * dive
    ex, ey, ez = corners[i, b, 0] - x - ax, corners[i, b, 1] - y - ay, corners[i, b, 2] * dive - az
    t = _clip(-(ax * ex + ay * ey + az * ez) / (ex * ex + ey * ey + ez * ez + 1e-30), 0.0, 1.0)
    return (ax + t * ex) ** 2 + (ay + t * ey) ** 2 + (az + t * ez) ** 2


@inline
def _to_face(corners: Array, i: int, b: int, c: int, x: float, y: float, dive: float) -> float:
    """Return the squared distance to the plane of corners 0, b and c, or inf if its foot is outside them."""
    ax, ay, az = corners[i, 0, 0] - x, corners[i, 0, 1] - y, corners[i, 0, 2] * dive
    ux, uy, uz = corners[i, b, 0] - x - ax, corners[i, b, 1] - y - ay, corners[i, b, 2] * dive - az
    vx, vy, vz = corners[i, c, 0] - x - ax, corners[i, c, 1] - y - ay, corners[i, c, 2] * dive - az
    uu, uv, vv = ux * ux + uy * uy + uz * uz, ux * vx + uy * vy + uz * vz, vx * vx + vy * vy + vz * vz
    au, av, size = ax * ux + ay * uy + az * uz, ax * vx + ay * vy + az * vz, uu * vv - uv * uv
    p, q = av * uv - au * vv, au * uv - av * uu
    if p < 0 or q < 0 or p + q >= size:
        return np.inf
    return max(ax * ax + ay * ay + az * az + (p * au + q * av) / size, 0.0)


@kernel
def measure_interface(
    vectors: Array, sites: Array, frames: Array, corners: Array, window: int, reach: float, sightings: Array
) -> Array:
    """Write the sightings of every run of `window` strips, and return where each site's rows end."""
    n = len(frames)
    squares, stops, row = np.empty((3, n)), np.empty(len(sites), np.intp), 0
    for k, site in enumerate(sites):
        for i in range(n):
            x, y = _flatten(frames, i, vectors[site, 0], vectors[site, 1], vectors[site, 2])
            squares[2, i] = y if corners[i, 3, 1] > 0 else -y
            for dive in range(2):
                least = min(_to_face(corners, i, 1, 2, x, y, dive), _to_face(corners, i, 2, 3, x, y, dive))
                for a, b in ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2)):
                    least = min(least, _to_edge(corners, i, a, b, x, y, dive))
                squares[dive, i] = least
        for first in range(n - window + 1):
            to_jb = to_rup = rx = np.inf
            for i in range(first, first + window):
                rx = squares[2, i] if squares[1, i] < to_rup else rx
                to_jb, to_rup = min(to_jb, squares[0, i]), min(to_rup, squares[1, i])
            if to_jb <= reach * reach:
                sightings[row, SHARE], sightings[row, RJB] = 1 / (n - window + 1), math.sqrt(to_jb)
                sightings[row, RRUP] = sightings[row, RSEIS] = math.sqrt(to_rup)
                sightings[row, RX], sightings[row, WALL] = rx, 0
                row += 1
        stops[k] = row
    return stops
