from itertools import groupby

import numpy as np
import pytest

from hazard.ucerf3.tree import RuptureTree

COUNT = 12


def random_ruptures(seed):
    rng = np.random.default_rng(seed)
    paths = [rng.permutation(COUNT).tolist() for _ in range(3)]
    starts = rng.integers(0, COUNT - 1, 60)
    return [paths[rng.integers(3)][start : rng.integers(start + 1, COUNT + 1)] for start in starts]


def tree_of(ruptures):
    return RuptureTree.of(np.concatenate(ruptures), np.array([len(rupture) for rupture in ruptures]))


def listed(tree):
    def path(node):
        return [] if node < 0 else [*path(tree.parent[node]), int(tree.subsection[node])]

    return [path(leaf) for leaf in tree.leaf]


@pytest.mark.parametrize("seed", range(5))
def test_holds_the_ruptures_with_shared_beginnings_once(seed):
    ruptures = random_ruptures(seed)
    tree = tree_of(ruptures)
    assert listed(tree) == ruptures
    assert len(tree.parent) == len({tuple(r[: n + 1]) for r in ruptures for n in range(len(r))})
    assert listed(tree.only(np.array([7, 3, 40]))) == [ruptures[7], ruptures[3], ruptures[40]]


@pytest.mark.parametrize("seed", range(5))
def test_reduces_both_ways(seed):
    ruptures, rng = random_ruptures(seed), np.random.default_rng(seed)
    tree, values, rates = tree_of(ruptures), rng.random(COUNT), rng.random(len(ruptures))
    assert tree.over_ruptures(np.minimum, values).tolist() == [values[r].min() for r in ruptures]
    expected = [sum(rate for rate, r in zip(rates, ruptures, strict=True) if s in r) for s in range(COUNT)]
    assert tree.over_subsections(rates, COUNT) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_cutting_leaves_the_runs_between_gaps(seed):
    ruptures = random_ruptures(seed)
    gone = np.isin(np.arange(COUNT), np.random.default_rng(seed).choice(COUNT, 1 + seed % 5))
    cut, origins = tree_of(ruptures).without(gone)
    expected = [
        (number, list(run))
        for number, rupture in enumerate(ruptures)
        for is_gap, run in groupby(rupture, gone.__getitem__)
        if gone[rupture].any() and not is_gap
    ]
    assert sorted(zip(origins.tolist(), listed(cut)[len(ruptures) :], strict=True)) == sorted(expected)
    whole = [number for number, rupture in enumerate(ruptures) if not gone[rupture].any()]
    assert [listed(cut)[number] for number in whole] == [ruptures[number] for number in whole]
