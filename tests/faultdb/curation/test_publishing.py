"""Publishing in the admin, the record that it leaves, and the current model."""

import html
import re

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.db import IntegrityError, connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from faultdb.api.tokens import create_token
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Publication, ReviewEvent, Section, Version
from faultdb.faults.selectors.current import current_model, summaries_in_lines
from faultdb.faults.selectors.publications import publication_of
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.selectors.versions import heads
from faultdb.faults.services import review
from faultdb.faults.services.current import choose_line
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.merging import update
from faultdb.faults.services.ownership import retitle
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.faults.services.study_sites import add_study_site
from faultdb.faults.services.undo import undo
from faultdb.operations.integrity import damage
from tests.faultdb.api.conftest import Api
from tests.faultdb.curation.conftest import opened
from tests.faultdb.faults.sites import TRENCH

ANN, BO = Author("ann"), Author("bo")


def edited(slug, by=ANN, section="raymond", parent="1996", **values):
    draft = fork(find_state(parent), slug, author=by)
    edit_sections(draft, [Edit(section, values or {"slip_rate": 0.6})], author=by, reason="Trenching")
    return draft


def submitted(*arguments, **values):
    draft = edited(*arguments, **values)
    review.submit(draft, author=ANN)
    return draft


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def address(slug):
    return f"/admin/versions/{slug}/publish/"


def filled(draft):
    return {"reviewed": head(draft).changeset, "title": draft.slug, "notes": "Notes."}


def is_published(slug):
    return find_state(slug).version.status == "published"


def tamper(statement):
    with connection.cursor() as cursor:
        cursor.execute(f"SET LOCAL session_replication_role = replica; {statement}")


@pytest.fixture(autouse=True)
def no_flag_of_hazard(monkeypatch):
    """It takes seconds for each state, and has tests of its own."""
    monkeypatch.setattr("faultdb.products.hazard_flags.hazard_flags", lambda state: [])


@pytest.fixture
def reviewer(client, user_with):
    client.force_login(user_with("Reviewers"))
    return client


def test_a_publication_has_a_title_notes_people_and_a_citation(reviewer):
    ann = User.objects.create_user("ann", first_name="Ann", last_name="Ito")
    draft = edited("first")
    edit_sections(
        draft, [Edit("hollywood", {"dip": 68.0})], author=BO, reason="Boreholes", cite=["petersen1996"]
    )
    review.submit(draft, author=ANN)
    form = opened(reviewer, address("first"))
    assert "- Raymond: slip rate from 0.5 to 0.6 mm/yr" in form["notes"]
    assert "- Boreholes (bo; citing petersen1996)" in form["notes"]
    assert not is_published("first")

    assert reviewer.post(address("first"), form | {"title": "Update & <b>one</b>", "notes": "Ours."}).url
    ann.last_name = "Renamed"
    ann.save()
    page = Client().get("/versions/first/cite/")
    assert "Update & <b>one</b> head of 1996 Authors ann, bo Reviewer reviewers Published" in words(page)
    assert "author = {Ito, Ann and {bo}}" in words(page)
    assert "<b>" not in page.text
    record = Api().get("versions/first/publication/")
    assert (record["notes"], record["is_self_review"], record["left_out"]) == ("Ours.", False, [])
    assert "loaded from its own" in Api().get("versions/1996/publication/", 404)["detail"]
    assert "published already" in words(reviewer.post(address("first"), form))


def test_the_page_refuses_what_is_not_ready(reviewer, user_with):
    undone = edited("undone")
    undo(undone, undone.changesets.last(), author=ANN, reason="No")
    empty = fork(find_state("1996"), "empty", author=ANN)
    assert "has not been submitted" in words(reviewer.get(address("empty")))
    review.submit(empty, author=ANN), review.submit(undone, author=ANN)
    submitted("crossed", trace=((-118.2, 34.1), (-118.0, 34.2), (-118.0, 34.1), (-118.2, 34.2)))
    submitted("gross", slip_rate=60.0)
    causes = {
        "empty": "changes nothing",
        "undone": "changes nothing",
        "crossed": "errors",
        "gross": "each flag",
    }
    for slug, cause in causes.items():
        form = filled(find_state(slug).version)
        assert cause in words(reviewer.post(address(slug), form))
        assert not is_published(slug)
    reviewer.force_login(user_with("Curators"))
    assert reviewer.get(address("empty")).status_code == 403


