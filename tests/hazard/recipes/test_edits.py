"""What an edit does to a published model."""

import math
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hazard
from hazard import HazardError
from hazard.geo.traces import locate, trace_length

PASADENA, EUREKA, PALMDALE = (-118.15, 34.15), (-124.16, 40.8), (-118.12, 34.58)
TRACE = ((-119.0, 36.0), (-119.2, 36.4))


@pytest.fixture(params=["v1996", "v2002"])
def draft(request):
    return request.getfixturevalue(request.param)


def shifted(trace, east):
    return tuple((lon + east, lat) for lon, lat in trace)


def shown(draft, slug):
    return draft.sections[slug].magnitude, draft.sections[slug].recurrence


def said(draft, words):
    return any(words in notice for notice in draft.notices)


def test_raising_raymond_moves_pasadena_and_not_eureka(v1996):
    faster = v1996.edit("raymond", slip_rate=1.5)
    assert faster.moment_rate("raymond") == pytest.approx(3 * v1996.moment_rate("raymond"))
    assert shown(faster, "raymond") == pytest.approx(
        (6.5, v1996.sections["raymond"].recurrence / 3), rel=1e-4
    )
    sites = np.transpose([PASADENA, EUREKA])
    difference = hazard.curve_difference(v1996.model, faster.model, *sites)
    assert (difference[0, 0, :24] > 0).all()
    assert not difference[1].any()
    assert hazard.changed_sites(v1996.model, faster.model, *sites).tolist() == [True, False]


EDITS = {
    "slip_rate": 4.0,
    "aseismicity": 0.3,
    "coupling": 0.5,
    "dip": 60.0,
    "upper_depth": 2.0,
    "lower_depth": 10.0,
    "rake": 0.0,
    "fault_class": "A",
    "trace": ((-117.74, 34.12), (-118.3, 34.3)),
    "magnitude": 7.3,
    "recurrence": 100.0,
}


@pytest.mark.parametrize("field", EDITS)
def test_an_edit_acts_and_its_reversal_gives_the_published_model(draft, field):
    edited = draft.edit("sierra-madre", **{field: EDITS[field]})
    assert abs(edited.motion(PASADENA) / draft.motion(PASADENA) - 1) > 1e-3
    assert len(edited.notices) == said(edited, "from reverse to strike-slip") == (field == "rake")
    undone = edited.edit("sierra-madre", **{field: getattr(draft.sections["sierra-madre"], field)})
    assert undone.model.digest == draft.model.digest != edited.model.digest
    assert undone.sections == draft.sections


def test_what_does_not_move_hazard_keeps_the_digest_and_is_said(draft):
    assert draft.edit("raymond", name="Raymond Hill").model.digest == draft.model.digest
    for field, value in (("dip_azimuth", 10.0), ("slip_rate_max", 9.0), ("slip_rate", None), ("rake", 100.0)):
        edited = draft.edit("sierra-madre", **{field: value})
        assert edited.model.digest == draft.model.digest
        assert said(edited, f"{field} does not move hazard")
    trace = draft.sections["san-andreas-mojave"].trace
    for same in (trace[::-1], shifted(trace, 5e-6)):
        assert draft.edit("san-andreas-mojave", trace=same).model.digest == draft.model.digest


def test_a_small_edit_of_any_section_gives_a_small_change(draft):
    edited = draft
    for slug, s in draft.sections.items():
        values = {"trace": shifted(s.trace, 1e-4), "dip": s.dip - 0.01, "lower_depth": s.lower_depth + 0.01}
        # The 2002 models themselves step at dips of 45 and 70.
        edited = edited.edit(slug, **values | ({"dip": s.dip} if s.dip == 45 else {}))
    sites = np.transpose([s.trace[0] for s in draft.sections.values()]) + 0.02
    settings = hazard.Settings(kinds=("faults",))
    before, after = (
        hazard.ground_motion(settings.levels, hazard.hazard_curves(each.model, *sites, settings), 2)
        for each in (draft, edited)
    )
    assert 0 < np.nanmax(np.abs(after / before - 1)) < 0.01


