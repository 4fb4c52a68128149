"""The first release's backup, with its models, drafts and maps and no erratum, opened by this one."""

import csv
import html

import numpy as np
import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction

import hazard
from faultdb.domain.records import Change, CitedSource
from faultdb.faults.authors import Author
from faultdb.faults.models import Changeset, Reference, Revision, Version
from faultdb.faults.selectors.citations import CitationReader
from faultdb.faults.selectors.documents import history_document
from faultdb.faults.selectors.errata import missing_errata, same_hazard_since
from faultdb.faults.selectors.history import timeline
from faultdb.faults.selectors.sections import (
    as_record,
    find_revision,
    find_section,
    revisions,
    with_citations,
)
from faultdb.faults.selectors.sources import source_revisions
from faultdb.faults.selectors.states import State, find_state, head
from faultdb.faults.services.changesets import append_changeset
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.merging import merge
from faultdb.faults.services.review import publish
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.operations import tables
from faultdb.operations.backup import restore_backup
from faultdb.operations.integrity import damage
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel, intermediate_model
from faultdb.products.specs import Spec
from faultdb.published import catalog, loading
from faultdb.published import tables as published_tables
from faultdb.runs import selectors, services
from faultdb.runs.models import Result, Run
from hazard.records import SourceRecord, Span
from tests.conftest import Commands
from tests.faultdb.operations.test_backup import RELEASED

AUTHOR = Author("tester")
WHY = {"author": AUTHOR, "reason": "A test"}
GENOA = (-119.85, 38.9)
SITE, LACKS = "--site={},{}".format(*GENOA), "lacks the erratum fm3.1@"
EARLIER = {}  # by state, how it read before the upgrade


def load_as_the_release_did(archives):
    """Its six models, with no erratum, and a bibliography that lacked the 2023 model."""
    steps = [(model, erratum) for model, erratum in catalog.in_order() if (erratum or model).order == 0]
    references = [record for record in published_tables.references() if record.key != "field2024"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalog, "in_order", lambda: steps)
        patch.setattr(published_tables, "references", lambda: references)
        loading.prepare_store(archives)


def as_read(state):
    """All that a state holds, and the story that it tells of two sections."""
    stories = [
        history_document(slug, entry, CitationReader())
        for slug in ("raymond", "hunting-creek-berryessa")
        for entry in timeline(find_section(slug), state)
        if entry.state.changeset <= state.changeset
    ]
    records = [as_record(revision) for revision in with_citations(revisions(state))]
    return records, list(source_revisions(state).values_list("pk", flat=True)), stories


def edit_genoa_as_the_release_did():
    """No rupture lay on Genoa, so the edit gave it a class B source."""
    draft = fork(find_state("fm3.1"), "old", author=AUTHOR)
    edit_sections(draft, [Edit("genoa", {"slip_rate": 1.0})], **WHY)
    section = find_revision(find_state("old"), "genoa").as_section()
    source = SourceRecord("genoa", section.name, "faults", "class-b", spans=(Span("genoa", section),))
    with transaction.atomic():
        append_changeset(draft, Change("A test", sources=(CitedSource(source),)), AUTHOR.name)


