"""The review page, its flags and its comments."""

import pytest
from django.db import IntegrityError, connection, transaction

from faultdb.errors import NotAllowed, Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Acknowledgement, Comment
from faultdb.faults.selectors.comments import unresolved
from faultdb.faults.selectors.flags import flags, unacknowledged
from faultdb.faults.selectors.states import head
from faultdb.faults.services import remarks
from faultdb.faults.signals import review_step_taken
from faultdb.operations.integrity import damage
from tests.faultdb.faults.sites import add_site

REVIEW = "/admin/versions/draft/review/"


@pytest.fixture
def edit(faultdb, draft):
    return lambda *values, reason="A test": faultdb("edit", "draft", "raymond", *values, "--reason", reason)


@pytest.fixture
def reviewer(client, user_with, draft):
    client.force_login(user_with("Reviewers"))
    return client


def test_each_value_has_the_reason_and_papers_of_its_own_edit(edit, faultdb, reviewer):
    edit("slip_rate=1", reason="A first guess")
    edit("slip_rate=1.5", "--cite", "marin2000", reason="Trenches")
    edit("dip=60", reason="Seismicity")
    faultdb("retire", "draft", "verdugo", "--reason", "Not active")
    page = reviewer.get(REVIEW)
    verdugo, raymond = page.context["changed"]
    told = {
        row.value.field: (changeset.reason, [cited.work.key for cited in row.support.references])
        for changeset, rows in raymond.by_changeset.items()
        for row in rows
        if not row.follows
    }
    assert told == {"slip_rate": ("Trenches", ["marin2000"]), "dip": ("Seismicity", [])}
    assert [changeset.reason for changeset in verdugo.by_changeset] == ["Not active"]
    assert [changeset.reason for changeset in page.context["other_changesets"]] == ["A first guess"]
    assert [trace["kind"] for trace in page.context["traces"]] == ["old", "same"]
    assert all(words in page.text for words in ("0.5 → <strong>1.5 mm/yr", "no reference", "Not active"))


def test_a_merged_value_keeps_its_reason_and_shows_its_study_site(edit, faultdb, reviewer, draft):
    faultdb("fork", "1996", "other")
    faultdb("edit", "other", "raymond", "slip_rate=1.5", "--reason", "Theirs")
    edit("dip=60", reason="Ours")
    faultdb("merge", "other", "--into", "draft", "--reason", "Together")
    add_site(draft)
    page = reviewer.get(REVIEW)
    (raymond,) = page.context["changed"]
    told = {
        row.value.field: (changeset.reason, [site.key for site in row.sites])
        for changeset, rows in raymond.by_changeset.items()
        for row in rows
        if not row.follows
    }
    assert told == {"slip_rate": ("Theirs", ["trench"]), "dip": ("Ours", [])}
    assert "Study site: <a" in page.text


def test_an_acknowledgement_lapses_when_its_value_changes_and_stays_on_record(edit, reviewer, draft):
    edit("slip_rate=50")
    of_rate, of_hazard = flags(head(draft))
    assert of_hazard.key in reviewer.get(f"{REVIEW}hazard/").text
    for flag in (of_rate, of_hazard):
        reviewer.post(REVIEW, {"step": "acknowledge", "flag": flag.key, "text": "Meant"})
    assert unacknowledged(head(draft)) == []
    assert "Acknowledged by reviewers" in reviewer.get(REVIEW).text
    assert "already acknowledged" in reviewer.post(REVIEW, {"step": "acknowledge", "flag": of_rate.key}).text

    edit("dip=70")
    assert [flag.field for flag in unacknowledged(head(draft))] == ["hazard"]
    edit("slip_rate=60")
    assert "has changed since" in reviewer.post(REVIEW, {"step": "acknowledge", "flag": of_rate.key}).text
    edit("slip_rate=50")
    assert unacknowledged(head(draft))[0].message == of_rate.message
    assert [(row.author, row.text) for row in draft.acknowledgements.all()] == [("reviewers", "Meant")] * 2


