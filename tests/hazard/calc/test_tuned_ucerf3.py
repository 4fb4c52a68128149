from dataclasses import replace

import numpy as np
import pytest

import hazard
from hazard.errors import HazardError
from hazard.sources.mechanism_grid import cell_scenario
from hazard.sources.solution import published_solution
from verification.base import motions_at

RATES = np.array([1e-3, 1e-4, 2e-5])


@pytest.fixture(scope="module", params=["ruptures", "grid"])
def model(request, system):
    return hazard.build_model("ucerf3", system.sections.values(), [getattr(system, request.param)])


@pytest.mark.parametrize(
    "options",
    [
        {"imts": ("PGA", "SA0.1", "SA3.0")},
        {"imts": ("SA0.2", "SA1.0"), "vs30": 180},
        {"imts": ("SA2.0",), "vs30": 400, "z1p0": 0.6, "z2p5": 4.0, "vs30_measured": True},
        {"vs30": 1500, "truncation": None},
        {"truncation": 1},
        {"truncation": 0},
        {"max_distance": 25},
        {"point_sources": True},
        *({"gmm": name, "vs30": 300} for name in ("ASK14", "BSSA14", "CB14", "CY14", "BJF97")),
        *({"gmm": name} for name in ("AS97", "CB03")),
    ],
    ids=str,
)
def test_tuned_agrees_with_plain(system, model, options):
    levels = np.geomspace(1e-4, 8, 80)
    tuned, plain = (
        system.curves(model, flag, levels=levels, **options).reshape(-1, 80) for flag in (False, True)
    )
    ours, theirs = (np.array([motions_at(RATES, levels, curve) for curve in each]) for each in (tuned, plain))
    assert np.isfinite(theirs).sum() >= 15
    np.testing.assert_allclose(ours, theirs, rtol=0.005)


def test_a_site_does_not_depend_on_its_neighbours(model):
    lons, lats = (
        axis.ravel() for axis in np.meshgrid(np.arange(-118.8, -118, 0.03), np.arange(34.8, 35.1, 0.03))
    )
    together = hazard.hazard_curves(model, lons, lats)
    for site in range(0, len(lons), 23):
        np.testing.assert_allclose(
            hazard.hazard_curves(model, lons[site], lats[site])[0], together[site], 1e-6
        )


def test_nothing_reaches_a_far_site(model):
    assert not hazard.hazard_curves(model, [-110.0, 61.5], [35.0, -35.0]).any()


def test_weight_scales_hazard(system):
    whole, half = (
        hazard.build_model(
            "ucerf3", system.sections.values(), [replace(r, weight=w) for r in (system.ruptures, system.grid)]
        )
        for w in (1.0, 0.5)
    )
    np.testing.assert_allclose(system.curves(half), system.curves(whole) / 2, rtol=1e-6)


def test_a_site_on_a_cell_is_on_the_footwall_of_half_its_dipping_ruptures():
    scenario = cell_scenario(np.zeros(1), np.array([6.55]), False)
    assert (scenario.rx > 0).tolist() == [False, False, True, False, True]
    assert (scenario.rx != 0).all()


@pytest.mark.parametrize(
    ("source", "array", "value", "cause"),
    [
        ("ruptures", "leaf", 10_000, "leaf is 10000 in row 0"),
        ("ruptures", "node_parent", 5, "comes before its parent"),
        ("ruptures", "node_subsection", 15, "ruptures on idle but no span"),
        ("ruptures", "rate", np.nan, "rate is nan"),
        ("grid", "rate", -1, "rate is -1"),
    ],
)
def test_refuses_damaged_arrays(system, source, array, value, cause):
    record = getattr(system, source)
    damaged = record.arrays[array].copy()
    damaged[0] = value
    with pytest.raises(HazardError, match=cause):
        hazard.build_model(
            "ucerf3", system.sections.values(), [replace(record, arrays={**record.arrays, array: damaged})]
        )


def test_refuses_an_unknown_deformation_model(system):
    with pytest.raises(HazardError, match="no deformation model 'gps'; it has abm"):
        system.model("gps")


@pytest.mark.parametrize("models", [("CY14",), ("ASK14", "BSSA14", "CB14", "CY14", "AS97")], ids=len)
def test_every_model_of_a_source_s_own_mix_counts(system, model, models):
    (source,) = model.sources
    mixed = hazard.SourceModel((replace(source, gmm_set=replace(source.gmm_set, models=models)),))
    levels = (0.01, 0.03, 0.1, 0.3)
    tuned, plain = (system.curves(mixed, flag, levels=levels) for flag in (False, True))
    np.testing.assert_allclose(tuned, plain, rtol=0.01, atol=1e-6)
    assert not np.allclose(tuned, system.curves(model, levels=levels), rtol=0.02, atol=1e-6)


@pytest.mark.parametrize("edit", [{"slip_rate": 6.0}, {"dip": 40.0}, {"rake": 40.0}], ids=str)
def test_a_difference_adds_up_under_an_older_model(system, edit):
    base, draft, settings = system.model(), system.model(middle=edit), hazard.Settings(gmm="CB03")
    difference = hazard.curve_difference(base, draft, system.lons, system.lats, settings)
    before, after = (system.curves(each, gmm="CB03") for each in (base, draft))
    assert np.abs(difference).max() > 1e-5
    np.testing.assert_allclose(before + difference, after, rtol=1e-6, atol=1e-12)


def test_a_stored_tree_has_the_types_of_an_edited_one(system):
    """numba would compile a kernel again for read-only arrays, which is how the store gives them."""
    arrays = {name: np.broadcast_to(array, array.shape) for name, array in system.ruptures.arrays.items()}
    arrays["rate"] = 2 * arrays["rate"]  # a solution that is not in use already
    tree = published_solution(replace(system.ruptures, arrays=arrays)).tree
    assert all(array.flags.writeable for array in (tree.parent, tree.subsection, tree.leaf))