def test_area_moves_magnitude_by_the_recipe_s_slope(v1996, v2002):
    for draft, slope in ((v1996, 0.98), (v2002, 1.0)):
        before = draft.sections["hosgri"]
        deeper = draft.edit("hosgri", lower_depth=2 * before.lower_depth)
        assert shown(deeper, "hosgri")[0] == pytest.approx(before.magnitude + slope * math.log10(2), abs=1e-3)
        assert deeper.moment_rate("hosgri") == pytest.approx(2 * draft.moment_rate("hosgri"))
        assert deeper.source("hosgri").surface.width == pytest.approx(
            2 * draft.source("hosgri").surface.width
        )


def test_reversing_a_dipping_trace_moves_the_hanging_wall(v2002):
    turned = v2002.edit("sierra-madre", trace=v2002.sections["sierra-madre"].trace[::-1])
    north, south = (-118.0, 34.27), (-118.0, 34.08)
    assert turned.motion(north) < 0.9 * v2002.motion(north)
    assert turned.motion(south) > 1.1 * v2002.motion(south)


def test_a_long_rupture_follows_one_of_its_sections(v1996):
    carrizo = v1996.sections["san-andreas-carrizo"]
    parts = [span.baseline.moment_rate for span in v1996.sources["san-andreas-1857"].spans]
    faster = v1996.edit(carrizo.slug, slip_rate=2 * carrizo.slip_rate)
    ratio = faster.moment_rate(carrizo.slug) / v1996.moment_rate(carrizo.slug)
    assert ratio == pytest.approx(1 + carrizo.moment_rate / sum(parts))
    assert said(faster, "cited recurrence")

    moved = v1996.edit(carrizo.slug, trace=shifted(carrizo.trace, 0.1), dip=60.0)
    panels = dict(
        zip((source := moved.source("san-andreas-1857")).sections, source.surface.panels, strict=True)
    )
    published = v1996.sources["san-andreas-1857"].parameters["trace"]
    assert max(locate(published, point)[1] for point in shifted(panels[carrizo.slug].trace, -0.1)) < 0.03
    assert (
        min(panels[carrizo.slug].dip, 180 - panels[carrizo.slug].dip),
        panels["san-andreas-mojave"].dip,
    ) == (60, 90)

    reverse = v1996.edit(carrizo.slug, rake=90.0)
    assert reverse.motion(carrizo.trace[2]) > v1996.motion(carrizo.trace[2])
    assert reverse.moment_rate() == pytest.approx(v1996.moment_rate())


def test_a_segment_s_own_slip_sets_its_hazard_and_its_neighbours_are_told_of(v2002):
    mojave = v2002.sections["san-andreas-mojave"]
    none, half = (v2002.edit(mojave.slug, slip_rate=share * mojave.slip_rate) for share in (0, 0.5))
    assert none.motion(PALMDALE) < 0.35 * v2002.motion(PALMDALE)
    assert_allclose(half.curve(PALMDALE), (none.curve(PALMDALE) + v2002.curve(PALMDALE)) / 2, 0.01, 1e-9)
    assert any("Carrizo" in notice and "smaller and more frequent" in notice for notice in half.notices)
    assert not said(v2002.edit(mojave.slug, slip_rate=2 * mojave.slip_rate), "frequent")


def test_magnitude_alone_keeps_moment_and_recurrence_sets_the_rate(draft):
    larger = draft.edit("raymond", magnitude=6.7)
    assert larger.moment_rate("raymond") == pytest.approx(draft.moment_rate("raymond"))
    assert shown(larger, "raymond") == pytest.approx((6.7, shown(draft, "raymond")[1] * 10**0.3), rel=0.01)
    often = larger.edit("raymond", recurrence=200.0)
    assert often.moment_rate("raymond") == pytest.approx(10 ** (1.5 * 6.7 + 9.05) / 200)
    faster = often.edit("raymond", slip_rate=2 * often.sections["raymond"].slip_rate)
    assert shown(faster, "raymond") == pytest.approx((6.7, 100))
    assert faster.edit("raymond", magnitude=None, recurrence=None).moment_rate("raymond") == pytest.approx(
        2 * draft.moment_rate("raymond")
    )


