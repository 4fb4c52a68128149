"""The compiled loops for a rupture set; `hazard.calc.rupture_sets` says how they fit together."""

import numpy as np

from hazard.calc.compiled import kernel

FAR = np.iinfo(np.int16).max  # the rank of a subsection that is out of a site's reach
MEMO_BITS = 15
BATCH = 65_536  # about the fewest scenarios that are worth a call from Python


@kernel
def rank_subsections(order: np.ndarray, distances: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """From slots in order [site, by Rjb or Rrup, rank], return ranks [slot, site × 2] and distances."""
    sites, _, slots = distances.shape
    ranks = np.full((slots + 1, 2 * sites), FAR, np.int16)
    by_rank = np.empty_like(distances)
    for site in range(sites):
        # A rupture within reach has a subsection within reach, so its Rrup is no more than that one's.
        farthest = -1.0
        for rank in range(slots):
            slot = order[site, 0, rank]
            if distances[site, 0, slot] <= reach:
                ranks[slot, 2 * site], by_rank[site, 0, rank] = rank, distances[site, 0, slot]
                farthest = max(farthest, distances[site, 1, slot])
        for rank in range(slots):
            slot = order[site, 1, rank]
            if distances[site, 1, slot] <= farthest:
                ranks[slot, 2 * site + 1] = rank
                by_rank[site, 1, rank] = distances[site, 1, slot]
                by_rank[site, 2, rank] = distances[site, 2, slot]
    return ranks, by_rank


@kernel
def depth_first(parent: np.ndarray) -> np.ndarray:
    """Return a new number for each node, such that the nodes below it follow it directly."""
    size = np.ones(len(parent) + 1, np.int32)  # the spare last place is the roots' parent
    for node in range(len(parent) - 1, -1, -1):
        size[parent[node]] += size[node]
    number, free = np.empty(len(parent), np.int32), np.zeros(len(parent) + 1, np.int32)
    for node in range(len(parent)):
        number[node] = free[parent[node]]
        free[node] = number[node] + 1
        free[parent[node]] += size[node]
    return number


@kernel
def nearest_states(
    parent: np.ndarray, subsection: np.ndarray, slot_of: np.ndarray, ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's state, and the states: rows holding the least of each column of `ranks` so far.

    `ranks` has a row for each slot, and then one of FAR. Those are also the first states, and nearly every
    node keeps its parent's state or takes its subsection's, so few more are made.
    """
    nowhere, columns = len(ranks) - 1, ranks.shape[1]
    states = np.empty((len(ranks) + len(parent), columns), np.int16)
    for row, column in np.ndindex(ranks.shape):  # a slice assignment takes seconds to compile
        states[row, column] = ranks[row, column]
    made = len(ranks)
    state_of = np.empty(len(parent) + 1, np.int32)
    state_of[-1] = nowhere  # the parent of the roots
    memo = np.full((1 << MEMO_BITS, 2), -1, np.int64)
    for node in range(len(parent)):
        before, slot = np.uint32(state_of[parent[node]]), np.uint32(slot_of[np.uint32(subsection[node])])
        if slot == nowhere:
            state_of[node] = before
            continue
        key = (np.int64(before) << 16) | np.int64(slot)
        place = ((key * 0x1E3779B97F4A7C15) >> 40) & ((1 << MEMO_BITS) - 1)
        if memo[place, 0] != key:
            keeps, takes = False, False
            for column in range(columns):
                keeps |= states[before, column] < ranks[slot, column]
                takes |= ranks[slot, column] < states[before, column]
            memo[place, 0] = key
            memo[place, 1] = made if keeps and takes else slot if takes else before
            if keeps and takes:
                for column in range(columns):
                    states[made, column] = min(states[before, column], ranks[slot, column])
                made += 1
        state_of[node] = memo[place, 1]
    return state_of, states[:made]


@kernel
def group_ruptures(
    state_of: np.ndarray,
    is_near: np.ndarray,
    nowhere: int,
    leaf: np.ndarray,
    classes: np.ndarray,
    rates: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sum rates by state and far class, or by near class if the state `is_near` any site.

    The ruptures come in order of class, and a row of `classes` holds a rupture's far and near one.
    """
    state, member_of, rate = np.empty_like(leaf), np.empty_like(classes), np.empty_like(rates)
    latest, latest_class = np.zeros(len(is_near), np.uint32), np.full(len(is_near), -1, np.int32)
    count = 0
    for rupture in range(len(leaf)):
        mine = np.uint32(state_of[np.uint32(leaf[rupture])])
        own_class = classes[rupture, np.uint8(is_near[mine])]
        if latest_class[mine] == own_class:
            rate[latest[mine]] += rates[rupture]
        elif mine != nowhere:
            state[count], rate[count] = mine, rates[rupture]
            member_of[count, 0], member_of[count, 1] = classes[rupture, 0], classes[rupture, 1]
            latest[mine], latest_class[mine] = count, own_class
            count += 1
    return state[:count], member_of[:count], rate[:count]


@kernel
def merge_groups(
    groups: tuple[np.ndarray, np.ndarray, np.ndarray],
    nearest: np.ndarray,
    by_rank: np.ndarray,
    near_ranks: np.ndarray,
    typical: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Merge the groups of a class that a site sees at the same distances, for as many sites as fill a batch.

    By site, `nearest` holds each state's ranks by Rjb and Rrup, and `by_rank` the Rjb, Rrup and Rx of each
    rank; the first `near_ranks` by Rjb take near classes.
    Return where each site's scenarios stop, the scenarios as rows in the order of `Inputs`, and their rates.
    """
    state, member_of, group_rate = groups
    room, stops = BATCH + len(state), np.empty(len(nearest), np.intp)
    # Indices are unsigned, so that numba does not test each for counting from the end.
    classes, ranks, rates = np.empty(room, np.uint32), np.empty((room, 2), np.uint16), np.empty(room)
    latest, latest_key = np.zeros(by_rank.shape[2], np.uint32), np.empty(by_rank.shape[2], np.int64)
    count, sites = np.uint64(0), 0
    while sites < len(nearest) and count < BATCH:
        least, near = nearest[sites], near_ranks[sites]
        latest_key[:] = -1
        for group in range(len(state)):
            mine = np.uint32(state[group])
            flat, direct = np.uint16(least[mine, 0]), np.uint16(least[mine, 1])
            if flat == FAR:
                continue
            own_class = member_of[group, np.uint8(flat < near)]
            # Whether a group is new cannot be predicted, so it is written out either way, with no branch.
            classes[count], ranks[count, 0], ranks[count, 1], rates[count] = own_class, flat, direct, 0.0
            key = np.int64(own_class) << 16 | np.int64(flat)
            is_new = np.uint64(latest_key[direct] != key)
            place = np.uint64(latest[direct]) + is_new * (count - np.uint64(latest[direct]))
            rates[place] += group_rate[group]
            latest[direct], latest_key[direct] = place, key
            count += is_new
        stops[sites] = count
        sites += 1
    scenarios = np.empty((9, np.int64(count)), np.float32)
    for site in range(sites):
        distances = by_rank[site]
        for i in range(np.uint64(stops[site - 1] if site else 0), np.uint64(stops[site])):
            for row in range(6):
                scenarios[row, i] = typical[classes[i], row]
            scenarios[6, i] = distances[0, ranks[i, 0]]
            scenarios[7, i], scenarios[8, i] = distances[1, ranks[i, 1]], distances[2, ranks[i, 1]]
    return stops[:sites], scenarios, rates[:count]
