"""Correcting references in the admin, and filling them from a mock of a DOI resolver."""

import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from faultdb.errors import Refusal
from faultdb.faults import doi
from faultdb.faults.selectors.references import find_reference
from tests.faultdb.curation.conftest import opened

WORK = {
    "type": "journal-article",
    "title": "<sup>10</sup>Be ages of <i>test</i> fans &amp; terraces",
    "author": [{"given": "José", "family": "Peña"}, {"name": "Rock and Soil Survey"}],
    "container-title": "Journal of Examples",
    "volume": "12",
    "page": "1-9",
    "issued": {"date-parts": [[2020, 5]]},
}


class Resolver(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Accept"]))
        name = self.path.rpartition("/")[2]
        onward = {"work": "/agency/record", "away": f"http://localhost:{self.server.server_port}/record"}
        bodies = {"record": json.dumps(WORK), "page": "<html>", "huge": " " * (3 << 20), "slow": ""}
        self.send_response(302 if name in onward else 200 if name in bodies else 404)
        if name in onward:
            self.send_header("Location", onward[name])
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(bodies.get(name, "").encode())
            for _ in range(20 * (name == "slow")):
                self.wfile.write(b" ")
                time.sleep(0.05)

    def log_message(self, *arguments):
        """The tests read `asked` instead."""


@pytest.fixture
def resolver(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Resolver) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        settings.FAULTDB_DOI_RESOLVER = f"http://127.0.0.1:{server.server_port}"
        yield server
        server.shutdown()


@pytest.fixture
def page(db):
    return f"/admin/faults/reference/{find_reference('marin2000').pk}/change/"


def test_a_correction_needs_a_reason_and_is_shown_in_the_history(curator, page):
    form = opened(curator, page) | {"title": "An $M_w$ 7 event", "url": "https://example.org/a"}
    assert "needs a reason" in curator.post(page, form).text
    form["reason"] = "A misprint"
    assert "A URL starts with" in curator.post(page, form | {"url": "javascript:f()"}).text
    assert "do not pair up" in curator.post(page, form | {"title": "$M_{w$"}).text
    shown = curator.post(page, form, follow=True).text
    for words in ("marin2000, revision 2", "curators,", "A misprint", 'href="https://example.org/a"'):
        assert words in shown
    assert find_reference("marin2000").title == "An M_w 7 event"
    assert "title = {An $M_w$ 7 event}" in curator.get("/references.bib?search=marin2000").text


def test_an_outdated_correction_comes_back_with_both_changes(curator, page, correct):
    form = opened(curator, page) | {"title": "Mine", "reason": "A misprint"}
    correct("marin2000", year=2001)
    refused = curator.post(page, form)
    assert (refused.status_code, "tester has changed marin2000" in refused.text) == (409, True)
    assert find_reference("marin2000").title != "Mine"
    curator.post(page, {field.name: field.value() for field in refused.context["form"]})
    assert (find_reference("marin2000").title, find_reference("marin2000").year) == ("Mine", 2001)


def test_only_a_curator_corrects(client, user_with, page):
    client.force_login(user_with("Reviewers"))
    shown = client.get(page).text
    assert ("revision 1" in shown, "Save the correction" in shown) == (True, False)
    assert client.post(page, {"fill": "doi"}).status_code == 403


def test_a_reference_is_added_once_by_its_doi(curator, resolver):
    assert "Add by DOI" in curator.get("/admin/faults/reference/").text
    curator.post("/admin/doi/", {"doi": "https://doi.org/10.1000/work"})
    assert resolver.asked[0] == ("/10.1000/work", "application/vnd.citationstyles.csl+json")
    added = find_reference("10.1000/work")
    assert (added.key, added.authors) == ("pena2020", "Peña, José and {Rock and Soil Survey}")
    assert added.title == "¹⁰Be ages of test fans & terraces"
    assert (added.published_in, added.entry_type) == ("Journal of Examples, v. 12, p. 1–9", "article")
    assert "already, as pena2020" in curator.post("/admin/doi/", {"doi": added.doi}, follow=True).text


def test_filling_a_correction_saves_nothing(curator, resolver, page):
    filled = curator.post(page, opened(curator, page) | {"doi": "10.1000/work", "fill": "doi"})
    assert filled.context["form"]["year"].value() == 2020
    assert find_reference("marin2000").year == 2000


def test_nothing_is_fetched_unless_it_is_turned_on(curator, resolver, settings, page):
    settings.FAULTDB_DOI_RESOLVER = ""
    assert "turned off" in curator.post("/admin/doi/", {"doi": "10.1000/work"}).text
    assert "Fill from the DOI" not in curator.get(page).text
    assert resolver.asked == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("unknown", "does not know 10.1000/unknown"),
        ("page", "does not describe a publication"),
        ("huge", "larger than 2 MB"),
        ("away", "another site without HTTPS"),
        ("slow", "did not answer within 0.3 seconds"),
    ],
)
def test_a_bad_answer_is_refused(resolver, monkeypatch, name, cause):
    if name == "slow":
        monkeypatch.setattr(doi, "MAX_SECONDS", 0.3)
    with pytest.raises(Refusal, match=cause):
        doi.look_up(f"10.1000/{name}")
    assert len(resolver.asked) == 1
