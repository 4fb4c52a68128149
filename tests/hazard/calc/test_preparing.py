"""The compiled shortcuts in preparing a rupture set, each held to the slow way."""

import numpy as np
import pytest

from hazard import Settings
from hazard.calc import tree_kernels
from hazard.calc.chances import pack, packed_blocks, unpacked
from hazard.calc.lanes import LANES
from hazard.calc.rupture_sets import BLOCK_SITES, _close_sites
from hazard.calc.sorting import FIRST_SIZE, distinct
from hazard.geo.sites import Sites
from hazard.sources.rupture_tree import RuptureTree


@pytest.mark.parametrize("levels", [1, 19, 32, 36, 70])
def test_packed_levels_come_back_under_their_own_measures(levels):
    settings = Settings(("PGA", "SA0.2", "SA1.0"), tuple(np.geomspace(0.01, 2, levels)))
    values = np.random.default_rng(0).random((5, 3, levels))
    packed = np.zeros((packed_blocks(settings), 5, LANES))
    for imt in (2, 0, 1):
        pack(packed, values[:, imt], imt * levels)
    assert (unpacked(packed, settings) == values).all()
    assert packed[-1].any()


def test_the_compiled_passes_over_a_tree_give_what_its_methods_give():
    rng = np.random.default_rng(1)
    counts = rng.integers(1, 7, 300)
    tree = RuptureTree.of(np.concatenate([rng.permutation(8)[:count] for count in counts]), counts)
    values, rates, some = rng.random(8), rng.random(300), rng.permutation(300)[:40]
    assert tree_kernels.over_ruptures(tree, values) == pytest.approx(tree.over_ruptures(np.add, values))
    assert (
        tree_kernels.over_ruptures(tree, values, least=True) == tree.over_ruptures(np.minimum, values)
    ).all()
    assert tree_kernels.over_subsections(tree, rates, 8) == pytest.approx(tree.over_subsections(rates, 8))
    for name, nodes in vars(tree_kernels.only(tree, some)).items():
        assert nodes.tolist() == getattr(tree.only(some), name).tolist()


def test_more_different_keys_than_the_first_table_holds():
    keys = np.random.default_rng(2).integers(0, 1 << 50, FIRST_SIZE)
    found, places = distinct(np.r_[keys, keys])
    assert (found == np.unique(keys)).all()
    assert (found[places] == np.r_[keys, keys]).all()


@pytest.mark.parametrize("count", [1, 2, 50, 3000, 20000])
def test_every_site_is_in_one_block_of_close_sites(count):
    rng = np.random.default_rng(count)
    sites = Sites.at(rng.uniform(-122, -116, count), rng.uniform(33, 38, count))
    blocks = list(_close_sites(sites))
    assert sorted(np.concatenate(blocks)) == list(range(count))
    assert all(0 < len(block) <= BLOCK_SITES for block in blocks)
    assert max(np.ptp(sites.squares()[block]) for block in blocks) <= 1
