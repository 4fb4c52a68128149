"""test_writing.py repeats a request to every route, and test_served.py sends repeats at once."""

import threading

from django.db import connection
from django.db.models.functions import Now

from faultdb.api import idempotency
from faultdb.api.views import sections, segmentation
from faultdb.faults.models import Changeset
from faultdb.products.claims import REQUEST_LOCK, claim
from faultdb.runs.models import IdempotencyKey
from faultdb.runs.services import prune
from tests.faultdb.api.conftest import selection

SECTIONS, NEW, KEY = "versions/draft/sections/", {"name": "New", "reason": "Why."}, {"Idempotency_Key": "a-1"}


def test_a_key_is_for_one_request_of_one_user_for_a_day(curator, api_as, draft):
    curator("POST", SECTIONS, NEW | {"dip": 95}, 400, **KEY)
    first, place = curator("POST", SECTIONS, NEW, 201, **KEY), curator.response["Location"]
    assert "Idempotent-Replayed" not in curator.response
    assert (
        curator("POST", SECTIONS, '{"reason":"Why.",\n"name":"New"}', 201, Idempotency_Key='"a-1"') == first
    )
    assert curator.response["Location"] == place
    assert "Idempotency-Key" in curator("POST", SECTIONS, NEW | {"dip": 60}, 422, **KEY)["fields"]
    curator("POST", "versions/draft/add/", NEW, 422, **KEY)
    for bad in ("", "two words", "é", "k" * 256):
        curator("POST", SECTIONS, NEW, 400, Idempotency_Key=bad)
    assert Changeset.objects.last().number == first["changeset"]

    other = api_as("Curators", "Reviewers")
    assert other("POST", SECTIONS, NEW, 201, **KEY)["changeset"] == first["changeset"] + 1
    IdempotencyKey.objects.update(expires=Now())
    assert curator("POST", SECTIONS, NEW, 201, **KEY)["changeset"] == first["changeset"] + 2
    prune()
    assert IdempotencyKey.objects.count() == 1


def test_a_write_whose_reply_cannot_be_made_is_not_stored(curator, draft, monkeypatch):
    before = Changeset.objects.count()
    with monkeypatch.context() as patch:
        patch.setattr(sections, "_saved_response", None)
        curator("POST", SECTIONS, NEW, 500, **KEY)
    assert (Changeset.objects.count(), IdempotencyKey.objects.count()) == (before, 0)
    curator("POST", SECTIONS, NEW, 201, **KEY)


def test_a_repeat_of_a_slow_request_is_told_to_wait(curator, draft, monkeypatch):
    curator("POST", SECTIONS, NEW, 201, **KEY)
    number, steps = int(IdempotencyKey.objects.get().digest[:12], 16), threading.Barrier(2, timeout=60)

    def hold():
        with claim(REQUEST_LOCK, number, wait=True):
            steps.wait()
            steps.wait()
        connection.close()

    monkeypatch.setattr(idempotency, "WAIT_SECONDS", 0.1)
    (holder := threading.Thread(target=hold)).start()
    steps.wait()
    response = curator.send("POST", SECTIONS, NEW, **KEY)
    steps.wait()
    holder.join()
    assert (response.status_code, "Retry-After" in response) == (409, True)


def test_no_writer_waits_for_the_hazard_of_a_join(curator, draft, monkeypatch):
    depths = [len(connection.atomic_blocks)]
    monkeypatch.setattr(segmentation, "of_join", lambda _: depths.append(len(connection.atomic_blocks)))
    curator("POST", "versions/draft/join/", selection("raymond", "hollywood") | {"name": "Both"}, 201, **KEY)
    assert depths[1:] == depths[:1]
