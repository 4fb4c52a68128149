import csv
import io

import pytest
from django.contrib.auth.models import Permission, User

from faultdb.faults.authors import create_roles
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.products.specs import Spec
from faultdb.runs import services
from faultdb.runs.models import Run

FORM = {
    "version": "draft",
    "box": "-118.3, 34, -118, 34.2",
    "spacing": "0.05",
    "vs30": "760",
    "imts": ["PGA", "SA1.0"],
}


@pytest.fixture
def researcher(client, user_with, draft):
    client.force_login(user_with("Researchers"))
    return client


@pytest.fixture
def run(researcher):
    assert researcher.post("/runs/", FORM).status_code == 302
    return Run.objects.get(requested_by="researchers")


@pytest.mark.parametrize("is_signed_in", [False, True])
def test_without_the_role_runs_are_only_read(client, run, user_with, is_signed_in):
    client.logout()
    if is_signed_in:
        client.force_login(user_with())
    for page in ("/runs/", *(f"/runs/{run.pk}/{verb}/" for verb in ("cancel", "retry", "repeat"))):
        assert client.post(page, FORM).status_code == 403
    assert [one.status for one in Run.objects.exclude(requested_by="")] == ["queued"]
    assert "Queued" in client.get(f"/runs/{run.pk}/").text
    assert "Cancel" not in client.get(f"/runs/{run.pk}/").text


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"box": "-118, 34"}, "must be 4 numbers"),
        ({"region": "Orange"}, "not both"),
        ({"box": "", "spacing": "0.001"}, "Choose a wider spacing"),
        ({"spacing": "0"}, "The spacing is 0"),
        ({"version": "fm2.1"}, "has no hazard"),
        ({"version": "anderson-1979"}, "no traces"),
        ({"imts": []}, "required"),
    ],
)
def test_a_bad_run_is_refused_on_its_form(researcher, wrong, cause):
    assert cause in researcher.post("/runs/", FORM | wrong).text
    assert not Run.objects.exclude(requested_by="").exists()


def test_a_county_is_the_box_round_its_mainland(researcher):
    researcher.post("/runs/", FORM | {"box": "", "region": "Los Angeles"})
    west, south, east, north = Spec.from_json(Run.objects.get(requested_by="researchers").spec).area.box
    assert west < -118.25 < east
    assert 33.6 < south < 34.05 < north  # Santa Catalina Island is at 33.4


def test_a_run_is_cancelled_and_retried(researcher, run):
    assert "Cancelled" in researcher.post(f"/runs/{run.pk}/cancel/", follow=True).text
    assert researcher.get(f"/runs/{run.pk}/progress/")["HX-Refresh"] == "true"
    assert "has no result" in researcher.get(f"/runs/{run.pk}/map.csv").text
    assert "Queued" in researcher.post(f"/runs/{run.pk}/retry/", follow=True).text


def test_cancelling_anothers_run_is_recorded_and_can_be_forbidden(client, run, user_with):
    page, curator = f"/runs/{run.pk}/", user_with("Curators")
    client.force_login(curator)
    assert "Cancelled by curators." in client.post(f"{page}cancel/", follow=True).text
    assert "Last cancelled" in client.post(f"{page}retry/", follow=True).text
    told = client.get(f"/api/v1{page}").json()
    assert (told["cancelled_by"], told["cancelled_at"] >= told["created"]) == ("curators", True)
    assert 'field-cancelled_by">curators' in client.get("/admin/runs/run/").text

    Permission.objects.get(codename="cancel_any_run").group_set.clear()
    create_roles()
    assert f"{page}cancel/" not in client.get(page).text
    refused = client.post(f"{page}cancel/")
    assert (refused.status_code, "may cancel only your own" in refused.text) == (403, True)
    client.force_login(User.objects.get(username="researchers"))
    assert "Cancelled by researchers." in client.post(f"{page}cancel/", follow=True).text


def test_a_failed_run_gives_its_cause(researcher, run):
    Run.objects.filter(pk=run.pk).update(stop="failed", error="The disk is full.")
    page = researcher.get(f"/runs/{run.pk}/").text
    assert "Failed: The disk is full." in page
    assert "Retry" in page


def test_a_maps_csv_carries_its_warnings(researcher):
    run = researcher.post("/runs/", FORM | {"box": "-118.5, 37.3, -118.4, 37.4"}, follow=True).context["run"]
    services.finish_run(run)
    first, *rest = csv.DictReader(io.StringIO(researcher.get(f"/runs/{run.pk}/map.csv").text))
    assert "hazard in eastern California is low" in first["notes"]
    assert [row["notes"] for row in rest] == [""] * 8
    assert list(first) == ["lon", "lat", "value_g", "notes", "caption"]
    assert rest[0]["caption"] in researcher.get(f"/runs/{run.pk}/caption/?imt=PGA&poe=10").text


def test_a_result_goes_stale_and_is_run_again(researcher, run, draft, author, faultdb):
    result = services.finish_run(run)
    page = researcher.get(f"/runs/{run.pk}/").text
    assert "Current: computed from draft@" in page
    assert result.key in page

    cells = csv.DictReader(io.StringIO(researcher.get(f"/runs/{run.pk}/map.csv?imt=SA1.0&poe=2").text))
    value = next(float(c["value_g"]) for c in cells if (float(c["lon"]), float(c["lat"])) == (-118.15, 34.15))
    alone = faultdb.json("deaggregate", "draft", "--site=-118.15,34.15", "--imt", "SA1.0", "--poe", "2")
    assert value == pytest.approx(alone["level_g"], rel=0.01)
    for extension, start in (("tif", b"II"), ("png", b"\x89PNG"), ("geojson", b"{")):
        assert researcher.get(f"/runs/{run.pk}/map.{extension}").content.startswith(start)

    number = edit_sections(
        draft, [Edit("raymond", {"slip_rate": 1.5})], author=author, reason="A test"
    ).changeset.number
    assert f"the model is now draft@{number}" in researcher.get(f"/runs/{run.pk}/").text
    assert ">stale<" in researcher.get("/runs/").text
    again = researcher.post(f"/runs/{run.pk}/repeat/", follow=True).context["run"]
    assert (again.changesets, again.spec) == ([number], run.spec)