def test_a_section_with_no_source_gets_one_only_from_magnitude_and_recurrence(v1996):
    slug = "san-andreas-creeping"
    assert [notice.section for notice in v1996.model.notices] == [slug]
    edited = v1996.edit(slug, slip_rate=30.0)
    assert edited.model.digest == v1996.model.digest
    assert said(edited, "has no source")
    with pytest.raises(HazardError, match="both a magnitude and a recurrence"):
        v1996.edit(slug, magnitude=6.2)
    given = v1996.edit(slug, magnitude=6.2, recurrence=60.0)
    assert hazard.cumulative_rates(given.model, section=slug)[1][12:] == pytest.approx([1 / 60, 0])
    with pytest.raises(HazardError, match="magnitude is 62"):
        v1996.edit("raymond", magnitude=62)


def test_retiring_a_section_cuts_the_ruptures_that_cross_it(v1996):
    spans = v1996.sources["san-andreas-1857"].spans
    area = {span.section: span.baseline.area / sum(each.baseline.area for each in spans) for span in spans}
    runs = [
        s for s in v1996.retire("san-andreas-carrizo").model.sources if s.slug.startswith("san-andreas-1857")
    ]
    assert sorted(len(run.sections) for run in runs) == [1, 2]
    for run in runs:
        ((magnitude, *_),) = run.earthquakes
        assert magnitude == pytest.approx(7.8 + 0.98 * math.log10(sum(area[slug] for slug in run.sections)))
    assert v1996.retire("raymond").moment_rate() == pytest.approx(
        v1996.moment_rate() - v1996.moment_rate("raymond")
    )


@pytest.mark.parametrize("slug", ["sierra-madre", "san-andreas-mojave", "hayward-north"])
def test_a_split_and_a_merge_change_no_hazard(draft, slug):
    split = draft.split(slug, 0.3).split(f"{slug}-b", 0.5)
    assert split.model.digest == draft.model.digest
    trace = draft.sections[slug].trace
    merged = split.merge("whole", [f"{slug}-a", f"{slug}-b-a", f"{slug}-b-b"], trace)
    assert merged.model.digest == draft.model.digest
    assert merged.split("whole", 0.6).model.digest == draft.model.digest

    rate = 2 * draft.sections[slug].slip_rate
    gains = [
        each.moment_rate() - draft.moment_rate()
        for each in (
            draft.edit(slug, slip_rate=rate),
            split.edit(f"{slug}-a", slip_rate=rate),
            merged.edit("whole", slip_rate=rate),
        )
    ]
    assert gains[1:] == pytest.approx([0.3 * gains[0], gains[0]])


def test_a_merge_across_a_gap_with_one_part_reversed_changes_no_hazard(parentless):
    values = {"dip": 90.0, "rake": 180.0, "upper_depth": 0.0, "lower_depth": 12.0, "slip_rate": 3.0}
    far = ((-119.5, 37.0), (-119.22, 36.45))
    two = parentless.add("a", trace=TRACE, **values).add("b", trace=far, magnitude=7.0, **values)
    merged = two.merge("ab", ["a", "b"], TRACE + far[::-1])
    assert_allclose(merged.curve((-119.3, 36.4)), two.curve((-119.3, 36.4)), rtol=1e-3, atol=1e-8)


def test_a_split_after_an_edit_changes_no_hazard(draft):
    mojave = draft.sections["san-andreas-mojave"]
    edited = draft.edit(mojave.slug, trace=shifted(mojave.trace[::-1], 0.05), dip=70.0, slip_rate=20.0)
    edited = edited.add("new", trace=shifted(mojave.trace, -0.1), rake=90.0, slip_rate=5.0)
    split = edited.split(mojave.slug, 0.4).split("new", 0.7)
    assert split.motion(PALMDALE) == pytest.approx(edited.motion(PALMDALE), rel=1e-4)
    assert split.moment_rate() == pytest.approx(edited.moment_rate())


