from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from faultdb.faults.models import Reference
from faultdb.faults.selectors.evidence import find_site
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.selectors.study_sites import study_sites
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.ownership import set_private
from tests.faultdb.curation.conftest import opened
from tests.faultdb.faults.sites import add_site

SITES = "/admin/versions/draft/study-sites/"
WHY = {"reason": "A test"}


def test_a_site_is_added_shown_and_retired(curator, draft):
    paper, drawing = Reference.objects.get(key="cao2003"), b"<svg xmlns='http://www.w3.org/2000/svg'/>"
    sent = opened(curator, f"{SITES}add/?section=raymond") | WHY | {"kind": "slip-rate", "name": "Trench"}
    assert "is empty; a study site needs one" in curator.post(f"{SITES}add/", sent).text
    sent |= {"location": "-118.06, 34.14", "slip_rate": "1.5", "reference": paper.pk}
    sent["attach"] = SimpleUploadedFile("log.svg", drawing, "image/svg+xml")
    assert curator.post(f"{SITES}add/", sent).url == f"{SITES}trench/"

    address = f"/versions/{head(draft)}/study-sites/trench/attachments/log.svg/"
    for page in (SITES, "/admin/versions/draft/sections/raymond/", "/versions/draft/sections/raymond/"):
        text = curator.get(page).text
        assert all(part in text for part in ("Slip rate 1.5 mm/yr", paper.label, address))
        assert ('href="#site-trench"' in text) == (page != SITES)
    assert "Slip rate 1.5 mm/yr" in curator.get("/admin/versions/draft/review/").text
    (feature,) = curator.get("/versions/draft/sites.json").json()["features"]
    assert feature["properties"] == {"slug": "raymond", "name": "Trench", "kind": "slip-rate"}

    retiring = {"retire": "Retire", "retire-reason": "Wrong", "based_on": head(draft).changeset}
    assert curator.post(f"{SITES}trench/", retiring).url == SITES
    assert curator.get("/versions/draft/study-sites/trench/attachments/log.svg/").status_code == 404
    download = curator.get(address)  # the earlier state keeps it
    assert download.content == drawing
    assert download["Content-Type"] == "application/octet-stream"
    assert download["Content-Disposition"] == 'attachment; filename="log.svg"'
    assert download["X-Content-Type-Options"] == "nosniff"
    assert download["Content-Security-Policy"].startswith("sandbox;")


def test_two_open_forms_lose_nothing(curator, draft):
    add_site(draft)
    form = opened(curator, page := f"{SITES}trench/") | WHY
    assert curator.post(page, form | {"age": "900"}).status_code == 302
    assert curator.post(page, form | {"offset": "2"}).status_code == 302
    assert "is now 900 years" in curator.post(page, form | {"age": "800"}).text
    site = find_site(head(draft), "trench")
    assert (site.age, site.offset) == (900, 2)


def test_an_untouched_form_of_a_published_site_changes_nothing(curator, author):
    fork(find_state("fm3.1"), "ucerf", author=author)
    page = "/admin/versions/ucerf/study-sites/grapevine-canyon--2/"
    assert "Nothing would change" in curator.post(page, opened(curator, page) | WHY).text


def test_a_reader_sees_a_site_and_cannot_change_it(client, user_with, draft):
    add_site(draft, offset=3.0)
    client.force_login(user_with())
    assert "Offset 3 m" in client.get(f"{SITES}trench/").text
    assert client.post(f"{SITES}trench/", WHY).status_code == 403
    assert client.get(f"{SITES}add/").status_code == 403


def test_the_offset_form_records_a_site(curator, draft):
    page = "/admin/versions/draft/geology/offset/"
    sent = WHY | {"section": find_revision(head(draft), "raymond").pk, "site_name": "Fan"}
    sent |= {"offset": 3, "offset_error": 1, "age": 2000}
    assert "needs a name and a place" in curator.post(page, sent).text
    assert curator.post(page, sent | {"location": "-118.06, 34.14"}).status_code == 302
    (site,) = study_sites(head(draft)).values()
    assert (site.section, site.supports, site.offset_min, site.slip_rate) == ("raymond", "slip_rate", 2, 1.5)
    listed = curator.get("/admin/versions/draft/?uncited=1&origin=changed+here")
    assert listed.context["listed"].paginator.count == 1
    assert "slip_rate, slip_rate_min, slip_rate_max" in listed.text


def test_a_private_draft_keeps_its_files_and_its_keys_to_itself(curator, draft, author):
    secret = fork(find_state("1996"), "secret", author=author)
    add_site(secret, [SimpleUploadedFile("log.pdf", b"log")])
    address = "/versions/secret/study-sites/trench/attachments/log.pdf/"
    addresses = [address, f"/api/v1{address}"]
    assert [Client().get(each).status_code for each in addresses] == [200, 200]
    set_private(secret, True, author=author)
    assert [Client().get(each).status_code for each in addresses] == [404, 404]
    sent = opened(curator, f"{SITES}add/?section=raymond") | WHY | {"kind": "slip-rate", "name": "Trench"}
    assert curator.post(f"{SITES}add/", sent | {"location": "-118.06, 34.14"}).url == f"{SITES}trench-2/"
