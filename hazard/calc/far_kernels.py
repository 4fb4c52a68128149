"""The compiled loops for a rupture set's far ruptures; `far_table` describes the table that they read."""

import math
from typing import NamedTuple

import numpy as np

from hazard.calc import lanes
from hazard.calc.chances import empty_into
from hazard.calc.class_kernels import BAND_COSINES, NEAR_KM
from hazard.calc.compiled import Array, fast_kernel, inner_kernel, part
from hazard.calc.lanes import LANES
from hazard.calc.sorting import order_by
from hazard.calc.states import DIRECT, FLAT, NO_KEY, distance_in, rx_in

FAR_KM = 30.0  # beyond it the added branches are the same at every distance
BANDS = len(BAND_COSINES) - 1
# Nodes are even in the root of distance, and so nearly even in ln(median). One is on CB14's hinge at 80 km.
ROOT_STEP = 0.55
FIRST_ROOT = math.sqrt(80) - 8 * ROOT_STEP
# A quadratic through a panel's Chebyshev points, as the coefficients of the Bernstein polynomials.
SAMPLES = (1 + math.sqrt(0.75) * np.array([-1.0, 0.0, 1.0])) / 2
BERNSTEIN = np.linalg.inv(np.column_stack([(1 - SAMPLES) ** 2, 2 * SAMPLES * (1 - SAMPLES), SAMPLES**2]))
RUN = 256  # states that take each measure in turn, which keeps its rows in the cache
SUMMED = 32  # states that are summed in single precision


@part
def tabled_bands(rjb: np.float32, rrup: np.float32, rx: np.float32, faded: np.float32) -> np.int32:
    """Return how many bands of dip, from the steepest, a table can stand for at these distances.

    On the hanging wall, cos(dip) × (1 − Rjb / (Rrup + 1)) may be at most `faded`. That is the shape of the
    term of Chiou and Youngs (2014), which fades the slowest.
    """
    one, count = np.float32(1), np.int32(0)
    for band in range(BANDS):
        wall = np.float32(BAND_COSINES[band + 1]) * (rrup + one - rjb)
        count = np.int32(count + ((wall <= faded * (rrup + one)) | (rx < 0)))
    return count if (rjb >= np.float32(FAR_KM)) & (faded > 0) else np.int32(0)


@fast_kernel
def fit_nodes(samples: Array, out: Array) -> None:
    """Turn chances at [row, distance, magnitude], with a spare distance at both ends, into coefficients.

    These overshoot where a truncated tail ends. Holding them at 0 or more keeps every curve so.
    """
    rows, nodes = out.shape[0], out.shape[1]
    step, one = 3 * LANES, np.float32(1)
    for row in range(rows):
        for node in range(nodes):
            at = (row * (nodes + 2) + node + 1) * step
            for coefficient in range(3):
                total = lanes.zeros()
                for sample in range(3):
                    here, weight = at + sample * LANES, np.float32(BERNSTEIN[coefficient, sample])
                    # A B-spline smooths by an eighth of the second difference, which this takes away.
                    beside = lanes.add(
                        lanes.load(samples, here - step), one, lanes.load(samples, here + step)
                    )
                    total = lanes.add(total, weight * np.float32(1.25), lanes.load(samples, here))
                    total = lanes.add(total, weight * np.float32(-0.125), beside)
                lanes.store(out, (row * nodes + node) * step + coefficient * LANES, lanes.positive(total))


@fast_kernel
def view_states(states: Array, faded: np.float32) -> tuple[Array, Array, Array]:
    """Return the `tabled_bands` of each [state, site], which is more than `BANDS` out of reach.

    Also return each state's least of them, and whether a site is near it on the hanging wall.
    """
    tabled = np.empty((len(states), states.shape[2]), np.uint8)
    least, is_near = np.empty(len(states), np.uint8), np.empty(len(states), np.bool_)
    for state in range(len(states)):
        fewest, near = np.int32(BANDS + 1), False
        for site in range(states.shape[2]):
            flat, key = states[state, FLAT, site], states[state, DIRECT, site]
            count = tabled_bands(distance_in(flat), distance_in(key), rx_in(key), faded)
            count = count if flat != NO_KEY else np.int32(BANDS + 1)
            tabled[state, site], fewest = count, min(fewest, count)
            near |= (distance_in(flat) < np.float32(NEAR_KM)) & (rx_in(key) >= 0)
        least[state], is_near[state] = fewest, near
    return tabled, least, is_near


