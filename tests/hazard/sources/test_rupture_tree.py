import numpy as np
import pytest

from hazard.sources.rupture_tree import RuptureTree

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


@pytest.mark.parametrize("seed", range(5))
def test_gives_back_members_and_ends_after_more_ruptures_are_appended(seed):
    ruptures = random_ruptures(seed) + random_ruptures(seed + 10)
    tree = tree_of(ruptures[:60]).followed_by(tree_of(ruptures[60:]))
    assert listed(tree) == ruptures
    assert tree.members(tree.leaf, np.array(list(map(len, ruptures)))).tolist() == sum(ruptures, [])  # noqa: RUF017
    assert np.transpose(tree.first_two()).tolist() == [[*r, -1][:2] for r in ruptures]
    assert np.transpose(tree.last_two()).tolist() == [[*r[::-1], -1][:2] for r in ruptures]
