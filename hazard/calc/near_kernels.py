"""The compiled loops that merge the ruptures that no table stands for, by class and nearest subsections."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hazard.calc import lanes
from hazard.calc.cache import Workspace
from hazard.calc.class_kernels import NEAR_KM
from hazard.calc.compiled import Array, fast_kernel, inner_kernel, kernel, part
from hazard.calc.lanes import LANES
from hazard.calc.sorting import order_by
from hazard.calc.states import DIRECT, FLAT, distance_in, rx_in, slot_in

BATCH = 40_000  # about the fewest scenarios that are worth a call from Python
# A view is a number: the slots of least Rjb and Rrup, whether it takes near classes, and the tabled bands.
PAIR_SHIFT, NEAR_BIT, TABLED_MASK = 4, 8, 7


class Groups(NamedTuple):
    """The summed rates of each state's classes, from its gentlest dips on.

    Those of state s start at `firsts[s]`, by far class, and again at `firsts[s + states]`, by near class.
    """

    firsts: Array
    classes: Array  # rows of `typical`, which has only those in use
    bands: Array
    rates: Array
    typical: Array


class Views(NamedTuple):
    """The different ways in which sites see each state. `seen[state, site]` is a site's view."""

    views: Array  # in rising order
    states: Array
    seen: Array


class Scratch(NamedTuple):
    """For one pair of slots: its sites, which of those have one view, and rates by class and site."""

    sites: Array
    mask: Array
    totals: Array
    used: Array  # the class of each row of `totals`
    latest: Array  # one more than each class's row


class Scenarios(NamedTuple):
    """Each one's site, its column of `rows` in the order of `Inputs`, and its rate."""

    owners: Array
    rows: Array
    rates: Array


