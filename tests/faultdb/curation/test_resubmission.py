import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from faultdb.api.models import Token
from faultdb.faults.models import Changeset, Comment, ReviewEvent
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.resubmission import SENT_BEFORE
from faultdb.runs.models import Run

DRAFT, WHY = "/admin/versions/draft/", {"reason": "A test"}
ADD, NEW = f"{DRAFT}sections/add/", WHY | {"name": "Twin"}
FORMS = {
    "add": (ADD, NEW),
    "fork": ("/admin/fork/", {"slug": "other", "parent": "1996"}),
    "split": (f"{DRAFT}sections/raymond/split/", WHY | {"at_km": 10, "first": "Near", "second": "Far"}),
    "comment": (f"{DRAFT}review/", {"step": "comment", "text": "Why?"}),
    "thread": (f"{DRAFT}review/", {"step": "comment_on", "section": "raymond", "text": "Why?"}),
    "run": ("/runs/", {"version": "1996", "box": "-118.2, 34, -118, 34.1", "vs30": 760, "imts": "PGA"}),
}


def token(client):
    """Each page that is served has its own."""
    page = client.get("/admin/api/token/add/").text
    return {"csrfmiddlewaretoken": re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page)[1]}


def stored():
    return [table.objects.count() for table in (Changeset, ReviewEvent, Comment, Run, Token)]


@pytest.mark.parametrize("name", FORMS)
def test_a_form_sent_twice_is_saved_once(curator, name):
    url, data = FORMS[name]
    data = data | token(curator) | {"based_on": find_revision(find_state("draft"), "raymond").pk}
    before, first, after = stored(), curator.post(url, data), stored()
    assert (curator.post(url, data).url, stored()) == (first.url, after)
    assert after != before


def test_a_repeat_says_what_the_lost_reply_did_and_a_new_page_or_value_saves_again(curator):
    data, before = NEW | token(curator), Changeset.objects.count()
    curator.post(ADD, data)
    del curator.cookies["messages"]
    for _ in ("lost", "received"):
        curator.post(ADD, data)
    page = curator.get(DRAFT + "about/").text
    assert (page.count("Saved as <a"), page.count(SENT_BEFORE)) == (1, 1)
    curator.post(ADD, data | {"dip": 60})
    curator.post(ADD, NEW | token(curator))
    assert Changeset.objects.count() == before + 3


def test_an_import_is_saved_once(curator):
    def send(**more):
        file = SimpleUploadedFile("dips.csv", b"name,dip\nRaymond,50\n")
        return curator.post("/admin/import/", data | more | {"file": file}, headers={"HX-Request": "true"})

    data = {"into": "draft"} | WHY | token(curator)
    seen, before = send().context, Changeset.objects.count()
    data |= {"save": "", "fingerprint": seen["fingerprint"], "based_on": seen["report"].based_on}
    assert [send()["HX-Redirect"] for _ in range(2)] == [DRAFT, DRAFT]
    assert Changeset.objects.count() == before + 1


def test_a_token_is_made_once_and_its_secret_is_not_kept(curator):
    data = {"name": "notebook"} | token(curator)
    secret = curator.post("/admin/api/token/add/", data).context["secret"]
    page = curator.post("/admin/api/token/add/", data, follow=True).text
    assert (Token.objects.count(), secret in page, "cannot be shown again" in page) == (1, False, True)
