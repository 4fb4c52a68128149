"""Merging and updating in the admin."""

import pytest

from faultdb.faults.authors import Author
from faultdb.faults.models import Changeset, Version
from faultdb.faults.selectors.lines import contributions, left_out
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.review import publish, submit
from faultdb.faults.services.sections import Edit, edit_sections
from tests.faultdb.curation.conftest import opened

MERGE, UPDATE = "/admin/versions/draft/merge/", "/admin/versions/draft/update/"


def edit(draft, section, slip_rate, by="ben"):
    edit_sections(
        draft, [Edit(section, {"slip_rate": slip_rate})], author=Author(by), reason=f"Found by {by}"
    )


def slip_rate(section):
    return find_revision(find_state("draft"), section).slip_rate


@pytest.fixture
def other(draft, author):
    other = fork(find_state("1996"), "other", author=author)
    edit(other, "raymond", 1.5, by="ada")
    return other


def test_a_conflict_shows_both_sides_reasons_and_waits_for_a_choice(curator, draft, other, author):
    fork(find_state("2002"), "elsewhere", author=author)
    edit(draft, "raymond", 2.0)
    assert curator.get(MERGE).context["others"] == [find_state("other")]
    url, before = f"{MERGE}?version=other", Changeset.objects.count()
    shown = curator.get(url).text
    assert all(words in shown for words in ("ada: Found by ada", "ben: Found by ben", "<strong>0.5</strong>"))
    assert "Choose a side" in curator.post(url, opened(curator, url)).text
    assert Changeset.objects.count() == before
    assert curator.post(url, opened(curator, url) | {"take:raymond.slip_rate": "theirs"}).status_code == 302
    assert slip_rate("raymond") == 1.5
    assert "raymond.slip_rate: took theirs" in curator.get(f"/admin/changesets/{before + 1}/").text
    assert "Merged from other by curators" in curator.get("/versions/draft/sections/raymond/").text


@pytest.mark.parametrize("changed", ["draft", "other"])
def test_a_choice_is_not_applied_to_values_that_were_not_shown(curator, draft, other, changed):
    edit(draft, "raymond", 2.0)
    url = f"{MERGE}?version=other"
    sent = opened(curator, url) | {"take:raymond.slip_rate": "theirs"}
    edit(Version.objects.get(slug=changed), "raymond", 3.0)
    answer = curator.post(url, sent)
    assert (answer.status_code, "<strong>3</strong>" in answer.text) == (409, True)
    assert slip_rate("raymond") == (3.0 if changed == "draft" else 2.0)


def test_a_reviewer_updates_a_draft_in_review_and_is_not_its_author(client, user_with, draft, other, author):
    edit(draft, "verdugo", 0.8)
    submit(draft, author=author)
    publish(other, author=author)
    client.force_login(user_with("Reviewers"))
    assert "draft is behind its line: it lacks other." in client.get("/admin/versions/draft/").text
    assert client.post(UPDATE, opened(client, UPDATE)).status_code == 302
    state = find_state("draft")
    assert (state.version.status, left_out(state)) == ("in review", [])
    assert (slip_rate("raymond"), slip_rate("verdugo")) == (1.5, 0.8)
    assert [changeset.author for changeset in contributions(state)] == ["ben"]


def test_only_a_curator_settles_a_conflict(client, user_with, draft, other, author):
    edit(draft, "raymond", 2.0)
    submit(draft, author=author)
    publish(other, author=author)
    client.force_login(user_with("Reviewers"))
    assert "Only a curator may settle" in client.get(UPDATE).text
    assert client.post(UPDATE, opened(client, UPDATE) | {"take:raymond.slip_rate": "ours"}).status_code == 403
    assert client.get(MERGE).status_code == 403
    assert (find_state("draft").version.status, slip_rate("raymond")) == ("in review", 2.0)
