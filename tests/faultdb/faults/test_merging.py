"""Merging, as the command does it, and the heads of lines."""

import json

import numpy as np
import pytest
from django.core.management import CommandError

import hazard
from faultdb.faults.authors import Author
from faultdb.faults.models import Changeset, Version
from faultdb.faults.selectors import lines
from faultdb.faults.selectors.sections import as_record, find_revision
from faultdb.faults.selectors.sources import find_source, source_record, source_revisions
from faultdb.faults.selectors.states import find_state, published_ancestor
from faultdb.faults.services.review import publish
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.faults.services.sources import SourceEdit, edit_sources, retire_source
from faultdb.operations import tables
from faultdb.operations.integrity import damage
from faultdb.products.hazard_models import HazardModel

WHY = ("--reason", "A test")
AS_TESTER = {"author": Author("tester"), "reason": "A test"}
MIDDLE = "--at=-118.1,34.125"


@pytest.fixture
def faultdb(faultdb):
    """With two drafts of 1996, `a` and `b`."""
    for name in "ab":
        faultdb("fork", "1996", name)
    return faultdb


def version(slug):
    return Version.objects.get(slug=slug)


def edit(draft, section="raymond", by="tester", reason="A test", cite=(), **values):
    edit_sections(version(draft), [Edit(section, values)], author=Author(by), reason=reason, cite=cite)


def section(draft, name="raymond"):
    return as_record(find_revision(find_state(draft), name))


def cited(record, field):
    return {citation.reference for citation in record.support([field])}


def digest(name):
    return HazardModel.find(name).source_model().digest


def conflicts(faultdb, theirs="a", into="b"):
    """Those of a merge that is refused, and stores nothing."""
    before = Changeset.objects.count()
    with pytest.raises(CommandError, match="Nothing was saved"):
        faultdb.json("merge", theirs, "--into", into)
    assert Changeset.objects.count() == before
    return json.loads(faultdb.output)["conflicts"]


def test_two_peoples_values_of_one_section_keep_their_authors_reasons_and_citations(faultdb):
    edit("a", slip_rate=1.5, by="ada", reason="A trench", cite=["marin2000"])
    edit("b", dip=60.0, by="ben", reason="A profile", cite=["cao2003"])
    report = faultdb.json("merge", "a", "--into", "b")
    assert (report["applied"], report["conflicts"]) == ([{"slug": "raymond", "fields": ["slip_rate"]}], [])

    merged = section("b")
    assert (cited(merged, "slip_rate"), cited(merged, "dip")) == ({"marin2000"}, {"cao2003"})
    faultdb("fork", "1996", "alone")
    edit("alone", slip_rate=1.5, dip=60.0)
    assert (merged.values, digest("b")) == (section("alone").values, digest("alone"))

    own = [row for row in faultdb.json("history", "raymond") if row["version"] == "b"]
    assert [(row["author"], row["reason"], row["changed"][0]) for row in own] == [
        ("ben", "A profile", "dip"),
        ("ada", "A trench", "slip_rate"),
    ]
    assert (own[1]["references"][0]["key"], own[1]["merged"]["from"]) == ("marin2000", str(find_state("a")))
    assert section(f"b@{report['based_on']}").values["slip_rate"] == 0.5
    with tables.snapshot():
        assert damage() == []


@pytest.mark.parametrize(("side", "rate", "paper"), [("ours", 2.0, "cao2003"), ("theirs", 1.5, "marin2000")])
def test_a_field_changed_both_ways_waits_for_a_side_and_is_not_asked_again(faultdb, side, rate, paper):
    edit("b", slip_rate=2.0, cite=["cao2003"])
    edit("a", slip_rate=1.5, cite=["marin2000"])  # the later, which must not win by that alone
    edit("a", "verdugo", slip_rate=0.7)
    assert conflicts(faultdb) == [
        {"slug": "raymond", "field": "slip_rate", "base": 0.5, "ours": 2, "theirs": 1.5}
    ]
    assert json.loads(faultdb.output)["applied"] == [{"slug": "verdugo", "fields": ["slip_rate"]}]
    faultdb("merge", "a", "--into", "b", "--take", f"Raymond.slip_rate={side}")
    assert (section("b").values["slip_rate"], cited(section("b"), "slip_rate")) == (rate, {paper})
    assert section("b").values["recurrence"] == pytest.approx(
        section("1996").values["recurrence"] / 2 / rate, 1e-3
    )

    edit("a", "verdugo", slip_rate=0.8)
    assert faultdb.json("merge", "a", "--into", "b")["applied"] == [
        {"slug": "verdugo", "fields": ["slip_rate"]}
    ]
    faultdb("merge", "b", "--into", "a")
    assert section("a") == section("b")