def test_leaving_out_a_publication_is_a_choice_that_covers_no_later_one(reviewer):
    first, form = submitted("first"), filled(submitted("late", section="hollywood", dip=68.0))
    review.publish(first, author=BO)
    page = reviewer.post(address("late"), form)
    assert "late was not published, since it lacks first" in words(page)
    assert "/admin/versions/late/update/" in page.text

    agreed = {"alternative": re.search(r'name="alternative" value="([^"]+)"', page.text)[1]}
    second = edited("second", parent="first", dip=74.0)
    review.publish(second, author=BO)
    assert "since it lacks second." in words(reviewer.post(address("late"), form | agreed))
    assert not is_published("late")

    page = reviewer.post(
        address("late"), form | {"alternative": f"{head(first)} {head(second)}"}, follow=True
    )
    assert "leaves out first and second, so it is an alternative" in words(page)
    assert "Leaves out first , second" in words(reviewer.get("/versions/late/cite/"))
    home = words(reviewer.get("/"))
    order = ["The current model", "fm3.1 ·", "The other lines", "second ·", "Alternatives", "late ·"]
    places = [home.index(text) for text in (*order, "Superseded", " 1996 ·", "first ·")]
    assert places == sorted(places)


def test_a_reviewer_who_updates_a_draft_is_not_its_author(reviewer):
    late = submitted("late", section="hollywood", dip=68.0)
    review.publish(first := edited("first", BO), author=ANN)
    update([head(first)], late, {}, author=Author("reviewers"))
    reviewer.post(address("late"), opened(reviewer, address("late")))
    record = publication_of(late)
    assert (record.authors, record.is_self_review, record.left_out) == (["ann"], False, [])
    assert "Hollywood" in record.notes
    assert "Raymond" not in record.notes


def test_a_draft_that_only_adds_a_study_site_is_not_empty(reviewer, draft):
    add_study_site(draft, TRENCH, author=ANN, reason="Trenching", cite=["petersen1996"])
    review.submit(draft, author=ANN)
    form = opened(reviewer, address("draft"))
    assert f"Study sites:\n- {TRENCH['name']}: added" in form["notes"]
    reviewer.post(address("draft"), form)
    assert is_published("draft")


def test_the_command_and_the_api_publish_and_warn(faultdb, user_with):
    first, _, third = edited("first"), edited("second", dip=74.0), submitted("third", dip=73.0)
    assert faultdb.json("publish", "first", "--title", "One", "--notes", "Mine")["warnings"] == []
    assert (publication_of(first).title, publication_of(first).notes) == ("One", "Mine")
    with pytest.raises(CommandError, match="title has 201 characters"):
        faultdb("publish", "second", "--title", "x" * 201)
    assert faultdb.json("publish", "second")["left_out"] == [str(head(first))]
    assert "Warning: second leaves out first" in faultdb.said

    api, route = Api(create_token(user_with("Reviewers"), "test")[1]), "versions/third/review/"
    assert "title" in api("POST", route, {"action": "comment", "text": "?", "title": "T"}, 400)["fields"]
    answer = api("POST", route, {"action": "publish", "reviewed": head(third).changeset, "title": "T"}, 201)
    assert answer["warnings"] == [
        "third leaves out first, so it is an alternative and not the head of its line."
    ]
    rows = {row["slug"]: row for row in faultdb.json("versions")}
    marks = ("line", "is_head", "is_alternative", "is_current")
    assert {slug: [rows[slug][mark] for mark in marks] for slug in ("1996", "fm3.1", "first", "third")} == {
        "1996": ["1996", False, False, False],
        "fm3.1": ["fm3.1", True, False, True],
        "first": ["1996", True, False, False],
        "third": ["1996", False, True, False],
    }
    assert api.get("versions/third/") == rows["third"]


def test_more_versions_take_no_more_queries(db):
    def queries():
        with CaptureQueriesContext(connection) as made:
            summaries_in_lines(heads())
        return len(made)

    review.publish(edited("first"), author=BO)
    review.publish(edited("other", dip=74.0), author=BO)
    before = queries()
    review.publish(edited("second", parent="first", dip=74.0), author=BO)
    review.publish(edited("another", dip=73.0), author=BO)
    fork(None, "empty", author=ANN)
    assert queries() == before


