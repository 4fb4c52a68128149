import pytest
from django.core.management import CommandError
from django.db import IntegrityError, connection, transaction

from faultdb.errors import NotAllowed, Refusal
from faultdb.faults.models import DraftEvent
from faultdb.faults.selectors.states import find_state, find_version
from faultdb.faults.services import ownership
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.review import submit
from faultdb.operations.integrity import damage
from faultdb.runs import services
from faultdb.runs.models import Run
from tests.faultdb.drafts.conftest import post

EDIT = ("edit", "draft", "raymond", "slip_rate=1.5", "--reason", "Trenching")


@pytest.fixture
def anas(ana):
    return fork(find_state("1996"), "anas", author=ana.author)


def test_an_archived_draft_is_read_and_forked_but_not_edited_or_published(faultdb, draft, client):
    answer = faultdb.json("archive", "draft", "--reason", "Superseded", "--cite", "cao2003")
    assert (answer["slug"], answer["is_archived"]) == ("draft", True)
    event = draft.draft_events.get()
    assert (event.action, event.reason, event.cited) == ("archived", "Superseded", ["cao2003"])
    for refused in (EDIT, ("publish", "draft"), ("archive", "draft")):
        with pytest.raises(CommandError, match="draft is archived"):
            faultdb(*refused)
    assert ">archived<" in client.get("/versions/draft/").text
    faultdb("fork", "draft", "again")
    assert not find_version("again").is_archived

    assert faultdb("archive", "draft", "--undo") == "Brought back draft\n"
    assert "Saved draft@" in faultdb(*EDIT)
    with pytest.raises(CommandError, match="draft is not archived"):
        faultdb("archive", "draft", "--undo")
    with pytest.raises(CommandError, match="1996 is published"):
        faultdb("archive", "1996")


def test_an_archived_draft_leaves_the_lists_and_the_automatic_maps(anas, ana, monkeypatch):
    pages = ("/", "/versions/1996/", "/compare/?a=1996&b=1996", "/hazard/", "/runs/", "/admin/import/")
    assert all("anas" in ana.get(page).text for page in pages)
    ownership.set_archived(anas, True, author=ana.author)
    assert [page for page in pages if "anas" in ana.get(page).text] == []
    assert "1 archived draft" in ana.get("/admin/").text

    monkeypatch.setattr(services.dispatch, "is_idle", lambda queue: False)
    services.sweep()
    assert not Run.objects.filter(version=anas).exists()
    ownership.set_archived(anas, False, author=ana.author)
    services.sweep()
    assert Run.objects.filter(version=anas).exists()


def test_only_the_owner_or_an_administrator_looks_after_a_draft(anas, ana, ben, person, draft):
    assert "only by its owner, ana" in post(ben, "anas/archive/", {}, 403)["detail"]
    with pytest.raises(NotAllowed):
        ownership.hand_over(anas, "ben", author=ben.author)
    assert post(ana, "anas/details/", {"owner": "ben"})["owner"] == "ben"
    post(ana, "anas/archive/", {}, 403)
    assert post(person("boss", is_superuser=True), "anas/archive/", {})["is_archived"]
    assert not post(ben, "anas/archive/", {"undo": True})["is_archived"]

    assert "over to yourself" in post(ben, "draft/details/", {"is_private": True}, 409)["detail"]
    taken = post(ben, "draft/details/", {"is_private": True, "owner": "ben"})  # `tester` has no account
    assert (taken["owner"], taken["is_private"]) == ("ben", True)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({"name": "New", "owner": "anna"}, 400, "No active curator has the account 'anna'. Nearest: ana."),
        ({"name": "x" * 201}, 400, "1 to 200 characters"),
        ({"reason": "None"}, 400, "Give name, is_private or owner"),
        ({"name": "New", "is_private": True}, 409, "its changes are part of child"),
    ],
)
def test_a_refusal_leaves_the_draft_as_it_was(anas, ana, body, status, cause):
    fork(find_state("anas"), "child", author=ana.author)
    assert cause in post(ana, "anas/details/", body, status)["detail"]
    assert (find_version("anas").name, DraftEvent.objects.count()) == ("anas", 0)


def test_withdrawing_thaws_a_draft_and_archiving_withdraws_it(anas, ana):
    assert "not in review" in post(ana, "anas/withdraw/", {}, 409)["detail"]
    submit(anas, author=ana.author)
    assert post(ana, "anas/withdraw/", {"reason": "One more trench"})["status"] == "draft"
    submit(anas, author=ana.author)
    assert post(ana, "anas/archive/", {})["status"] == "draft"
    steps = list(anas.review_events.values_list("action", "text"))
    assert steps == [
        ("submitted", ""),
        ("withdrawn", "One more trench"),
        ("submitted", ""),
        ("withdrawn", ""),
    ]
    with pytest.raises(Refusal, match="is archived"):
        submit(anas, author=ana.author)


def test_the_admin_page_records_each_act(anas, ana, ben):
    address = "/admin/versions/anas/about/"
    assert "Its owner is <strong>ana" in ben.get(address).text
    opened = {"initial-name": "anas", "initial-owner": "ana", "name": "anas", "owner": "ana"}
    ana.post(address, opened | {"name": "Raymond anew", "reason": "Clearer"})
    ana.post(address, {"act": "archive", "reason": "Paused"})
    assert "archived already" in ana.post(address, {"act": "archive"}).text
    ana.post(address, {"act": "bring back"})
    given_away = ana.post(address, opened | {"owner": "ben", "is_private": "on"}, follow=True)
    assert "anas is made private and handed over." in given_away.text
    assert ana.get(address).status_code == 404
    assert list(anas.draft_events.values_list("author", "action", "before", "after", "reason")) == [
        ("ana", "retitled", "anas", "Raymond anew", "Clearer"),
        ("ana", "archived", "", "", "Paused"),
        ("ana", "brought back", "", "", ""),
        ("ana", "made private", "", "", ""),
        ("ana", "handed over", "ana", "ben", ""),
    ]


def test_the_index_lists_ones_own_drafts_first(draft, anas, ana, ben):
    fork(find_state("1996"), "bens", author=ben.author)
    text = ana.get("/admin/").text.partition("Your drafts")[2]
    places = [text.index(part) for part in (">anas<", "Other drafts", ">bens<", ">draft</a>", "Published")]
    assert places == sorted(places)


def test_drafts_follow_a_renamed_account(anas, ana, person):
    form = {"username": "ana.ruiz", "is_active": "on", "groups": [ana.user.groups.get().pk]}
    person("boss", is_superuser=True).post(f"/admin/auth/user/{ana.user.pk}/change/", form)
    assert ana.get("/api/v1/versions/anas/").json()["owner"] == "ana.ruiz"


def test_an_act_is_kept_for_ever_and_verified(anas, ana):
    ownership.retitle(anas, "Raymond anew", author=ana.author)
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        DraftEvent.objects.update(author="ben")
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
    assert damage() == []
    DraftEvent.objects.update(author="ben")
    assert damage() == ["An act on the draft anas does not match its hash."]