@fast_kernel
def sum_moments(
    state_of: Array, least: Array, leaf: Array, firsts: Array, bands: Array, places: Array, rates: Array
) -> tuple[tuple[Array, Array, Array], tuple[Array, Array]]:
    """Sum rates by state and box. The ruptures of box b start at `firsts[b]`.

    Return the states, the boxes and the sums [1 or top or hypocentre, node of magnitude]; and then the states
    and numbers of the ruptures that some site cannot take from the table.
    """
    state, box, moments = np.empty_like(leaf), np.empty_like(leaf), np.empty((len(leaf), 3, 3))
    left_states, left = np.empty_like(leaf), np.empty(len(leaf), np.uint32)
    mine = np.empty(len(leaf), np.uint32)
    for rupture in range(len(leaf)):
        mine[rupture] = state_of[np.uint32(leaf[rupture])]
    latest, count, leaving = np.zeros(len(least), np.uint32), np.uint32(0), np.uint32(0)
    for own_box in range(len(bands)):
        first, band = count, bands[own_box]
        for rupture in range(firsts[own_box], firsts[own_box + 1]):
            own = mine[rupture]
            if not own:
                continue
            left_states[leaving], left[leaving] = own, rupture
            leaving = np.uint32(leaving + (band >= least[own]))
            if latest[own] <= first:
                state[count], box[count] = own, own_box
                for depth, node in np.ndindex(3, 3):
                    moments[count, depth, node] = 0.0
                latest[own] = count = np.uint32(count + 1)
            at, t, rate = np.uint32(latest[own] - 1), np.float64(places[rupture, 0]), rates[rupture]
            top, hypocentre = np.float64(places[rupture, 1]), np.float64(places[rupture, 2])
            for node, weight in enumerate((rate * (1 - t) * (1 - t), rate * 2 * t * (1 - t), rate * t * t)):
                moments[at, 0, node] += weight
                moments[at, 1, node] += weight * top
                moments[at, 2, node] += weight * hypocentre
    return (state[:count], box[:count], moments[:count]), (left_states[:leaving], left[:leaving])


class Rows(NamedTuple):
    """For each state of a run: the rows of the table that it uses, band by band, with their weights."""

    used: Array  # [place, the row or its distance]
    weights: Array  # [place, node of magnitude]
    ends: Array  # [state, band]: where each starts and ends in those
    latest: Array  # one more than each row's place


class Readers(NamedTuple):
    """For each state of a run: where each site reads its curves, and by what weights."""

    nodes: Array  # [state, distance, site]
    splines: Array  # [state, distance, node, site]
    spans: Array  # [state, distance, first node or stop]


def add_far(
    out: Array, table: tuple[Array, ...], states: Array, tabled: Array, sums: tuple[Array, ...]
) -> None:
    """Add the tabled ruptures to out[packed block, site, lane], from their `sum_moments`.

    A state's rows are summed once, into curves by distance for the bands of dip so far, and every site of the
    block reads those.
    """
    (_, count, nodes, *_), sites = table[0].shape, out.shape[1]
    room = min(BANDS * count, 2 * len(table[2]) * len(table[3])) + 1  # for any one state's rows
    by_place = np.empty((2 * room, 2), np.uint32), np.empty((2 * room, 3))
    rows = Rows(*by_place, np.zeros((RUN, BANDS + 1), np.uint32), np.zeros(count, np.uint32))
    by_site = np.empty((RUN, 2, sites), np.int32), np.empty((RUN, 2, 3, sites), np.float32)
    readers = Readers(*by_site, np.empty((RUN, 2, 2), np.intp))
    scratch = rows, readers, lanes.aligned((sites, LANES)), lanes.aligned((BANDS, 2, nodes, LANES))
    firsts, order = order_by(sums[0], len(states))
    used = np.flatnonzero((np.diff(firsts) > 0) & ((tabled > 0) & (tabled <= BANDS)).any(axis=1))
    _add_states(out, table, states, tabled, (used, firsts, order, *sums[1:]), scratch)


@inner_kernel
def _add_states(
    out: Array,
    table: tuple[Array, ...],
    states: Array,
    tabled: Array,
    sums: tuple[Array, ...],
    scratch: tuple[Rows, Readers, Array, Array],
) -> None:
    values, box_rows, layers, bands = table
    used, firsts, order, boxes, moments = sums
    rows, readers, run, curves = scratch
    first = 0
    while first < len(used):
        count, filled = 0, 0
        while count < min(len(rows.ends), len(used) - first) and 2 * filled <= len(rows.used):
            state, splits = used[first + count], 0
            for site in range(tabled.shape[1]):
                splits |= 1 << tabled[state, site]
            rows.ends[count, 0], entries = filled, order[firsts[state] : firsts[state + 1]]
            _find_rows(rows, count, entries, boxes, moments, box_rows, layers, bands, splits)
            _find_readers(readers, count, states[state], tabled[state], values.shape[2])
            count, filled = count + 1, int(np.intp(rows.ends[count, BANDS]))
        own, first = used[first : first + count], first + count
        for block in range(len(values)):
            for k, state in enumerate(own):
                by_band = _sum_curves(curves, values[block], rows, k, readers.spans[k])
                _read_curves(run, curves, by_band, tabled[state], readers.nodes[k], readers.splines[k])
                if (k + 1) % SUMMED == 0 or k + 1 == len(own):
                    empty_into(out[block], run)


