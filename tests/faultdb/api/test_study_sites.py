from django.core.files.uploadedfile import SimpleUploadedFile

from faultdb.api.views.base import MAX_JSON_BYTES
from faultdb.faults.attachments import MAX_ATTACHMENT_BYTES
from faultdb.faults.services.sections import Edit, edit_sections
from tests.faultdb.faults.sites import TRENCH, WHY

SITES, REASON = "versions/draft/study-sites/", {"reason": "Why."}


def test_a_site_and_its_file_through_the_api(api, curator, draft):
    api("POST", SITES, TRENCH | REASON, 401)
    assert "section" in curator("POST", SITES, TRENCH | REASON | {"section": "none"}, 400)["fields"]
    assert "age" in curator("POST", SITES, TRENCH | REASON | {"age": -1}, 400)["fields"]
    read = curator("POST", SITES, TRENCH | REASON | {"cite": ["cao2003"]}, 201)["study_site"]
    assert (read["key"], read["section"], read["reference"]) == ("trench", "raymond", "cao2003")

    one, edit = f"{SITES}trench/", REASON | {"based_on": read["changeset"]}
    curator("PATCH", one, edit | {"age": 900})
    assert "is now 900 years" in curator("PATCH", one, edit | {"age": 800}, 409)["detail"]
    curator("POST", f"{one}attachments/", REASON | {"file": SimpleUploadedFile("log.html", b"<p>")}, 201)
    large = SimpleUploadedFile("large.tif", bytes(MAX_ATTACHMENT_BYTES + MAX_JSON_BYTES))
    curator("POST", f"{one}attachments/", REASON | {"file": large}, 413)
    download = api.send("GET", f"{one}attachments/log.html/")
    assert (download.content, download["Content-Type"]) == (b"<p>", "application/octet-stream")

    (site,) = api.get(f"{SITES}?section=raymond")["results"]
    curator("DELETE", f"{one}?reason=Wrong&based_on={site['changeset']}")
    api.get(one, 404)


def test_the_filter_of_uncited_values(api, draft):
    edit_sections(draft, [Edit("raymond", {"dip": 60})], **WHY)
    found = api.get("versions/draft/sections/?uncited=true&near=-118.1,34.12&within=10")["features"]
    assert {feature["id"]: feature["properties"]["uncited"] for feature in found} == {"raymond": ["dip"]}
