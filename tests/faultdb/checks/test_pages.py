"""The checks on the web and in the admin, and the admin's forms that derive values."""

import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from faultdb.checks.catalogs import catalog_names
from faultdb.checks.services import ZONE_DEFAULTS
from faultdb.faults.selectors.boundaries import boundaries
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.sources import find_source
from faultdb.faults.selectors.states import find_state

GEOLOGY = "/admin/versions/draft/geology/"


@pytest.fixture
def curator(client, user_with, draft):
    client.force_login(user_with("Curators"))
    return client


def raymond():
    return find_revision(find_state("draft"), "raymond")


def test_a_report_is_downloaded_and_throttled(client, db, settings):
    settings.FAULTDB_COMPUTATIONS_PER_MINUTE = 15
    response = client.get("/versions/anderson-1979/checks/report.html")
    assert response["Content-Disposition"] == 'attachment; filename="checks-anderson-1979.html"'
    assert b"Anderson&#x27;s Figure 3" in response.content
    assert client.get("/versions/anderson-1979/checks/results/").status_code == 429


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("1995/checks/", 404, "no version"),
        ("1996/checks/results/?region=1,2,3", 400, "it must be WEST"),
        ("1996/checks/results/?region=-170,0,170,80", 400, "may span 30"),
        ("1996/checks/results/?transects=-120,35,60,35", 400, "must be from 1 to 2,000 km"),
        ("1996/checks/results/?catalog=none", 404, "no catalog"),
    ],
)
def test_a_bad_question_is_refused(client, db, address, status, cause):
    response = client.get(f"/versions/{address}")
    assert response.status_code == status
    assert cause in response.text


def test_an_offset_and_a_form_that_has_grown_stale(curator):
    given = {"section": raymond().pk, "offset": 20, "age": 10_000, "age_error": 2000, "reason": "A trench"}
    assert "no upper bound" in curator.post(f"{GEOLOGY}offset/", given | {"age": 2000}).text
    assert "From an offset of 20 m" in curator.post(f"{GEOLOGY}offset/", given, follow=True).text
    assert "has changed meanwhile" in curator.post(f"{GEOLOGY}offset/", given | {"offset": 50}).text
    assert (raymond().slip_rate, raymond().slip_rate_max) == (2, 2.5)


def test_a_fault_zone_and_boundaries_from_a_file(curator):
    line = {"type": "LineString", "coordinates": raymond().trace_points}
    feature = {"type": "Feature", "properties": {"name": "R", "kind": "fault"}, "geometry": line}

    def file():
        return SimpleUploadedFile(
            "a.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()
        )

    for files, words in (({}, "From 0 mapped"), ({"file": file()}, "From 1 mapped")):
        curator.post(
            f"{GEOLOGY}fault-zone/", {"section": raymond().pk, "buffer": 12, "reason": "Mapped"} | files
        )
        assert raymond().origins["zone"]["note"].startswith(words)
    page = curator.post(f"{GEOLOGY}boundaries/", {"file": file(), "reason": "Drawn"}, follow=True)
    assert "R bounds no block" in page.text
    assert boundaries(find_state("draft"))["R"].sections == ("raymond",)


def test_a_catalog_becomes_a_background(curator):
    with Path(__file__).with_name("comcat.csv").open("rb") as file:
        curator.post("/admin/catalogs/load/", {"file": file, "name": "mine", "completeness": "2000:4"})
    assert catalog_names() == ["ucerf3", "mine"]
    given = {"catalog": "mine", "replace": "on", "b": 1, "correlation": 30, "reason": "Smoothed"}
    assert "from 5 to 200 km" in curator.post(f"{GEOLOGY}background/", given | {"correlation": 0}).text
    curator.post(f"{GEOLOGY}background/", given)
    assert find_source(find_state("draft"), "background-mine").parameters["b"] == 1


def test_a_strain_zone_is_previewed_and_not_yet_saved(curator):
    given = {"name": "Valley", "region": "-120.3,36.3,-119.3,37.3", "strain_rate": 1e-7, "max_magnitude": 7}
    before = find_state("draft")
    shown = curator.post(f"{GEOLOGY}strain-zone/?preview", given | ZONE_DEFAULTS).text
    assert "Valley has a moment rate of" in shown
    assert "Fresno" in shown
    assert find_state("draft") == before


def test_the_draft_of_1996_is_offered(curator):
    assert "/admin/fill-1996/" in curator.get("/admin/versions/1996/sources/").text
    assert curator.post("/admin/fill-1996/", {"name": "east"}).url == "/admin/versions/east/review/"
    assert find_source(find_state("east"), "background-eastern").kind == "background"


def test_only_curators_derive(client, user_with, draft):
    client.force_login(user_with("Reviewers"))
    assert client.get(GEOLOGY).status_code == 200
    for address in (f"{GEOLOGY}offset/", "/admin/catalogs/load/", "/admin/fill-1996/"):
        assert client.post(address, {"name": "east"}).status_code == 403
