"""Random work in two drafts, merged both ways. FAULTDB_TEST_EXAMPLES sets the number of seeds."""

import os
import random
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import hazard
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.merging.snapshots import snapshot
from faultdb.faults.merging.sources import content
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.merging import merge
from faultdb.faults.services.sections import Edit, edit_sections, retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.hazard_models import HazardModel

AUTHOR = Author("tester")
WHY = {"author": AUTHOR, "reason": "A test"}
SEEDS = int(os.environ.get("FAULTDB_TEST_EXAMPLES", 2))
# Neighbours in order. The segments of the San Andreas share their sources, and the thrusts have their own.
CHAINS = [
    ["san-andreas-cholame", "san-andreas-carrizo"],
    ["raymond", "hollywood"],
    ["san-andreas-mojave", "san-andreas-san-bernardino"],
    ["sierra-madre", "cucamonga"],
]
SITES = [-120.1, -119.5, -118.3, -118.1, -118.0, -117.5, -117.2], [35.5, 35.1, 34.1, 34.15, 34.5, 34.2, 34.15]
KINDS = ("edit",) * 5 + ("split", "split", "join", "retire")
VALUES = {
    "slip_rate": (1, 30),
    "lower_depth": (10, 18),
    "upper_depth": (0, 3),
    "aseismicity": (0, 0.5),
    "magnitude": (6.5, 7.2),
    "recurrence": (200, 2000),
}


def random_work(draft, chains, chance, fields=tuple(VALUES), kinds=KINDS):
    """Makes five changes, and returns them as functions that make them again in another draft."""
    state, steps = head(draft), []
    chains = [[find_revision(state, slug).name for slug in chain] for chain in chains]
    while len(steps) < 5 and any(chains):
        chain = chance.choice([chain for chain in chains if chain])
        at, new = chance.randrange(len(chain)), f"{draft} {len(steps)}"
        name, kind = chain[at], chance.choice(kinds)
        field = chance.choice(fields)
        values, km = {field: round(chance.uniform(*VALUES[field]), 2)}, chance.uniform(2, 9)
        pair, parts = chain[at : at + 2], [f"{new}a", f"{new}b"]
        cite = chance.choice([[], ["marin2000"], ["cao2003"]])
        step, taken, made = {
            "edit": (partial(edit_sections, edits=[Edit(name, values)], cite=cite), 1, [name]),
            "split": (partial(split_section, section=name, at=km, names=parts, based_on=None), 1, parts),
            "join": (partial(merge_sections, based_on=dict.fromkeys(pair), name=new), 2, [new]),
            "retire": (partial(retire_sections, based_on={name: None}), 1, []),
        }[kind]
        with suppress(Refusal):  # such as a join of sections that do not meet
            step(draft, **WHY)
            chain[at : at + taken] = made
            steps.append(step)
    return steps


def contents(draft):
    held = snapshot(head(draft))
    return held.sections, {slug: content(held.sources[slug]) for slug in held.source_revisions}


def curves(draft):
    model = HazardModel.of(head(draft)).source_model()
    return hazard.hazard_curves(model, *SITES, hazard.Settings(kinds=["faults"]), threads=1)


def merged_both_ways(a, b):
    """Returns `a` with `b` merged in, and the conflicts. Each is settled for `a`."""
    first, second = (fork(head(draft), f"{draft}-merged", author=AUTHOR) for draft in (a, b))
    before = Changeset.objects.count()
    forward, backward = (
        merge([head(other)], draft, dry_run=True, **WHY).conflicts
        for other, draft in ((b, first), (a, second))
    )
    assert [(c.key, *c.values) for c in forward] == [(c.key, *c.values[::2], c.values.ours) for c in backward]
    if forward:
        assert merge([head(b)], first, **WHY).conflicts == forward
    assert Changeset.objects.count() == before

    for other, draft, side in ((b, first, "ours"), (a, second, "theirs")):
        report = merge([head(other)], draft, {conflict.key: side for conflict in forward}, **WHY)
        assert (len(report.changesets), report.conflicts) == (1, [])
        again = merge([head(other)], draft, **WHY)
        assert (again.changesets, again.applied, again.conflicts) == ([], {}, [])
    assert contents(first) == contents(second)
    np.testing.assert_allclose(curves(first), curves(second), rtol=1e-9)
    # Each now has both drafts as its common states with the other.
    crossed = merge([head(second)], first, dry_run=True, **WHY)
    assert (crossed.applied, crossed.conflicts) == ({}, [])
    return first, forward


def assert_merged_as_if_alone(a, b, steps):
    merged, conflicts = merged_both_ways(a, b)
    assert conflicts == []
    alone = fork(head(a.parent), "alone", author=AUTHOR)
    for step in steps:
        step(alone, **WHY)
    np.testing.assert_allclose(curves(merged), curves(alone), rtol=1e-9)
    assert not all(np.allclose(curves(merged), curves(side), rtol=1e-4, atol=0) for side in (a, b))


def two_drafts(parent):
    return [fork(find_state(parent), name, author=AUTHOR) for name in ("a", "b")]


@pytest.mark.parametrize(
    ("parent", "seed"), [*((("1996", "2002")[s % 2], s) for s in range(SEEDS)), ("fm3.1", 0)]
)
def test_separate_work_merges_into_what_one_curator_would_have_made(db, parent, seed):
    chance, (a, b) = random.Random(seed), two_drafts(parent)
    chains, fields = CHAINS, tuple(VALUES)
    if parent == "fm3.1":  # one rupture set spans every section; small faults keep its fit quick
        chains, fields = [["raymond"], ["verdugo"], ["hollywood"], ["san-jose"]], fields[:4]
    steps = random_work(a, chains[:2], chance, fields) + random_work(b, chains[2:], chance, fields)
    assert_merged_as_if_alone(a, b, steps)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_so_do_edits_of_different_fields_of_the_same_sections(db, seed):
    chance, (a, b) = random.Random(seed), two_drafts(("1996", "2002")[seed % 2])
    fields = chance.sample(list(VALUES)[:4], 4)  # a magnitude or recurrence depends on the order of edits
    steps = random_work(a, CHAINS[:2], chance, fields[:2], ["edit"])
    steps += random_work(b, CHAINS[:2], chance, fields[2:], ["edit"])
    assert_merged_as_if_alone(a, b, steps)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_work_on_the_same_sections_merges_alike_both_ways_or_stores_nothing(db, seed):
    chance, (a, b) = random.Random(seed), two_drafts(("1996", "2002")[seed % 2])
    for draft in (a, b):
        random_work(draft, CHAINS[:3], chance)
    merged, _ = merged_both_ways(a, b)
    # No stretch of fault is lost from its sources, or lies under two sections.
    held, published = snapshot(head(merged)), snapshot(find_state(a.parent.slug))
    for slug in held.source_revisions.keys() & published.sources.keys():
        lengths = [
            sum(s.baseline.length or 0 for s in side.sources[slug].source.spans) for side in (held, published)
        ]
        assert lengths[0] == pytest.approx(lengths[1], abs=3), slug  # a join may leave out an overlap
