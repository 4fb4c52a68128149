"""What must hold after any edit, tried with seeded random ones on every model that has hazard."""

import math
import random
from functools import cache

import numpy as np
import pytest

import hazard
from hazard.geo.traces import mean_strike, points_at
from hazard.recipes.ucerf3.report import fit_reports
from tests.hazard.conftest import Draft
from tests.hazard.fault_system import System

# A fit of a whole UCERF3 model takes a second, so a small rupture set stands in for most of its seeds.
SEEDS = {"1996": 4, "2002": 4, "fm3.1": 1, "fm3.2": 1, "small": 8}
cases = pytest.mark.parametrize(
    ("version", "seed"), [(v, seed) for v, count in SEEDS.items() for seed in range(count)]
)
SETTINGS = hazard.Settings(kinds=("faults", "background"))


@cache
def published(version):
    if version == "small":
        return Draft("ucerf3", System.sections, {"ruptures": System.ruptures, "grid": System.grid})
    return Draft.of(version)


def start(version, seed, name):
    """Return the model, a generator of this test's own, and a function that picks sections with hazard."""
    draft, rng = published(version), random.Random(f"{name} {version} {seed}")
    spans = [source.spans for source in draft.sources.values() if source.kind == "faults"]
    slugs = sorted({span.section for each in spans for span in each})
    shared = sorted({span.section for each in spans if len(each) > 1 for span in each})
    # Half of the picks are of sections that rupture with others, where the rules have most to do.
    return draft, rng, lambda count: rng.sample(shared if seed % 2 else slugs, count)


def random_values(section, rng, size=1.0):
    """Return some fields with new values, which differ from the old in proportion to `size`."""

    def step(most):
        return size * rng.choice((-1, 1)) * rng.uniform(0.2, 1) * most

    east, north = step(0.05), step(0.05)
    options = {
        "slip_rate": section.slip_rate * math.exp(step(0.9)),
        "coupling": 1 - abs(step(0.6)),
        "aseismicity": abs((section.aseismicity or 0) - abs(step(0.5))),
        "dip": section.dip + (lambda turn: -abs(turn) if section.dip > 75 else turn)(step(10)),
        "upper_depth": section.upper_depth + abs(step(1)),
        "lower_depth": section.lower_depth + abs(step(4)),
        "rake": (section.rake + step(70) + 180) % 360 - 180,
        "trace": tuple((lon + east, lat + north) for lon, lat in section.trace),
    }
    return {field: options[field] for field in rng.sample(sorted(options), rng.randint(1, 3))}


def pga(draft, section):
    """At the section's middle, and a few km to either side of it."""
    (lon, lat), across = points_at(section.trace, [0.5])[0], math.radians(mean_strike(section.trace) + 90)
    lons, lats = np.transpose(
        [(lon + k * math.sin(across), lat + k * math.cos(across)) for k in (0, -0.07, 0.07)]
    )
    return hazard.ground_motion(SETTINGS.levels, hazard.hazard_curves(draft.model, lons, lats, SETTINGS), 2)


def slip_rates(draft):
    """Each section's modelled slip in 1996 or 2002: the moment that is spent on it, which its area fixes."""
    found = dict.fromkeys(draft.sections, 0.0)
    for source in draft.model.sources:
        if source.kind == "faults" and source.sections:
            record = draft.sources[source.slug.partition("~")[0]]
            on_it = [span for span in record.spans if span.section in source.sections]
            for magnitude, rate, length, *_ in source.earthquakes:
                shares = {span.section: span.baseline.moment_rate for span in on_it}
                if math.isfinite(length):
                    shares = {span.section: span.baseline.area for span in on_it}
                for slug, share in shares.items():
                    found[slug] += rate * 10 ** (1.5 * magnitude) * share / sum(shares.values())
    return found


@cases
def test_no_edit_and_an_edit_with_its_reversal_change_nothing(version, seed):
    draft, rng, pick = start(version, seed, "reversal")
    edited, undoing = draft, []
    for slug in pick(3):
        values = random_values(draft.sections[slug], rng)
        undoing.append((slug, {field: getattr(draft.sections[slug], field) for field in values}))
        assert draft.edit(slug, **undoing[-1][1]).sources == draft.sources
        edited = edited.edit(slug, **values)
    assert edited.model.digest != draft.model.digest
    for slug, values in rng.sample(undoing, len(undoing)):
        edited = edited.edit(slug, **values)
    assert edited.model.digest == draft.model.digest
    assert edited.sections == draft.sections


@cases
def test_the_order_of_edits_does_not_matter(version, seed):
    draft, rng, pick = start(version, seed, "order")
    *slugs, retired = pick(3)
    steps = [
        lambda each, slug=slug, field=field, value=value: each.edit(slug, **{field: value})
        for slug in slugs
        for field, value in random_values(draft.sections[slug], rng).items()
    ]
    steps.append(lambda each: each.retire(retired))
    for number, slug in enumerate(slugs):
        trace = tuple((lon + 0.02, lat + 0.02) for lon, lat in draft.sections[slug].trace)
        steps.append(
            lambda each, name=f"new-{number}", trace=trace: each.add(
                name, trace=trace, rake=180.0, slip_rate=1.0
            )
        )
    digests = set()
    for order in (steps, rng.sample(steps, len(steps))):
        edited = draft
        for step in order:
            edited = step(edited)
        digests.add(edited.model.digest)
    assert len(digests - {draft.model.digest}) == 1