@part
def _find_rows(
    rows: Rows,
    k: int,
    entries: Array,
    boxes: Array,
    moments: Array,
    box_rows: Array,
    layers: Array,
    bands: Array,
    splits: int,
) -> None:
    """Bands are kept apart only where a bit of `splits` says that some site's table ends."""
    used, weights, ends, latest = rows.used, rows.weights, rows.ends[k], rows.latest
    count, band = ends[0], 0
    for entry in entries:
        box = np.uint32(boxes[entry])
        if not splits >> bands[box] + 1 & (1 << BANDS - bands[box]) - 1:
            break
        while band < bands[box]:
            band += 1
            ends[band] = count if splits >> band & 1 else ends[band - 1]
        for layer in range(len(layers)):
            depth = np.uint8(layers[layer, 1])
            for side in range(2 if depth else 1):
                # A row is written out whether it is new or not, with no branch.
                row = np.uint32(box_rows[box, layer, side])
                used[count, 0], used[count, 1] = row, layers[layer, 0]
                weights[count, 0], weights[count, 1], weights[count, 2] = 0.0, 0.0, 0.0
                is_new = latest[row] <= ends[band]
                count = np.uint32(count + is_new)
                latest[row] = count if is_new else latest[row]
                for node in range(3):
                    below = moments[entry, depth, node] if depth else 0.0
                    share = below if side else moments[entry, 0, node] - below
                    weights[np.uint32(latest[row] - 1), node] += share
    for later in range(band + 1, BANDS + 1):
        ends[later] = count
    for place in range(ends[0], count):
        latest[used[place, 0]] = 0


@part
def _find_readers(readers: Readers, k: int, keys: Array, tabled: Array, count: int) -> None:
    nodes, splines, spans = readers.nodes[k], readers.splines[k], readers.spans[k]
    half = np.float32(0.5)
    for to in range(2):
        low, high = np.int32(count), np.int32(0)
        for site in range(len(tabled)):
            root = np.sqrt(distance_in(keys[to, site]))
            place = (root - np.float32(FIRST_ROOT)) * np.float32(1 / ROOT_STEP)
            node = np.int32(place + half)
            beyond, reads = place - np.float32(node), (tabled[site] > 0) & (tabled[site] <= BANDS)
            before, after = half * (half - beyond) * (half - beyond), half * (half + beyond) * (half + beyond)
            splines[to, 0, site], splines[to, 2, site] = before, after
            splines[to, 1, site], nodes[to, site] = np.float32(1) - before - after, node - 1
            low, high = (
                min(low, node if reads else np.int32(count)),
                max(high, node if reads else np.int32(0)),
            )
        spans[to, 0], spans[to, 1] = low - 1, high + 2


@part
def _sum_curves(curves: Array, values: Array, rows: Rows, k: int, spans: Array) -> int:
    """Return where the curves for each count of bands start, from 1, as one 4-bit number each; 0 is none."""
    used, weights, ends = rows.used, rows.weights, rows.ends[k]
    nodes, made, by_band = curves.shape[2], 0, 0
    for band in range(BANDS):
        if ends[band] < ends[band + 1]:
            for to in range(2):
                for node in range(spans[to, 0], spans[to, 1]):
                    at = ((made * 2 + to) * nodes + node) * LANES
                    so_far = lanes.load(curves, at - 2 * nodes * LANES) if made else lanes.zeros()
                    lanes.store(curves, at, so_far)
            for i in range(ends[band], ends[band + 1]):
                row, to = used[i, 0], used[i, 1]
                a, b, c = np.float32(weights[i, 0]), np.float32(weights[i, 1]), np.float32(weights[i, 2])
                for node in range(spans[to, 0], spans[to, 1]):
                    at, here = ((made * 2 + to) * nodes + node) * LANES, (row * nodes + node) * 3 * LANES
                    total = lanes.add(lanes.load(curves, at), a, lanes.load(values, here))
                    total = lanes.add(total, b, lanes.load(values, here + LANES))
                    lanes.store(curves, at, lanes.add(total, c, lanes.load(values, here + 2 * LANES)))
            made += 1
        by_band |= made << 4 * (band + 1)
    return by_band


@part
def _read_curves(
    out: Array, curves: Array, by_band: int, tabled: Array, nodes: Array, splines: Array
) -> None:
    for site in range(len(tabled)):
        made = by_band >> 4 * np.intp(tabled[site]) & 15
        if made:
            total = lanes.load(out, site * LANES)
            for to in range(2):
                at = (((made - 1) * 2 + to) * curves.shape[2] + nodes[to, site]) * LANES
                for node in range(3):
                    total = lanes.add(total, splines[to, node, site], lanes.load(curves, at + node * LANES))
            lanes.store(out, site * LANES, total)
