"""The small pieces that the tuned calculator is built from."""

import numpy as np
import pytest

import hazard
from hazard import memory
from hazard.calc import cache, scenarios
from hazard.calc.chances import ChanceTable
from hazard.calc.sorting import distinct, order_by
from hazard.errors import HazardError
from hazard.gmm import ground_motion_model
from hazard.sources.gmm_set import NGA_WEST2, at_site
from hazard.sources.solution import scenario_of


@pytest.mark.parametrize("size", [0, 1, 5000])
def test_the_sorts_agree_with_numpy(size):
    keys = np.random.default_rng(0).integers(0, 300, size).astype(np.int32)
    wide = keys.astype(np.int64) << 50
    for ours, theirs in zip(distinct(wide), np.unique(wide, return_inverse=True), strict=True):
        assert ours.tolist() == theirs.tolist()
    firsts, order = order_by(keys, 300)
    assert order.tolist() == np.argsort(keys, kind="stable").tolist()
    assert np.diff(firsts).tolist() == np.bincount(keys, minlength=300).tolist()


@pytest.mark.parametrize("name", NGA_WEST2.models)
@pytest.mark.parametrize(
    "site", [{"vs30": 180}, {"vs30": 1500}, {"vs30": 400, "z1p0": 0.8, "z2p5": 5}], ids=str
)
def test_single_precision_holds_at_every_period(name, site):
    low, high = (4, -180, 10, 1, 0, 0, 0, -1), (9, 180, 90, 40, 20, 45, 20, 1)
    *table, root, depth, side = np.random.default_rng(0).uniform(low, high, (500, 8)).T
    scenario = scenario_of(table, root**2, np.hypot(root**2, depth), side * root**2)
    model, settings = ground_motion_model(name), hazard.Settings(**site)
    for period in model.periods:
        (compiled,) = scenarios.predict([model], period, settings, scenarios.rows_of(scenario))
        np.testing.assert_allclose(compiled, model.predict(at_site(scenario, settings), period), atol=1e-4)


@pytest.mark.parametrize("sigma", [0.01, 9, np.nan])
def test_a_sigma_off_the_table_is_refused(sigma):
    one, out = np.ones(1, np.float32), np.zeros((1, 32), np.float32)
    each = np.zeros(1, np.uint32), np.zeros(1, np.uint8), one, one
    with pytest.raises(HazardError, match="sigmas from"):
        ChanceTable((0.1,), 3, False).add(out, *each, np.array([[[0], [sigma]]], np.float32))


def test_shared_results_are_bounded_in_bytes_and_the_latest_used_stay(monkeypatch):
    monkeypatch.setattr(memory, "store", memory.Store(3_500_000))
    made = []
    for key in "abcadab":
        cache.shared(key, lambda key=key: made.append(key) or np.zeros(1_000_000, np.uint8))
    assert made == list("abcdb")