def test_a_self_review_is_shown_and_can_be_forbidden(reviewer, settings):
    draft = submitted("own", Author("reviewers"))
    assert "recorded and shown as a self-review" in words(reviewer.get(address("own")))
    form = filled(draft)
    settings.FAULTDB_FORBID_SELF_REVIEW = True
    assert "forbids self-review" in words(reviewer.post(address("own"), form))
    with pytest.raises(Refusal, match="forbids self-review"):
        review.publish(draft, author=Author("reviewers"))
    assert not draft.review_events.filter(action="published")
    settings.FAULTDB_FORBID_SELF_REVIEW = False
    reviewer.post(address("own"), form)
    assert "Reviewer reviewers self-review" in words(reviewer.get("/versions/own/cite/"))
    assert "self-review" in words(reviewer.get("/"))


def test_a_publication_of_the_first_release_gets_its_record_from_its_review(client, db):
    first, second = edited("first"), edited("second", BO, dip=74.0)
    for draft in (first, second):  # all that the first release wrote
        ReviewEvent.objects.create(
            version=draft, changeset_id=head(draft).changeset, action="published", author="bo"
        )
        Version.objects.filter(pk=draft.pk).update(status="published")
    review.publish(edited("later", parent="first", dip=73.0), author=BO)
    one, two = publication_of(first), publication_of(second)
    assert (one.authors, one.reviewer, one.is_self_review, one.left_out) == (["ann"], "bo", False, [])
    assert (two.is_self_review, two.left_out) == (True, [str(head(first))])
    assert "Raymond: dip from 75 to 74" in words(client.get("/versions/second/cite/"))
    assert words(client.get("/")).count("self-review") == 1


def test_records_never_change_and_verify_notices_if_they_do(db):
    for slug, parent, dip in (("first", "1996", 74.0), ("second", "first", 73.0)):
        review.publish(edited(slug, parent=parent, dip=dip), author=BO)
    choose_line(find_state("1996").version, author=ANN, reason="Ours")
    retitle(edited("third"), "A title", author=ANN)
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        Publication.objects.update(notes="Other")
    assert damage() == []
    tamper(
        "UPDATE faults_publication SET is_self_review = TRUE; UPDATE faults_linechoice SET author = 'x'; "
        "DELETE FROM faults_publication WHERE event_id = (SELECT max(event_id) FROM faults_publication)"
    )
    assert damage() == [
        "The publication of first does not match its hash.",
        "The choice of 1996 as the current line does not match its hash.",
        "The publication of second is missing.",
    ]
    tamper("DELETE FROM faults_publication; DELETE FROM faults_linechoice; DELETE FROM faults_draftevent")
    assert sorted(re.sub(r"\d+", "N", sentence) for sentence in damage()) == [
        "Act N on a draft is missing.",
        "Choice N of the current line is missing.",
        "The publication of first is missing.",
        "The publication of second is missing.",
    ]


def test_an_administrator_chooses_the_current_line(reviewer):
    review.publish(first := edited("first"), author=BO)
    assert current_model() == find_state("fm3.1")
    choice = {"line": "1996", "reason": "Ours"}
    assert reviewer.post("/admin/current/", choice).status_code == 403
    reviewer.force_login(User.objects.create_superuser("admin"))
    assert "does not start a line" in words(reviewer.post("/admin/current/", choice | {"line": "first"}))
    assert "admin chose 1996" in words(reviewer.post("/admin/current/", choice, follow=True))
    assert current_model() == head(first)
    assert "The current model first first ·" in words(reviewer.get("/"))


def test_each_person_sees_what_waits(client, user_with):
    curator, reviewer = user_with("Curators"), user_with("Reviewers")

    def waiting(user):
        client.force_login(user)
        (listed,) = re.findall(r'(?s)<section id="waiting".*?</section>', client.get("/admin/").text)
        return " ".join(re.sub(r"<[^>]+>", " ", listed).split()).removeprefix("Waiting for you ")

    draft = submitted("mine", Author.of(curator))
    assert waiting(curator) == "Nothing waits for you."
    assert waiting(reviewer).startswith("mine to review ann submitted it")
    review.send_back(draft, author=Author.of(reviewer), text="Which trench?")
    review.publish(edited("first", dip=74.0), author=BO)
    assert waiting(reviewer) == "Nothing waits for you."
    raymond = Section.objects.get(slug="raymond")
    draft.comments.create(changeset_id=head(draft).changeset, section=raymond, field="dip", text="Why?")
    assert waiting(curator) == (
        "mine sent back reviewers: Which trench? mine behind It lacks first. "
        "mine comments 1 open comment, on raymond dip."
    )