def map_by_the_earlier_engine(name):
    subject, spec = HazardModel.find(name), Spec(Area(0.1, (-119.9, 38.9, -119.8, 38.9)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hazard, "METHOD", "earlier")
        run = services.start_run(subject, spec, author=AUTHOR)
        services.finish_run(run)
    Run.objects.filter(version=subject.states[0].version).exclude(pk=run.pk).delete()
    Run.objects.filter(pk=run.pk).update(requested_by="")


@pytest.fixture(scope="module")
def upgraded(copy_of_store, django_db_blocker, archives):
    """Yields fm3.1 as it was. The tests share the store, so each adds only versions of its own."""
    name = copy_of_store()
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch:
        connection.close()
        patch.setitem(connection.settings_dict, "NAME", name)
        restore_backup(RELEASED, overwrite=True)
        load_as_the_release_did(archives)
        released = find_state("fm3.1")
        edit_genoa_as_the_release_did()
        publish(fork(find_state("old"), "ours", author=AUTHOR), author=AUTHOR)
        mojave = fork(find_state("2002"), "mojave", author=AUTHOR)
        edit_sections(mojave, [Edit("san-andreas-mojave", {"slip_rate": 0.0})], **WHY)
        map_by_the_earlier_engine("old")
        Reference.objects.create(key="field2024", authors="Field, A.", year=2024, title="A curator's own")
        EARLIER.update(
            {state: as_read(state) for state in map(find_state, ("2002", "fm3.1", "old", "mojave"))}
        )
        call_command("migrate", "faults", "0005", verbosity=0)
        assert not loading.is_prepared()
        loading.prepare_store(archives)
        yield released
        connection.close()


@pytest.fixture
def faultdb(upgraded):
    return Commands()


def test_the_erratum_is_appended_and_history_stays_whole(upgraded):
    assert loading.is_prepared()
    with tables.snapshot():
        assert damage() == []
    errata = list(Changeset.objects.filter(is_erratum=True, keeps_hazard=None))
    assert [erratum.version.slug for erratum in errata] == ["fm3.1", "fm3.2"]
    assert {c.reference.key for c in errata[0].citations.all()} == {"petersen2020", "field2024-2"}
    assert find_state(f"fm3.1@{errata[0].number - 1}") == upgraded
    kinds = [{s.kind for s in source_revisions(state)} for state in (upgraded, find_state("fm3.1"))]
    assert kinds[1] - kinds[0] == {"neighbours"}


def test_it_gains_the_later_models_forked_from_their_corrected_parents(upgraded):
    loaded = Version.objects.filter(is_loaded=True)
    assert [version.slug for version in loaded] == [
        model.slug for model, erratum in catalog.in_order() if not erratum
    ]
    for version in loaded[6:]:
        assert head(version).contains(
            version.parent.changesets.filter(number__lt=head(version).changeset).last()
        )


def test_drafts_and_earlier_states_read_as_before(upgraded):
    for state, read in EARLIER.items():
        assert as_read(state) == read, state


def test_the_errata_to_how_a_model_was_read_move_no_hazard(upgraded):
    corrected = Version.objects.filter(changesets__keeps_hazard=True).exclude(recipe="").distinct()
    assert "2002" in [version.slug for version in corrected]
    for now in map(head, corrected):
        states = State(now.version, same_hazard_since(now)), now
        assert len({HazardModel.of(state).source_model().digest for state in states}) == 1, now


def test_an_old_draft_takes_those_errata_in_with_no_conflict_and_keeps_its_hazard(upgraded, faultdb):
    faultdb("fork", "mojave", "mojave-2")
    assert faultdb.json("merge", "2002", "--into", "mojave-2")["conflicts"] == []
    assert [row["slug"] for row in faultdb.json("diff", "2002", "mojave-2")["changed"]] == [
        "san-andreas-mojave"
    ]
    assert len({HazardModel.find(name).source_model().digest for name in ("mojave", "mojave-2")}) == 1


def test_what_the_backup_itself_held_is_whole(upgraded):
    assert find_revision(find_state("1996"), "raymond").slip_rate == 0.5
    assert [
        find_revision(find_state(name), "Test Cañon").slip_rate for name in ("survey", "survey-draft")
    ] == [0.35, 0.7]
    assert find_revision(find_state("survey-draft"), "Test Cañon").citations.get().reference.key == "test2026"
    curator = authenticate(username="curator", password="a test password")
    assert curator.has_perms(["faults.curate", "runs.cancel_any_run"])
    curves = selectors.curves(Result.objects.earliest("pk"))
    assert curves.rates.shape == (35, 1, 32)
    assert np.nanmax(curves.ground_motion(2, 50)) == pytest.approx(0.5316, abs=1e-4)
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        Revision.objects.update(dip=45)

    later = fork(find_state("survey"), "later", author=AUTHOR)
    edit_sections(later, [Edit("Test Cañon", {"dip": 61.0})], **WHY)
    merge([find_state("survey-draft")], later, **WHY)
    merged = find_revision(find_state("later"), "Test Cañon")
    assert (merged.slip_rate, merged.dip, merged.citations.get().reference.key) == (0.7, 61, "test2026")


def test_a_draft_belongs_to_whoever_forked_it_and_stays_public(upgraded):
    old = find_state("old").version
    assert (old.owner, old.is_private, old.is_archived) == ("tester", False, False)


def test_whatever_lacks_the_erratum_says_so_and_a_new_fork_has_it(upgraded, faultdb, client):
    fork(find_state("fm3.1"), "fresh", author=AUTHOR)
    behind = {v.slug for v in Version.objects.all() if missing_errata(find_state(v.slug))}
    assert behind == {"old", "ours", "mojave"}
    assert "The corrected model is fm3.1" in missing_errata(upgraded)[0]
    assert "merge fm3.1 into old" in missing_errata(find_state("old"))[0]
    for command in (["versions"], ["show", "old", "genoa"], ["diff", "fm3.1", "old"], ["curve", "old", SITE]):
        faultdb(*command)
        assert f"old {LACKS}" in faultdb.said, command
    for page in ("/versions/old/", "/versions/old/sections/genoa/", "/compare/?a=fm3.1&b=old"):
        assert f"old {LACKS}" in client.get(page).text, page
    assert client.get("/").text.count("lacks an erratum") == 3
    assert LACKS not in client.get("/versions/fresh/").text


def test_an_old_map_is_stale_and_is_computed_again_from_the_state_it_descends_from(upgraded, client):
    state = find_state("old")
    earlier = selectors.latest_finished_map(state)
    assert not selectors.is_current(earlier)
    page = client.get(f"/runs/{earlier.pk}/").text
    assert "by an earlier engine" in page
    assert f"old {LACKS}" in page
    status = client.get("/versions/old/status.json").json()["map"]
    assert (status["is_current"], status["shown"], status["status"]) == (False, str(state), "queued")

    again = services.start_run(HazardModel.of(state), Spec.from_json(earlier.spec), author=AUTHOR)
    result = services.finish_run(again)
    assert result != earlier.result
    assert result.base.changesets == [upgraded.changeset]
    assert selectors.is_current(again)


def test_an_old_edit_of_genoa_is_never_counted_twice(upgraded):
    def rate(model):
        return hazard.cumulative_rates(model, section="genoa")[1][0]

    old, published = HazardModel.find("old"), HazardModel.find("fm3.1")
    assert rate(old.source_model()) > rate(HazardModel.of(upgraded).source_model()) == 0
    edit_sections(
        fork(find_state("fm3.1"), "again", author=AUTHOR), [Edit("genoa", {"slip_rate": 1.0})], **WHY
    )
    with_neighbours = rate(intermediate_model(old, published))
    assert with_neighbours == pytest.approx(rate(HazardModel.find("again").source_model()))
    assert with_neighbours < rate(published.source_model())


def test_a_change_shows_the_erratums_part_apart(upgraded, faultdb, client, tmp_path):
    def parts(old, new):
        change = faultdb.json("change", old, new, SITE)
        found = {part["slug"]: part["change_g"] for part in change["parts"]}
        assert sum(found.values()) == pytest.approx(change["after_g"] - change["before_g"])
        return found

    (erratum,), (edit,) = parts(upgraded, "fm3.1").values(), parts(upgraded, "old").values()
    assert erratum > 0.05
    assert parts("fm3.1", "old") == pytest.approx({"erratum": -erratum, "genoa": edit})

    faultdb("map", "old", SITE, "--difference-from", "fm3.1", "--out", tmp_path / "map.csv")
    files = [(tmp_path / f"map{part}.csv").read_text().splitlines() for part in ("", ".erratum", ".edits")]
    values = [float(next(csv.DictReader(lines))["difference_g"]) for lines in files]
    assert values == pytest.approx([edit - erratum, -erratum, edit], abs=1e-5)

    page = html.unescape(client.get("/compare/?a=fm3.1&b=old").text)
    assert f'?a=fm3.1%40{upgraded.changeset}&b=old%40{find_state("old").changeset}">the edits alone' in page
    assert "Erratum to the published model" in client.get(f"/compare/point/?a=fm3.1&b=old&{SITE[2:]}").text


def test_an_old_draft_takes_a_site_class_and_says_what_its_cascadia_does(faultdb):
    (row,) = faultdb.json("spectrum", "old", "--site", "Eureka", "--imt", "SA1.0", "--site-class", "D")
    assert row["soil_factor"] > 1.3
    assert "Youngs97 (above 520 m/s)" in faultdb.said


def test_an_old_edit_of_a_segment_follows_the_present_rules(faultdb):
    rates = faultdb.json("rates", "mojave", "--section", "san-andreas-mojave")
    assert rates == [{"magnitude": 5.0, "cumulative_annual_rate": 0.0}]


def test_a_merge_takes_the_erratum_into_an_old_draft_and_its_edit_counts_once(upgraded, faultdb):
    faultdb("fork", "ours", "mended")
    applied = {
        row["slug"]: row["fields"] for row in faultdb.json("merge", "fm3.1", "--into", "mended")["applied"]
    }
    assert applied["source:neighbours-ruptures"] == ["added"]
    assert missing_errata(find_state("mended")) == []
    faultdb("fork", "fm3.1", "anew")
    faultdb("edit", "anew", "genoa", "slip_rate=1", "--reason", "A test")
    assert HazardModel.find("mended").source_model().digest == HazardModel.find("anew").source_model().digest
    with pytest.raises(CommandError, match="took in an erratum"):
        faultdb("undo", "mended", find_state("mended").changeset, "--reason", "A test")