def test_only_a_reviewer_acknowledges_and_a_reader_cannot_comment(edit, curator, draft, user_with):
    edit("dip=7.5")
    flag = flags(head(draft))[0]
    assert flag.key not in curator.get(REVIEW).text
    assert curator.post(REVIEW, {"step": "acknowledge", "flag": flag.key}).status_code == 403
    with pytest.raises(NotAllowed):
        remarks.comment_on(draft, "raymond", author=Author.of(user_with()), text="Hello")
    assert not Acknowledgement.objects.exists()


@pytest.mark.parametrize("parent", ["1996", "fm3.1"])
def test_the_hazard_of_a_trace_in_china_is_shown(faultdb, client, user_with, parent):
    client.force_login(user_with())
    faultdb("fork", parent, "draft")
    faultdb("edit", "draft", "raymond", "trace=LINESTRING (118.05 34.15, 118.25 34.12)", "--reason", "A test")
    assert "outside the model&#x27;s region" in client.get(REVIEW).text
    assert "PGA changes by 1% or more" in client.get(f"{REVIEW}hazard/").text


def test_a_comment_is_answered_resolved_and_reopened(
    edit, reviewer, draft, django_capture_on_commit_callbacks
):
    edit("slip_rate=1.5")
    told = []

    def listen(text, **_):
        told.append(text)

    review_step_taken.connect(listen)
    on_rate = {"step": "comment_on", "section": "raymond", "field": "slip_rate"}
    with django_capture_on_commit_callbacks(execute=True):
        reviewer.post(REVIEW, on_rate | {"text": "Which <trench>?"})
    assert told == ["On raymond slip_rate: Which <trench>?"]
    (thread,) = unresolved(draft)
    about = {"thread": thread.first.pk}
    reviewer.post(REVIEW, about | {"step": "answer", "text": "The second"})
    reviewer.post(REVIEW, about | {"step": "resolve"})
    assert unresolved(draft) == []
    assert "is already resolved" in reviewer.post(REVIEW, about | {"step": "resolve"}).text
    reviewer.post(REVIEW, about | {"step": "reopen", "text": "Not so"})
    assert [c.action for c in unresolved(draft)[0].comments] == [
        "commented",
        "commented",
        "resolved",
        "reopened",
    ]
    edit("slip_rate=0.5")
    assert "Which &lt;trench&gt;?" in reviewer.get(REVIEW).text


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"text": " "}, "The comment is empty"),
        ({"text": "x" * 10_001}, "it may have 10,000"),
        ({"field": "speed"}, "There is no field"),
        ({"section": "nowhere"}, "draft has no section"),
        ({"step": "answer", "thread": 999}, "draft has no comment 999"),
    ],
)
def test_a_bad_comment_is_refused(reviewer, given, cause):
    assert (
        cause
        in reviewer.post(REVIEW, {"step": "comment_on", "section": "raymond", "text": "Why?"} | given).text
    )
    assert not Comment.objects.exists()


def test_remarks_are_history(edit, faultdb, draft, author):
    edit("dip=7.5")
    first, second = (remarks.comment_on(draft, "raymond", author=author, text=text) for text in "ab")
    acknowledgement = remarks.acknowledge(draft, flags(head(draft))[0], author=author)
    faultdb("publish", "draft")
    with pytest.raises(Refusal, match="its review is closed"):
        remarks.answer(draft, first.pk, author=author, text="Late")
    for row in (first, acknowledgement):
        with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
            row.delete()
    assert damage() == []
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE faults_acknowledgement SET author = 'another'")
        cursor.execute("DELETE FROM faults_comment WHERE text = 'a'")
    assert damage() == [
        f"Comment {second.pk} does not match its hash.",
        f"Acknowledgement {acknowledgement.pk} does not match its hash.",
        f"Comment {first.pk} is missing.",
    ]