def merged_scenarios(groups: Groups, states: Array, tabled: Array, space: Workspace) -> Iterator[Scenarios]:
    """Yield batches of the ruptures in the bands that are not `tabled`. Each holds until the next."""
    views, owners, seen = find_views(groups, states, tabled)
    order = np.argsort(views, kind="stable")
    in_order, classes = Views(views[order], owners[order], seen), len(groups.typical)
    width = -(-states.shape[2] // LANES) * LANES
    by_site = np.empty(width, np.uint32), space.array("mask", (width,), np.float32)
    by_class = np.empty(classes + 1, np.uint32), np.zeros(classes, np.uint32)
    scratch = Scratch(*by_site, space.array("totals", (classes, width), np.float32), *by_class)
    room, done = 2 * BATCH, 0
    while done < len(order):
        each = space.array("owners", (room,), np.uint32), space.array("rows", (9, room), np.float32)
        out = Scenarios(*each, space.array("rates", (room,), np.float32))
        after, made = merge_groups(groups, in_order, states, done, scratch, out)
        room, done = room if after > done else 2 * room, after
        yield Scenarios(out.owners[:made], out.rows[:, :made].copy(), out.rates[:made])


@kernel
def group_ruptures(
    states: Array, ruptures: Array, is_near: Array, classes: Array, rates: Array, typical: Array
) -> Groups:
    """Group some ruptures, given with their states, in order of band of dip.

    A row of `classes` holds a rupture's far class, near class and band. Near classes are left out where no
    site `is_near`.
    """
    count, room = len(is_near), 2 * len(ruptures)
    starts, order = order_by(states, count)
    firsts, used = np.zeros(2 * count + 1, np.uint32), np.empty(room + 1, np.uint32)
    numbers, bands, sums = np.empty(room, np.uint32), np.empty(room, np.uint8), np.empty(room)
    latest, made, numbered = np.zeros(len(typical), np.uint32), 0, 0  # `latest` is one more than a group
    for column in range(2):
        for state in range(count):
            first = made
            for i in range(np.intp(starts[state + 1]) - 1, np.intp(starts[state]) - 1, -1):
                if column and not is_near[state]:
                    break
                rupture = ruptures[order[i]]
                own = np.uint32(classes[rupture, column])
                if latest[own] <= first:
                    used[numbered] = own
                    numbers[made] = numbers[latest[own] - 1] if latest[own] else numbered
                    numbered += not latest[own]
                    bands[made], sums[made], latest[own], made = classes[rupture, 2], 0.0, made + 1, made + 1
                sums[np.uint32(latest[own] - 1)] += rates[rupture]
            firsts[column * count + state + 1] = made
    local = np.empty((numbered, typical.shape[1]), np.float32)
    for i, column in np.ndindex(local.shape):
        local[i, column] = typical[used[i], column]
    return Groups(firsts, numbers[:made], bands[:made], sums[:made], local)


@fast_kernel
def find_views(groups: Groups, states: Array, tabled: Array) -> tuple[Array, Array, Array]:
    """Return the parts of `Views`, but with the views in order of state."""
    firsts, bands, sites = groups.firsts, groups.bands, tabled.shape[1]
    seen = np.empty(tabled.shape, np.int64)
    views, owners, count = np.empty(tabled.size, np.int64), np.empty(tabled.size, np.uint32), 0
    for state in range(len(tabled)):
        if firsts[state] == firsts[state + 1]:
            continue
        gentlest = bands[firsts[state]]
        for site in range(sites):
            flat, direct = states[state, FLAT, site], states[state, DIRECT, site]
            is_near = (distance_in(flat) < np.float32(NEAR_KM)) & (rx_in(direct) >= 0)
            view = (
                (slot_in(flat) << 16 | slot_in(direct)) << PAIR_SHIFT
                | is_near * NEAR_BIT
                | tabled[state, site]
            )
            seen[state, site] = view if tabled[state, site] <= gentlest else 0
        view = _least_above(seen[state], 0)
        while view:
            views[count], owners[count], count = view, state, count + 1
            view = _least_above(seen[state], view)
    return views[:count], owners[:count], seen


@part
def _least_above(values: Array, floor: int) -> int:
    """Return 0 if there is none."""
    least = 1 << 62
    for i in range(len(values)):
        least = min(least, values[i] if values[i] > floor else 1 << 62)
    return least & (1 << 62) - 1


@inner_kernel
def merge_groups(
    groups: Groups, views: Views, states: Array, first: int, scratch: Scratch, out: Scenarios
) -> tuple[int, int]:
    """Merge the groups of a class that a site sees at the same slots, from view `first` to a full batch.

    Return the next view, and how many scenarios were written.
    """
    at, made = first, 0
    while at < len(views.views) and made < BATCH:
        pair, stop = views.views[at] >> PAIR_SHIFT, at
        while stop < len(views.views) and views.views[stop] >> PAIR_SHIFT == pair:
            stop += 1
        sites = _sites_of(views, at, stop, pair, scratch.sites)
        classes = _sum_classes(groups, views, at, stop, sites, scratch)
        if made + classes * sites + LANES > len(out.rates):
            _clear(scratch, sites, classes)
            break
        made = _write(
            groups.typical,
            states[pair >> 16, FLAT],
            states[pair & 0xFFFF, DIRECT],
            sites,
            classes,
            scratch,
            out,
            made,
        )
        _clear(scratch, sites, classes)
        at = stop
    return at, made


@part
def _sites_of(views: Views, first: int, stop: int, pair: int, sites: Array) -> int:
    """Write the sites that have any of some views, and return how many they are."""
    seen, count = views.seen, np.uintp(0)
    for site in range(seen.shape[1]):
        sites[site] = 0
    for state in views.states[first:stop]:
        for site in range(seen.shape[1]):
            sites[site] |= seen[state, site] >> PAIR_SHIFT == pair
    for site in range(seen.shape[1]):
        has, sites[count] = sites[site], site
        count += has
    return int(np.intp(count))


@part
def _sum_classes(groups: Groups, views: Views, first: int, stop: int, count: int, scratch: Scratch) -> int:
    """Sum the rates of some views by class and site, and return how many classes they have."""
    firsts, numbers, bands, rates, _ = groups
    sites, mask, totals, used, latest = scratch
    classes, width = np.uint32(0), totals.shape[1]
    for at in range(first, stop):
        view, state = views.views[at], views.states[at]
        for i in range(count):
            mask[i] = views.seen[state, sites[i]] == view
        own = state + len(views.seen) * (view & NEAR_BIT > 0)
        for group in range(firsts[own], firsts[own + 1]):
            if bands[group] < view & TABLED_MASK:
                break
            # Whether a class is new cannot be predicted, so it is written out either way, with no branch.
            number, rate = numbers[group], np.float32(rates[group])
            used[classes], is_new = number, latest[number] == 0
            classes = np.uint32(classes + is_new)
            latest[number] = classes if is_new else latest[number]
            for lane in range(0, count, LANES):
                place = (latest[number] - 1) * width + lane
                lanes.store(totals, place, lanes.add(lanes.load(totals, place), rate, lanes.load(mask, lane)))
    return int(np.intp(classes))


@part
def _write(
    typical: Array,
    flat: Array,
    direct: Array,
    count: int,
    classes: int,
    scratch: Scratch,
    out: Scenarios,
    start: int,
) -> int:
    """Append a scenario for each class and site that has a rate. Return the new end."""
    sites, _, totals, used, _ = scratch
    owners, rows, rates = out
    made = np.uintp(start)
    for row in range(classes):
        before = made
        for i in range(count):
            owners[made], rates[made] = sites[i], totals[row, i]
            made += np.uintp(totals[row, i] != 0)
        for column in range(typical.shape[1]):
            same = lanes.filled(typical[used[row], column])
            for place in range(
                np.intp(before), np.intp(made), LANES
            ):  # it runs past the end, which later ones write over
                lanes.store(rows, column * rows.shape[1] + np.intp(place), same)
    for place in range(np.uintp(start), made):
        site = owners[place]
        rows[6, place], rows[7, place], rows[8, place] = (
            distance_in(flat[site]),
            distance_in(direct[site]),
            rx_in(direct[site]),
        )
    return int(np.intp(made))


@part
def _clear(scratch: Scratch, count: int, classes: int) -> None:
    for row in range(classes):
        scratch.latest[scratch.used[row]] = 0
        for lane in range(0, count, LANES):
            lanes.store(scratch.totals, row * scratch.totals.shape[1] + lane, lanes.zeros())
