"""Joins of published sections whose traces overlap or lie side by side."""

import re
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely

import hazard
from faultdb.domain.joining import Part, join_parts
from faultdb.errors import Refusal
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.products.hazard_models import HazardModel
from hazard.geo.traces import distance


def parts(version, *slugs):
    rows = revisions(find_state(version))
    rows = rows.filter(section__slug__in=slugs) if slugs else rows
    return [Part(r.section.slug, r.name, r.trace_points, r.dip != 90) for r in rows if r.trace]


@pytest.mark.parametrize("version", ["1996", "2002", "fm3.1", "fm3.2"])
def test_santa_monica_gives_way_to_malibu_coast(db, version):
    malibu, santa_monica = parts(version, "malibu-coast", "santa-monica")
    joint = join_parts([malibu, santa_monica])
    assert joint == join_parts([santa_monica, malibu])
    assert (joint.trace[0], joint.trace[-1]) == (santa_monica.trace[0], malibu.trace[-1])
    assert all(east[0] > west[0] - 0.002 for east, west in pairwise(joint.trace))
    assert ["the overlap is left out" in notice for notice in joint.notices] == [True]


def test_an_overlap_changes_no_hazard_if_the_values_agree(draft, author):
    why = {"author": author, "reason": "A test"}

    def rates():
        sites = np.array([(-118.45, 34.05), (-118.68, 33.99), (-118.8, 34.04)]).T
        settings = hazard.Settings(levels=(0.1, 0.4), kinds=("faults",))
        return hazard.hazard_curves(HazardModel.of(head(draft)).source_model(), *sites, settings)

    edit_sections(draft, [Edit("malibu-coast", {"slip_rate": 1.0})], **why)
    before = rates()
    merge_sections(draft, dict.fromkeys(["santa-monica", "malibu-coast"]), "Coast", **why)
    np.testing.assert_allclose(rates(), before, rtol=1e-6)
    split_section(draft, "coast", 20, based_on=None, **why)
    np.testing.assert_allclose(rates(), before, rtol=1e-6)


@pytest.mark.parametrize(
    ("slugs", "cause"),
    [
        (("calaveras-central", "calaveras-north"), r"\(No\).* dips southwest and .* dips northeast"),
        (("del-valle", "holser"), r"Del Valle runs beside Holser.* for \d+% of its length"),
        (("raymond", "malibu-coast"), "must meet within 15 km"),
    ],
)
def test_a_refusal_names_its_true_cause(db, slugs, cause):
    with pytest.raises(Refusal, match=cause):
        join_parts(parts("fm3.1", *slugs))


def test_strands_that_are_linked_at_their_ends_come_with_a_warning(db):
    (notice,) = join_parts(parts("1996", "calaveras-north", "hayward-south")).notices
    assert "turns back on itself" in notice


def test_neighbours_are_joined_into_a_trace_that_can_be_published_or_truly_refused(db):
    joined, refusals = [], []
    for a, b in combinations(parts("1996"), 2):
        if min(distance(a.trace[i], b.trace[j]) for i in (0, -1) for j in (0, -1)) <= 15:
            try:
                joined.append(join_parts([a, b]).trace)
            except Refusal as refusal:
                refusals.append(str(refusal))
    assert (len(joined), len(refusals)) == (193, 33)
    assert all(shapely.linestrings(trace).is_simple for trace in joined)
    assert not [refusal for refusal in refusals if re.search(r"dips (\w+) and .* dips \1\.", refusal)]
