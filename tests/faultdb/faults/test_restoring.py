"""Every way back into a draft gives a retired section its own sources, and never a second one."""

import pytest

from faultdb.errors import Refusal
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.sources import find_source, source_revisions
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services.adding import add_by_slug
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.imports import import_file
from faultdb.faults.services.sections import Edit, edit_sections, retire_sections
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.faults.services.sources import retire_source
from faultdb.faults.services.undo import undo
from faultdb.formats.reading import Upload
from faultdb.products.hazard_models import HazardModel

MOJAVE = "san-andreas-mojave"


@pytest.fixture
def why(db, author):
    return {"author": author, "reason": "A test"}


def digest(version):
    return HazardModel.find(str(version)).source_model().digest


def sources(version):
    return {source.slug: source.sections for source in source_revisions(find_state(str(version)))}


def retire(draft, why, *slugs):
    return retire_sections(draft, dict.fromkeys(slugs), **why).changeset


def by_add(draft, slug, retirement, why):
    add_by_slug(draft, slug, {}, **why)


def by_import(draft, slug, retirement, why):
    was = find_revision(head(draft.parent), slug)
    row = f"{slug},{was.slip_rate},{was.magnitude or ''},{was.recurrence or ''}"
    table = f"slug,slip_rate,magnitude,recurrence\n{row}"
    assert import_file(draft.slug, Upload("back.csv", table.encode()), **why).counts["added"] == 1


def by_undo(draft, slug, retirement, why):
    undo(draft, retirement, **why)


@pytest.mark.parametrize(
    ("parent", "slug", "way"),
    [
        # Under a source of its own and a longer one; under none; only under longer ones; in a rupture set.
        *(("1996", MOJAVE, way) for way in (by_add, by_import, by_undo)),
        ("1996", "san-andreas-creeping", by_add),
        ("2002", MOJAVE, by_import),
        *(("fm3.1", "raymond", way) for way in (by_add, by_import, by_undo)),
    ],
)
def test_a_retired_section_comes_back_as_it_was(why, parent, slug, way):
    draft = fork(find_state(parent), "back", author=why["author"])
    way(draft, slug, retire(draft, why, slug), why)
    assert sources(draft) == sources(parent)
    assert digest(draft) == digest(parent)


def test_values_given_on_the_way_back_are_an_edit(draft, why):
    edited = fork(find_state("1996"), "edited", author=why["author"])
    edit_sections(edited, [Edit(MOJAVE, {"slip_rate": 15.0})], **why)
    retire(draft, why, MOJAVE)
    add_by_slug(draft, MOJAVE, {"slip_rate": 15.0}, **why)
    assert digest(draft) == digest(edited) != digest("1996")


def test_another_versions_values_may_come_back_in_its_place(draft, why):
    retire(draft, why, "raymond")
    add_by_slug(draft, "raymond", {}, taken_from=find_state("2002"), **why)
    back = find_revision(head(draft), "raymond")
    assert (back.slip_rate, back.trace) == (1.5, find_revision(find_state("2002"), "raymond").trace)
    assert back.recurrence == pytest.approx(1541 / 3, rel=0.05)  # its 1996 source, at three times the slip
    assert sources(draft) == sources("1996")


def test_a_source_that_went_with_its_last_section_returns_with_any_of_them(draft, why):
    first, *others = sources(draft)["san-andreas-1857"]
    alone, rest = retire(draft, why, first), retire(draft, why, *others)
    assert "san-andreas-1857" not in sources(draft)
    undo(draft, alone, **why)
    assert "san-andreas-1857" in sources(draft)
    undo(draft, rest, **why)
    assert digest(draft) == digest("1996")


def test_undoing_a_return_leaves_the_source_to_sections_that_came_back_later(draft, why):
    first, second, *others = sources(draft)["san-andreas-1857"]
    retire(draft, why, first, second, *others)
    returned = add_by_slug(draft, first, {}, **why).changeset
    add_by_slug(draft, second, {}, **why)
    undo(draft, returned, **why)
    assert "san-andreas-1857" in sources(draft)


def test_a_source_that_was_retired_for_its_own_sake_stays_so(draft, why):
    retire(draft, why, MOJAVE)
    retire_source(draft, "san-andreas-1857", based_on=None, **why)
    add_by_slug(draft, MOJAVE, {}, **why)
    assert sources("1996").keys() - sources(draft).keys() == {"san-andreas-1857"}


@pytest.mark.parametrize("parent", ["1996", "fm3.1"])
def test_a_whole_and_its_parts_are_never_in_a_draft_together(why, parent):
    draft = fork(find_state(parent), "parts", author=why["author"])
    split_section(draft, "raymond", 8, ("A", "B"), based_on=None, **why)
    first = retire(draft, why, "a")
    for way in (by_add, by_import):
        with pytest.raises(Refusal, match="its earthquakes belong to b, by a split"):
            way(draft, "raymond", None, why)
    retire(draft, why, "b")
    add_by_slug(draft, "raymond", {}, **why)
    assert digest(draft) == digest(parent)
    for way in (by_add, by_undo):
        with pytest.raises(Refusal, match="its earthquakes belong to raymond"):
            way(draft, "a", first, why)


def test_joined_sections_come_back_once_the_join_is_retired(draft, why):
    merge_sections(draft, dict.fromkeys(["raymond", "hollywood"]), "Both", **why)
    with pytest.raises(Refusal, match="belong to both"):
        add_by_slug(draft, "raymond", {}, **why)
    retire(draft, why, "both")
    for slug in ("raymond", "hollywood"):
        add_by_slug(draft, slug, {}, **why)
    assert digest(draft) == digest("1996")


def test_a_record_that_an_import_skips_brings_back_no_source(draft, why):
    retire(draft, why, "raymond", "verdugo")
    table = Upload("back.csv", b"slug,upper_depth\nraymond,40\nverdugo,1\n")
    assert import_file("draft", table, skip_invalid=True, **why).counts["skipped"] == 1
    assert diff(find_state("1996"), head(draft)).sources["removed"] == ["raymond"]


def test_the_neighbouring_states_keep_their_faults_when_the_sections_among_them_are_retired(why):
    draft = fork(find_state("fm3.1"), "border", author=why["author"])
    retire(draft, why, *find_source(head(draft), "neighbours-ruptures").sections)
    assert "neighbours-ruptures" in sources(draft)
