"""Compiled passes over a `RuptureTree`. They do what its own methods do, several times as fast.

The tree's methods need no compiler, so that building a model or computing it plainly never waits for one.
"""

import numpy as np

from hazard.calc.compiled import Array, kernel
from hazard.sources.rupture_tree import ROOT, RuptureTree


def over_ruptures(tree: RuptureTree, values: np.ndarray, *, least: bool = False) -> np.ndarray:
    """Return the sum, or the `least`, of a value of each subsection over each rupture."""
    return _along(tree.parent, tree.subsection, tree.leaf, values.astype(float, copy=False), least)


def over_subsections(tree: RuptureTree, values: np.ndarray, count: int) -> np.ndarray:
    return _onto(tree.parent, tree.subsection, tree.leaf, values, count)


def only(tree: RuptureTree, ruptures: np.ndarray) -> RuptureTree:
    return RuptureTree(*_pruned(tree.parent, tree.subsection, tree.leaf.take(ruptures)))


@kernel
def _along(parent: Array, subsection: Array, leaf: Array, values: Array, least: bool) -> Array:
    so_far, found = np.empty(len(parent) + 1), np.empty(len(leaf))
    so_far[ROOT] = np.inf if least else 0.0
    for node in range(len(parent)):
        before, value = so_far[parent[node]], values[np.uint16(subsection[node])]
        so_far[node] = min(before, value) if least else before + value
    for rupture in range(len(leaf)):
        found[rupture] = so_far[np.uint32(leaf[rupture])]
    return found


@kernel
def _onto(parent: Array, subsection: Array, leaf: Array, values: Array, count: int) -> Array:
    through, sums = np.zeros(len(parent) + 1), np.zeros(count)
    for rupture in range(len(leaf)):
        through[np.uint32(leaf[rupture])] += values[rupture]
    for node in range(len(parent) - 1, -1, -1):
        own = through[np.uint32(node)]
        through[parent[node]] += own
        sums[np.uint16(subsection[np.uint32(node)])] += own
    return sums


@kernel
def _pruned(parent: Array, subsection: Array, ends: Array) -> tuple[Array, Array, Array]:
    number = np.zeros(len(parent) + 1, np.int32)  # at first, whether a node is kept
    for end in ends:
        number[end] = 1
    for node in range(len(parent) - 1, -1, -1):
        number[parent[node]] |= number[node]
    parents, subsections, count = np.empty_like(parent), np.empty_like(subsection), 0
    number[ROOT] = ROOT
    for node in range(len(parent)):
        parents[count], subsections[count] = number[parent[node]], subsection[node]
        number[node], count = count, count + number[node]
    for rupture in range(len(ends)):
        ends[rupture] = number[ends[rupture]]
    return parents[:count], subsections[:count], ends