@pytest.mark.parametrize(
    ("values", "dip"), [({"rake": 180.0}, 90), ({"style": "Normal"}, 60), ({"rake": 90.0}, 45)]
)
def test_a_parentless_draft_fills_in_defaults_and_says_so(parentless, values, dip):
    draft = parentless.add("new", trace=TRACE, slip_rate=1.0, **values)
    source, width = draft.source("new"), 15 / math.sin(math.radians(dip))
    assert (source.surface.dip, source.surface.top, source.surface.width) == pytest.approx((dip, 0, width))
    assert source.gmm_set.models == ("BJF97", "Sadigh97", "AS97", "CB03")
    assert draft.moment_rate() == pytest.approx(3e10 * trace_length(TRACE) * width * 1e3)
    assert shown(draft, "new")[0] == pytest.approx(4.2 + math.log10(trace_length(TRACE) * width), abs=1e-3)
    assert [notice.message for notice in draft.model.notices] == list(draft.notices)
    assert len(draft.notices) == 3


@pytest.mark.parametrize(
    ("lacking", "words"), [("rake", "sense of slip"), ("slip_rate", "slip rate"), ("trace", "trace")]
)
def test_a_new_section_that_lacks_too_much_is_listed_until_it_is_given(parentless, lacking, words):
    values = {"trace": TRACE, "rake": 0.0, "slip_rate": 1.0}
    draft = parentless.add("new", magnitude=6.9, **values | {lacking: None})
    assert draft.model.sources == ()
    assert f"{words}, and adds no hazard" in draft.model.notices[0].message
    whole = draft.edit("new", **{lacking: values[lacking]})
    assert whole.model.digest == parentless.add("new", magnitude=6.9, **values).model.digest
    assert shown(whole, "new")[0] == 6.9


def test_a_first_slip_rate_becomes_the_one_that_later_edits_scale(parentless):
    draft = parentless.add("new", trace=TRACE, rake=0.0, magnitude=7.0, recurrence=500.0)
    first = draft.edit("new", slip_rate=2.0)
    assert first.model.digest == draft.model.digest
    assert said(first, "slip_rate does not move hazard")
    assert shown(first.edit("new", slip_rate=4.0), "new") == pytest.approx((7.0, 250))


def random_change(draft, rng, step):
    s = draft.sections[rng.choice(sorted(draft.sections))]
    options = [
        lambda: draft.edit(s.slug, slip_rate=rng.choice([0.0, rng.uniform(0.1, 30)])),
        lambda: draft.edit(
            s.slug, dip=rng.uniform(20, 90), lower_depth=(s.upper_depth or 0) + rng.uniform(2, 20)
        ),
        lambda: draft.edit(s.slug, trace=shifted(s.trace, rng.uniform(-0.2, 0.2))[:: rng.choice([1, -1])]),
        lambda: draft.edit(s.slug, rake=rng.uniform(-179, 180), fault_class=rng.choice("AB")),
        lambda: draft.edit(s.slug, magnitude=rng.uniform(5.5, 8), recurrence=rng.uniform(50, 5000)),
        lambda: draft.add(
            f"new-{step}", trace=shifted(s.trace, 0.3), rake=90.0, slip_rate=rng.uniform(0.1, 5)
        ),
        lambda: draft.split(s.slug, rng.uniform(0.1, 0.9)),
        lambda: draft.retire(s.slug),
    ]
    return rng.choice(options)()


@pytest.mark.parametrize("seed", range(3))
def test_the_base_plus_the_difference_is_the_full_map(draft, seed):
    rng, edited = random.Random(seed), draft
    for step in range(40):
        edited = random_change(edited, rng, step)
    base, model = draft.model, edited.model
    lons, lats = np.random.default_rng(seed).uniform((-124, 32.5), (-114, 42), (300, 2)).T
    difference = hazard.curve_difference(base, model, lons, lats)
    full = hazard.hazard_curves(model, lons, lats)
    assert_allclose(hazard.hazard_curves(base, lons, lats) + difference, full, rtol=1e-9, atol=1e-15)
    changed = hazard.changed_sites(base, model, lons, lats)
    assert difference[changed].any()
    assert not difference[~changed].any()
