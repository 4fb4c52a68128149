"""The anchored fit: its solver against a general one, and its limits on the published rupture sets."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

import hazard
from hazard.recipes.faults import slip_steps
from hazard.recipes.ucerf3 import inversion, priors, report
from hazard.recipes.ucerf3.constraints import shares_above
from hazard.sources.solution import MAGNITUDE, Solution
from verification import edits, published

MOJAVE = "san-andreas-mojave"
TRIALS = [("raymond", 2), (MOJAVE, 0.7), (MOJAVE, 0.5), (MOJAVE, 2), (MOJAVE, 0), ("hayward-south", 1.5)]


@cache
def scaled(slug, factor, version="fm3.1"):
    sections, sources = published.records(version)
    sections = [replace(s, slip_rate=factor * s.slip_rate) if s.slug == slug else s for s in sections]
    return hazard.build_model("ucerf3", sections, sources)


def rate_above(model, magnitude, section=None):
    magnitudes, rates = hazard.cumulative_rates(model, ("faults",), section)
    return rates[np.isclose(magnitudes, magnitude)][0]


def said(model, words):
    return any(words in notice.message for notice in model.notices)


def members(solution):
    counts = solution.tree.over_ruptures(np.add, np.ones(solution.subsections.count, int))
    return np.split(solution.tree.members(solution.tree.leaf, counts), np.cumsum(counts)[:-1])


@pytest.mark.parametrize("seed", range(4))
def test_the_prior_shares_a_rupture_among_its_runs_as_the_slip_budget_does(system, seed):
    before = system.model().sources[0].solution
    ratios = np.random.default_rng(seed).choice([0, 0.3, 0.6, 1, 1, 1, 2], 17)
    expected = Counter()
    for own, rate in zip(members(before), before.rates, strict=True):
        for run, step in slip_steps(np.minimum(ratios[own], 1).tolist()).items():
            expected[tuple(own[run])] += step * rate
    start = Solution(before.subsections, before.tree, before.table, before.rates, before)
    after = priors.lowered(start, ratios, np.zeros(17))
    found = {tuple(own): rate for own, rate in zip(members(after), after.rates, strict=True) if rate}
    assert found == pytest.approx(dict(expected))


def test_the_rates_are_the_minimum_of_the_stated_objective(system, monkeypatch):
    monkeypatch.setattr(inversion, "FREEING_SHARE", 0)
    monkeypatch.setattr(inversion, "NEGLIGIBLE", 0)
    monkeypatch.setattr(inversion, "MIN_MOVE", 0)
    source = system.model(middle={"slip_rate": 4.5}).sources[0]
    fit, before = source.fit, source.fit.before
    breaks = np.array([np.isin(np.arange(14), own) for own in members(before)]).T
    slips = breaks * before.slips / fit.targets[:14, None]
    moments = (before.subsections.area * fit.targets)[:14]
    means = [np.average(slips[own], 0, moments[own]) for own in source.lies_on.values()]
    bins = np.clip(1 - np.abs(before.table[MAGNITUDE] - inversion.MAGNITUDE_BINS[:, None]) / 0.1, 0, 1)
    bins = [row / (row @ before.rates) for row in bins if row.any()]
    large = [
        breaks[row.subsections[:14]].any(axis=0) * shares_above(before.table[MAGNITUDE], row.least) / row.rate
        for row in fit.large
        if row.rate
    ]
    rows = np.vstack([slips, means, bins, large])
    sigmas = np.repeat([0.03, 0.004, 0.1, 0.05], [14, 3, len(bins), len(large)])
    weights = slips.sum(axis=0)

    def objective(logs):
        rates = before.rates * np.exp(logs)
        misfits = (rows @ rates - 1) / sigmas
        value = weights @ (rates * logs - rates + before.rates) + misfits @ misfits / 2
        return value, rates * (weights * logs + (misfits / sigmas) @ rows)

    best = minimize(objective, np.zeros(len(weights)), jac=True, method="BFGS")
    ours = np.log(source.solution.rates / before.rates)
    assert objective(ours)[0] == pytest.approx(best.fun, rel=1e-4)
    assert ours == pytest.approx(best.x, abs=0.02)


@pytest.mark.parametrize(("slug", "factor"), TRIALS)
def test_a_trial_edit_reaches_its_slip_and_holds_the_others(slug, factor):
    (fit,) = report.fit_reports(scaled(slug, factor))
    own, *others = fit.sections
    assert (own.slug, own.edited) == (slug, True)
    assert own.reached == pytest.approx(factor * own.published, rel=0.025)
    assert [each.reached for each in others] == pytest.approx([each.published for each in others], rel=0.01)
    assert max(abs(each.worst_subsection) for each in others) < 0.05
    assert scaled(slug, factor).notices[0].message == report.ESTIMATE_ERROR


def test_large_ruptures_follow_the_slip():
    base = published.model("fm3.1")
    assert rate_above(base, 8) == pytest.approx(0.002, rel=0.005)
    assert rate_above(scaled(MOJAVE, 2), 8) > rate_above(base, 8) > rate_above(scaled(MOJAVE, 0.5), 8)
    for slug, factor in (each for each in TRIALS if each[1]):
        ratio = rate_above(scaled(slug, factor), 7.2, slug) / rate_above(base, 7.2, slug)
        assert 0.6 < np.log(ratio) / np.log(factor) < 1.3


def test_the_curator_is_told_whose_earthquakes_become_more_frequent():
    neighbour = "san-andreas-mojave-north"
    assert rate_above(scaled(MOJAVE, 0), 5, neighbour) > 1.05 * rate_above(
        published.model("fm3.1"), 5, neighbour
    )
    assert any("(Mojave N)" in n.message and "more frequent" in n.message for n in scaled(MOJAVE, 0).notices)
    assert not said(scaled("raymond", 0.99), "more frequent")


@pytest.mark.parametrize("slug", ["compton", "los-medanos-roe-island"])
def test_a_neighbour_that_shared_little_with_a_retired_section_gets_its_slip_back(slug):
    _, *others = report.fit_reports(scaled(slug, 0))[0].sections
    assert [each.reached for each in others] == pytest.approx([each.published for each in others], rel=0.01)


def test_doubling_raymond_is_local():
    (fit,) = report.fit_reports(scaled("raymond", 2))
    assert 0 < fit.moved / fit.ruptures < 0.03


def test_the_report_has_every_paleoseismic_site_before_and_after():
    (fit,) = report.fit_reports(scaled(MOJAVE, 0.5))
    assert len(fit.sites) == 31
    assert max(abs(site.sigmas_before) for site in fit.sites) == pytest.approx(1.8, abs=0.05)
    wrightwood = next(site for site in fit.sites if "Wrightwood" in site.name)
    assert wrightwood.after < 0.8 * wrightwood.before
    assert said(scaled(MOJAVE, 0.5), "sigmas: S. San Andreas")
    (fit,) = report.fit_reports(scaled(MOJAVE, 0))
    assert {site.section for site in fit.sites if site.after is None} == {MOJAVE}


def test_a_rise_is_not_in_proportion_where_the_model_is_far_above_the_record():
    draft = scaled("oceanside", 100, "fm3.2")
    own = report.fit_reports(draft)[0].sections[0]
    assert own.reached == pytest.approx(own.published + 1.5 * 0.99, rel=0.025)
    assert said(draft, "1.5 times the recorded rise")


def test_a_slower_genoa_acts_on_the_neighbours_ruptures():
    base, draft = published.model("fm3.1"), scaled("genoa", 0.5)
    (fit,) = report.fit_reports(draft)
    assert "neighbouring" in fit.source
    assert len(draft.sources) == len(base.sources)
    assert (hazard.curve_difference(base, draft, -119.85, 38.9)[0, 0, 15:26] < 0).all()
    names = {part.name for part in hazard.deaggregate(base, -119.81, 39.53).sources[:8]}
    assert not any(name.startswith("nshm23") for name in names)


def test_the_tuned_path_holds_where_the_fit_has_moved_the_rates_most():
    settings = hazard.Settings(kinds=("faults",))
    curves = [
        hazard.hazard_curves(scaled(MOJAVE, 0), -117.5, 34.3, settings, plain=plain)
        for plain in (False, True)
    ]
    tuned, plain = hazard.ground_motion(settings.levels, curves, 2).ravel()
    assert tuned == pytest.approx(plain, rel=0.005)


@pytest.mark.parametrize("direction", edits.DIRECTIONS)
def test_one_fault_model_edited_into_the_other_is_near_it(direction):
    assert edits.compare(*direction).passed


def test_sections_that_are_retired_and_added_again_are_near_what_they_were():
    assert edits.compare_added_again().passed


def test_the_errors_told_to_curators_are_those_of_the_test():
    found = [edits.one_into_the_other(*direction)[0] for direction in edits.DIRECTIONS]
    edited, unedited = (100 * np.abs([list(errors[side].values()) for errors in found]) for side in (0, 1))
    told = report.TESTED_ERROR, report.WORST_TESTED_ERROR, report.ERROR_OF_NO_EDIT
    assert told == (round(edited.mean()), round(edited.max()), round(unedited.mean()))