def test_a_recurrence_that_was_set_stands_against_the_others_slip_rate(faultdb):
    edit("a", recurrence=3000.0, cite=["marin2000"])
    edit("b", slip_rate=1.5)
    faultdb("merge", "a", "--into", "b")
    assert (section("b").values["recurrence"], cited(section("b"), "recurrence")) == (3000, {"marin2000"})
    ours, theirs = (
        hazard.cumulative_rates(HazardModel.find(name).source_model(), section="raymond")[1] for name in "ba"
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_values_that_are_impossible_together_conflict(faultdb):
    edit("a", upper_depth=9.0)
    edit("b", lower_depth=8.0)
    (conflict,) = conflicts(faultdb)
    assert (conflict["ours"], conflict["theirs"]) == ("0 to 8", "9 to 13")
    faultdb("merge", "a", "--into", "b", "--take", "raymond.lower_depth=theirs")
    assert section("b").values == section("a").values


def test_the_same_value_gathers_both_citations_and_a_citation_of_a_replaced_value_is_named(faultdb):
    edit("a", slip_rate=1.5, dip=75.0, cite=["marin2000"])  # the dip is as published
    edit("b", slip_rate=1.5, dip=60.0, cite=["cao2003"])
    faultdb("merge", "a", "--into", "b")
    assert (cited(section("b"), "slip_rate"), cited(section("b"), "dip")) == (
        {"marin2000", "cao2003"},
        {"cao2003"},
    )
    assert "marin2000 was cited for the earlier dip" in faultdb.said


@pytest.mark.parametrize("side", ["ours", "theirs"])
@pytest.mark.parametrize(
    ("command", "done"),
    [
        (["retire", "a", "raymond"], "retired"),
        (["split", "a", "raymond", MIDDLE], "split into Raymond (east) and Raymond (west)"),
        (["join", "a", "raymond", "hollywood", "--name", "Both"], "joined into Both"),
    ],
)
def test_an_edit_against_a_retirement_split_or_join_takes_one_side_whole(faultdb, command, done, side):
    edit("b", magnitude=6.9)
    faultdb(*command, *WHY)
    (conflict,) = conflicts(faultdb)
    assert list(conflict.values()) == ["raymond", "section", "in the model", "edited: magnitude 6.9", done]
    wanted = str(find_state("b" if side == "ours" else "a"))
    faultdb("merge", "a", "--into", "b", "--take", f"raymond.section={side}")
    difference = faultdb.json("diff", wanted, "b")
    assert [difference[part] for part in ("added", "removed", "changed", "lineage")] == [[]] * 4
    assert digest("b") == digest(wanted)


def test_two_splits_conflict_and_a_dropped_part_cannot_come_back_to_count_twice(faultdb):
    faultdb("split", "a", "raymond", MIDDLE, *WHY)
    faultdb("split", "b", "raymond", "--at=-118.15,34.12", *WHY)
    assert len(conflicts(faultdb)) == 1
    faultdb("merge", "a", "--into", "b", "--take", "raymond=ours")
    with pytest.raises(CommandError, match="count twice"):
        faultdb("add", "b", "raymond-east", *WHY)


def test_a_merged_split_keeps_its_lineage_and_the_merge_can_be_undone(faultdb):
    faultdb("split", "a", "raymond", MIDDLE, *WHY)
    number = faultdb.json("merge", "a", "--into", "b")["changeset"]
    assert faultdb.json("diff", "1996", "b")["lineage"] == faultdb.json("diff", "1996", "a")["lineage"] != []
    faultdb("undo", "b", number, *WHY)
    assert (faultdb.json("diff", "1996", "b")["lineage"], digest("b")) == ([], digest("1996"))


def test_a_source_goes_when_each_side_has_retired_one_of_its_sections(faultdb):
    shared = next(row for row in source_revisions(find_state("1996")) if len(set(row.sections)) == 2)
    for draft, slug in zip("ab", shared.sections, strict=True):
        faultdb("retire", draft, slug, *WHY)
    faultdb("merge", "a", "--into", "b")
    assert not source_revisions(find_state("b")).filter(slug=shared.slug).exists()
    faultdb("add", "b", shared.sections[0], *WHY)
    assert find_source(find_state("b"), shared.slug).spans == shared.spans


def test_a_grid_merges_by_parameter_and_by_cell(faultdb):
    slug = source_revisions(find_state("1996")).filter(kind="background").first().slug
    north, south = (-130, 37, -110, 45), (-130, 30, -110, 36)
    edit_sources(version("a"), [SourceEdit(slug, weight=0.5, rate_factor=2, box=north)], **AS_TESTER)
    edit_sources(
        version("b"), [SourceEdit(slug, parameters={"b": 1.0}, rate_factor=3, box=south)], **AS_TESTER
    )
    applied = faultdb.json("merge", "a", "--into", "b")["applied"]
    assert applied == [{"slug": f"source:{slug}", "fields": ["weight", "rate"]}]
    old, new = (source_record(find_source(find_state(name), slug)) for name in ("1996", "b"))
    factors = np.select([old.arrays["lat"] >= 37, old.arrays["lat"] <= 36], [2, 3], 1)
    np.testing.assert_allclose(new.arrays["rate"], factors * old.arrays["rate"], rtol=1e-6)
    assert (new.weight, new.parameters["b"]) == (0.5, 1.0)

    for draft, factor in (("a", 5), ("b", 7)):
        edit_sources(version(draft), [SourceEdit(slug, rate_factor=factor, box=north)], **AS_TESTER)
    assert [conflict["field"] for conflict in conflicts(faultdb)] == ["rate"]
    retire_source(version("a"), slug, based_on=None, **AS_TESTER)
    assert [(conflict["ours"], conflict["theirs"]) for conflict in conflicts(faultdb)] == [
        ("edited", "retired")
    ]


def test_an_edit_of_a_source_is_not_lost_with_the_others_retired_section(faultdb):
    edit_sources(version("a"), [SourceEdit("raymond", weight=0.5)], **AS_TESTER)
    faultdb("retire", "b", "raymond", *WHY)
    assert [conflict["theirs"] for conflict in conflicts(faultdb)] == ["edited in its source, Raymond"]
    faultdb("merge", "a", "--into", "b", "--take", "raymond=theirs")
    assert digest("b") == digest("a")


def test_two_merges_that_settled_a_conflict_differently_conflict(faultdb):
    edit("a", slip_rate=1.5)
    edit("b", slip_rate=2.0)
    first, second = str(find_state("a")), str(find_state("b"))
    faultdb("merge", second, "--into", "a", "--take", "raymond=ours")
    faultdb("merge", first, "--into", "b", "--take", "raymond=ours")
    assert [(conflict["ours"], conflict["theirs"]) for conflict in conflicts(faultdb)] == [(2, 1.5)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["2002", "--into", "b"], "cannot cross lines"),
        (["b", "--into", "b"], "into itself"),
        (["a", "--into", "1996"], "published and never changes"),
        (["a", "--into", "b", "--take", "raymond.dip=ours"], "no conflict 'raymond.dip'"),
        (["a", "--into", "b", "--take", "raymond.dip=mine"], "is not like"),
    ],
)
def test_a_wrong_merge_is_refused_and_a_dry_run_stores_nothing(faultdb, arguments, cause):
    edit("a", slip_rate=1.5)
    before = Changeset.objects.count()
    with pytest.raises(CommandError, match=cause):
        faultdb("merge", *arguments)
    assert "slip_rate" in faultdb("merge", "a", "--into", "b", "--dry-run")
    assert Changeset.objects.count() == before


def test_the_head_is_the_latest_publication_that_holds_the_one_before(faultdb, author):
    root = version("1996")
    faultdb("fork", "1996", "c")
    for draft, name in zip("abc", ("raymond", "verdugo", "hollywood"), strict=True):
        edit(draft, name, by=f"curator of {draft}", slip_rate=0.9)
    assert lines.line_head(root) == find_state("1996")
    for draft in "ab":
        publish(version(draft), author=author)
    assert (lines.line_head(root), lines.is_alternative(version("b"))) == (find_state("a"), True)
    assert lines.left_out(find_state("c")) == [find_state("a")]
    assert [row["behind"] for row in faultdb.json("versions")[-3:]] == [[], [], ["a"]]
    assert "`faultdb merge a --into c`" in faultdb.said

    for published in "ab":
        faultdb("merge", published, "--into", "c")
    state = find_state("c")
    assert (lines.left_out(state), published_ancestor(state)) == ([], find_state("a"))
    assert {changeset.author for changeset in lines.contributions(state)} == {"curator of b", "curator of c"}
    publish(version("c"), author=author)
    assert lines.line_head(root) == state