@cases
def test_no_slip_is_retirement_and_next_to_none_is_next_to_it(version, seed):
    draft, rng, pick = start(version, seed, "none")
    (slug,) = pick(1)
    section, retired = draft.sections[slug], draft.retire(slug)
    stopped = rng.choice([{"slip_rate": 0.0}, {"coupling": 0.0}, {"aseismicity": 1.0}])
    assert draft.edit(slug, **stopped).model.digest == retired.model.digest != draft.model.digest
    slow = draft.edit(slug, slip_rate=1e-5 * section.slip_rate)
    assert pga(slow, section) == pytest.approx(pga(retired, section), rel=0.005)


@cases
def test_a_small_edit_gives_a_small_change_or_the_curator_is_told(version, seed):
    draft, rng, pick = start(version, seed, "small")
    (slug,) = pick(1)
    # From the published values and, where a fit is quick, from edited ones too.
    if not version.startswith("fm") and seed > 2:
        draft = draft.edit(slug, **random_values(draft.sections[slug], rng))
    section = draft.sections[slug]
    values = random_values(section, rng, size=0.001)
    if "coupling" in values:
        values["coupling"] *= section.coupling or 1
    edited = draft.edit(slug, **values)
    told = any("Hazard can step" in notice for notice in edited.notices)
    assert told or pga(edited, section) == pytest.approx(pga(draft, section), rel=0.003)


@pytest.mark.parametrize(
    ("version", "slug", "values", "words"),
    [
        ("2002", "sierra-madre", {"dip": 70.1}, "dip crosses"),
        ("1996", "raymond", {"rake": 44.9}, "reverse to strike-slip"),
        ("small", "middle", {"rake": 29.9}, "rake crosses"),
    ],
)
def test_the_curator_is_told_of_a_step_between_classes(version, slug, values, words):
    draft = published(version)
    ((field, value),) = values.items()
    draft = draft.edit(slug, **{field: value + (0.2 if field == "rake" else -0.2)})
    edited = draft.edit(slug, **values)
    assert np.abs(pga(edited, draft.sections[slug]) / pga(draft, draft.sections[slug]) - 1).max() > 0.003
    assert any(words in notice and "Hazard can step" in notice for notice in edited.notices)


@cases
def test_modelled_slip_follows_an_edit_and_stays_elsewhere(version, seed):
    draft, rng, pick = start(version, seed, "slip")
    (slug,) = pick(1)
    ratio = math.exp(rng.uniform(-0.7, 0.7))
    edited = draft.edit(slug, slip_rate=ratio * draft.sections[slug].slip_rate)
    if version.isdigit():
        expected = slip_rates(draft)
        expected[slug] *= ratio
        assert slip_rates(edited) == pytest.approx(expected, rel=0.001)
        return
    (report,) = fit_reports(edited.model)
    before, after = (
        next(s for s in each.model.sources if s.name == report.source) for each in (draft, edited)
    )
    most = 1.5 * (ratio - 1) * draft.sections[slug].slip_rate
    for other, own in before.lies_on.items():
        old, new = (
            np.average(s.solution.slip_rates[own], weights=s.solution.subsections.area[own])
            for s in (before, after)
        )
        if other == slug:
            assert new == pytest.approx(ratio * old if ratio < 1 else min(ratio * old, old + most), rel=0.025)
        else:
            assert new == pytest.approx(old, rel=0.06)


@cases
def test_a_split_or_a_join_with_no_change_of_value_changes_nothing(version, seed):
    draft, rng, pick = start(version, seed, "split")
    (slug,) = pick(1)
    if seed > 1:
        draft = draft.edit(slug, slip_rate=rng.uniform(0.3, 2) * draft.sections[slug].slip_rate)
    split = draft.split(slug, rng.uniform(0.1, 0.9))
    joined = split.merge("whole", [f"{slug}-a", f"{slug}-b"], draft.sections[slug].trace)
    if seed <= 1:
        assert split.model.digest == joined.model.digest == draft.model.digest
    for each in (split, joined):
        assert pga(each, draft.sections[slug]) == pytest.approx(pga(draft, draft.sections[slug]), rel=0.001)


@cases
def test_no_effect_is_said_exactly_when_there_is_none(version, seed):
    draft, rng, pick = start(version, seed, "idle")
    (slug,) = pick(1)
    section = draft.sections[slug]
    options = {
        "rake": section.rake - math.copysign(rng.uniform(1, 10), section.rake),
        "dip_azimuth": (mean_strike(section.trace) + rng.uniform(60, 120)) % 360,
        "fault_class": "B" if section.fault_class == "A" else "A",
        "style": "normal",
        "slip_rate_max": 99.0,
        "slip_rate": None,
        "dip": None,
        "coupling": 1.0,
        "trace": section.trace[::-1],
    }
    for field in rng.sample(sorted(options), 3 if version.startswith("fm") else len(options)):
        edited = draft.edit(slug, **{field: options[field]})
        said = any("not move hazard" in notice for notice in edited.notices)
        assert said == (edited.model.digest == draft.model.digest), field


def test_an_azimuth_that_turns_the_trace_round_is_not_said_to_do_nothing():
    draft = published("2002")
    turned = draft.edit("sierra-madre", dip_azimuth=180.0, trace=draft.sections["sierra-madre"].trace[::-1])
    assert turned.model.digest != draft.model.digest
    assert turned.notices == ()


def test_edits_that_cancel_are_said_to():
    draft = published("2002")
    edited = draft.edit("raymond", slip_rate=2 * draft.sections["raymond"].slip_rate, coupling=0.5)
    assert edited.model.digest == draft.model.digest
    assert edited.notices == (
        "The changes of slip_rate, coupling cancel, so together they do not move hazard.",
    )
