from dataclasses import replace
from xml.etree import ElementTree

from faultdb.faults.selectors.activity import Activity
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services import ownership, review
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.references import correct_reference
from faultdb.faults.services.remarks import comment_on
from faultdb.faults.services.sections import Edit, edit_sections

ATOM = {"": "http://www.w3.org/2005/Atom"}


def edit(draft, author, reason="Trenching"):
    return edit_sections(draft, [Edit("raymond", {"slip_rate": 0.6})], author=author, reason=reason).changeset


def test_a_drafts_life_is_told_newest_first(draft, author, client):
    number = edit(draft, author).number
    review.submit(draft, author=author)
    review.publish(draft, author=author)
    assert list(map(str, Activity(draft)[:10])) == [
        "tester published draft",
        "tester submitted draft for review",
        f"tester edited draft@{number}",
        "tester started draft as a fork of 1996",
    ]
    page = client.get("/activity/").text
    assert "Trenching" in page
    assert "by an erratum" in page
    assert 'href="/activity/"' in client.get("/").text


def test_the_page_is_paged_and_narrows_to_a_version(draft, author, client):
    other = fork(find_state("1996"), "other", author=author)
    for number in range(51):
        ownership.retitle(other, f"Title {number}", author=author)
    pages = [client.get(f"/activity/?version=other&page={n}").context["page"] for n in (1, 2)]
    assert [len(page) for page in pages] == [50, 2]
    assert pages[1][1].verb == "started"
    assert client.get("/activity/?version=nothing").status_code == 404


def test_the_feed_is_atom_whatever_a_reason_holds(draft, author, client):
    number = edit(draft, author, "<b>Bold</b> & a bell\x07").number
    response = client.get("/activity.atom?version=draft")
    assert response["Content-Type"].startswith("application/atom+xml")
    edited, started = ElementTree.fromstring(response.content).findall("entry", ATOM)
    assert edited.findtext("title", namespaces=ATOM) == f"tester edited draft@{number}"
    assert edited.findtext("summary", namespaces=ATOM) == "<p>&lt;b&gt;Bold&lt;/b&gt; &amp; a bell </p>"
    assert edited.findtext("id", namespaces=ATOM) != started.findtext("id", namespaces=ATOM)
    assert client.get(edited.find("link", ATOM).get("href")).status_code == 200


def test_a_corrected_reference_is_told_and_linked(db, author, client):
    paper = find_reference("cao2003")
    correct_reference(
        paper, replace(paper.as_record(), year=2004), based_on=1, author=author, reason="A typo"
    )
    (entry,) = Activity()[:1]
    assert (str(entry), entry.text) == ("tester corrected the reference cao2003", "A typo")
    assert all("/references/cao2003/" in client.get(page).text for page in ("/activity/", "/activity.atom"))


def test_a_comment_names_its_value(draft, author):
    comment_on(draft, "raymond", "slip_rate", author=author, text="Why so low?")
    (entry,) = Activity()[:1]
    assert (str(entry), entry.text) == (
        "tester commented on the slip rate of raymond in draft",
        "Why so low?",
    )
