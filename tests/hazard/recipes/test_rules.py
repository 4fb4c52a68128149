import math
from dataclasses import replace

import numpy as np
import pytest

import hazard
from hazard import HazardError
from hazard.mfd.moment import moment
from hazard.recipes import recipe_1996, recipe_2002
from hazard.recipes.registry import check_source
from hazard.recipes.rules import CHARACTERISTIC, Branch
from verification import class_b

BOTH = pytest.mark.parametrize("rules", [recipe_1996.RULES, recipe_2002.RULES], ids=["1996", "2002"])


def earthquakes(rules, magnitude, fault_class="B"):
    branches = rules.of_class([Branch(CHARACTERISTIC, magnitude, 1e16)], fault_class)
    return rules.earthquakes(branches, rules.spread, 0.0)


@BOTH
def test_every_logic_tree_spends_exactly_its_moment_rate(rules):
    for magnitude in np.arange(5.5, 8.2, 0.037):
        assert sum(e.rate * moment(e.magnitude) for e in earthquakes(rules, magnitude)) == pytest.approx(1e16)


@BOTH
def test_the_rate_of_earthquakes_is_continuous_in_magnitude(rules):
    totals = [sum(e.rate for e in earthquakes(rules, m)) for m in np.arange(5.6, 7.5, 0.002)]
    assert np.abs(np.diff(np.log(totals))).max() < 0.015


def test_class_b_of_1996_floats_half_its_moment_from_6_5():
    *floating, whole = sorted(earthquakes(recipe_1996.RULES, 6.8), key=lambda e: e.length)
    assert whole[:3] == pytest.approx((6.8, 0.5e16 / moment(6.8), math.inf))
    assert [e.magnitude for e in floating] == pytest.approx([6.5, 6.6, 6.7, 6.8])
    assert floating[0].rate / floating[1].rate == pytest.approx(10**0.09)
    assert floating[0].length == pytest.approx(10 ** (-3.55 + 0.74 * 6.5))
    assert len(earthquakes(recipe_1996.RULES, 6.5)) == 1


def test_2002_spreads_magnitudes_by_table_2():
    def extent(magnitude, fault_class, floats=False):
        found = earthquakes(recipe_2002.RULES, magnitude, fault_class)
        magnitudes = [e.magnitude for e in found if math.isfinite(e.length) == floats]
        return pytest.approx((min(magnitudes), max(magnitudes)))

    assert extent(7.0, "A") == (6.65, 7.35)
    assert extent(5.7, "A") == (5.7, 5.7)
    assert extent(6.6, "B", floats=True) == (6.2, 6.9)
    assert extent(6.7, "B", floats=True) == (6.55, 6.65)
    assert extent(7.0, "B", floats=True) == (6.55, 7.15)


def test_the_class_b_rule_gives_back_the_2002_magnitudes_and_rates():
    assert [comparison for comparison in class_b.comparisons() if not comparison.passed] == []
    errors = [
        error for (_, relation), error in class_b.magnitude_errors().items() if relation == "hanks-bakun"
    ]
    assert np.ptp(errors) <= 0.1  # nothing but rounding, about a constant offset


@pytest.mark.parametrize("slug", ["hosgri", "rose-canyon", "raymond", "panamint-valley"])
def test_a_published_section_entered_anew_gets_its_published_source_but_for_rounding(v2002, slug):
    section = v2002.sections[slug]
    names = ("trace", "dip", "rake", "upper_depth", "lower_depth", "slip_rate")
    anew = v2002.retire(slug).add("anew", **{name: getattr(section, name) for name in names})
    ours, theirs = anew.source("anew"), v2002.source(slug)
    assert (ours.gmm_set, ours.rake) == (theirs.gmm_set, theirs.rake)
    assert anew.sections["anew"].magnitude == pytest.approx(section.magnitude, abs=0.05)
    widths = ours.surface.width / theirs.surface.width
    assert anew.moment_rate("anew") == pytest.approx(widths * v2002.moment_rate(slug), rel=1e-3)


def test_only_the_extensional_region_has_sea99(v2002):
    with_sea99 = {source.slug for source in v2002.model.sources if "SEA99" in source.gmm_set.models}
    assert {"owens-valley", "background-extensional"} <= with_sea99
    assert not {"raymond", "background", "deep"} & with_sea99


def test_cascadia_s_weights(v1996, v2002):
    for draft, (great, smaller) in ((v1996, (1 / 3, 2 / 3)), (v2002, (0.5, 0.5))):
        magnitudes, rates = hazard.cumulative_rates(draft.model, ["cascadia"])
        expected = [great / 500 + smaller / 150, great / 500]
        assert rates[np.isin(magnitudes, (8.3, 9.0))] == pytest.approx(expected, rel=1e-3)
    assert v1996.source("cascadia-whole").gmm_set.models == ("Youngs97",)


@pytest.mark.parametrize(
    ("slug", "values", "message"),
    [
        ("raymond", {"dip": 0}, "dip is 0"),
        ("raymond", {"width": "13"}, "width is '13'; it must be a number"),
        ("raymond", {"trace": [[34.1, -118.2], [34.2, -118.0]]}, "longitude comes first"),
        ("raymond", {"trace": [[-118, 34], [-118]]}, "trace must be two or more points"),
        ("raymond", {"shift_weights": [0.2, 0.6, 0.3]}, "sum to 1"),
        ("raymond", {"branches": [{"shape": "floating", "weight": 1, "magnitude": 7}]}, "rate is missing"),
        ("raymond", {"dipp": 45}, "has no 'dipp'"),
        ("background", {"max_magnitude": 4}, "max_magnitude is 4"),
        ("background", {"b": math.nan}, "b is nan"),
        ("cascadia-whole", {"magnitude": 90}, "magnitude is 90"),
        ("cascadia-whole", {"floats": {"length": 257, "south": 45, "north": 41}}, "floats.north is 41"),
    ],
)
def test_an_impossible_stored_source_is_refused_by_name(v2002, slug, values, message):
    record = v2002.sources[slug]
    check_source(record)
    with pytest.raises(HazardError, match=f"source {slug}: .*{message}"):
        check_source(replace(record, parameters={**record.parameters, **values}))


def test_a_bad_weight_form_section_or_recipe_is_refused(v1996, wrench):
    with pytest.raises(HazardError, match="weight is -1"):
        check_source(replace(v1996.sources["raymond"], weight=-1))
    with pytest.raises(HazardError, match="form is 'blob'"):
        check_source(replace(v1996.sources["raymond"], form="blob"))
    with pytest.raises(HazardError, match="Wrench: lower_depth is -1"):
        hazard.build_model("1996", [replace(wrench, lower_depth=-1)])
    with pytest.raises(HazardError, match="2 sections have the slug 'wrench'"):
        hazard.build_model("1996", [wrench, wrench])
    with pytest.raises(HazardError, match="unknown recipe '2008'"):
        hazard.build_model("2008", [wrench])
