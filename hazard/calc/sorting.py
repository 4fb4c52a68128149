"""Sorting for many small whole numbers, several times as fast as numpy's general sorts."""

import numpy as np

from hazard.calc.compiled import Array, kernel

SCATTER = 0x1E3779B97F4A7C15  # multiplying by it spreads near numbers over a table
FIRST_SIZE = 1 << 17


@kernel
def order_by(keys: Array, count: int) -> tuple[Array, Array]:
    """Return where each key below `count` starts, and the stable order that sorts the keys."""
    firsts, order = np.zeros(count + 2, np.uint32), np.empty(len(keys), np.uint32)
    for key in keys:
        firsts[np.uint32(key + 2)] += 1
    for key in range(count):
        firsts[key + 2] += firsts[key + 1]
    for i, key in enumerate(keys):
        order[firsts[np.uint32(key + 1)]] = i
        firsts[np.uint32(key + 1)] += 1
    return firsts[:-1], order


def distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the different keys in order, and each key's place among them. No key may be negative."""
    keys, numbers, size = keys.astype(np.int64, copy=False), np.empty(len(keys), np.int32), FIRST_SIZE
    # Most keys are repeated many times, and a small table stays in the processor's cache.
    while (count := _number(keys, numbers, found := np.empty(size // 2, np.int64))) < 0:
        size *= 16
    order, places = np.argsort(found[:count]), np.empty(count, np.int32)
    places[order] = np.arange(count)
    _renumber(numbers, places)
    return found[order], numbers


@kernel
def _number(keys: Array, numbers: Array, found: Array) -> int:
    """Write the different keys as they first come, and each key's place among them.

    Return how many they are, or -1 if they do not fit in `found`, which is a power of two long.
    """
    table, count = np.zeros(2 * len(found), np.uint32), 0  # one more than a place in `found`
    mask = len(table) - 1
    for i, key in enumerate(keys):
        at = (key ^ key >> 29) * SCATTER >> 32 & mask
        while table[at] and found[table[at] - 1] != key:
            at = at + 1 & mask
        if not table[at]:
            if count == len(found):
                return -1
            found[count], table[at], count = key, count + 1, count + 1
        numbers[i] = table[at] - 1
    return count


@kernel
def _renumber(numbers: Array, places: Array) -> None:
    for i in range(len(numbers)):
        numbers[i] = places[np.uint32(numbers[i])]
