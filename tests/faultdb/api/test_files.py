import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from faultdb.faults.models import Changeset, Version
from tests.fault_files import by_gdal, given

NEW = "versions/new/imports/"


def body(*files, **options):
    return {"file": [SimpleUploadedFile(name, data) for name, data in files], **options}


def sending(name, **options):
    return body((name, given(name).data), **options)


def test_a_dry_run_an_import_and_the_same_again(curator):
    preview = curator("POST", NEW, sending("traces.geojson", dry_run=True))
    assert not Version.objects.filter(slug="new").exists()
    report = curator("POST", NEW, sending("traces.geojson", reason="Mapped.", cite="cao2003"), 201)
    assert (len(report["added"]), report | {"changeset": None}) == (4, preview)
    changeset = Changeset.objects.get(number=report["changeset"])
    assert (changeset.author, changeset.imported_file.name) == ("curators", "traces.geojson")
    assert curator("POST", NEW, sending("traces.geojson"))["unchanged"] == report["added"]
    curator("POST", NEW, sending("clean.csv", based_on=changeset.number - 1), 409)
    curator("POST", NEW, sending("clean.csv", based_on=changeset.number), 201)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_loose_shapefile_with_options(curator):
    options = {"column": ["rake="], "unit": "slip_rate=cm/yr", "save_mapping": "centimetres"}
    curator("POST", NEW, body(*by_gdal(".shp").items(), **options), 201)
    curator("POST", "versions/other/imports/", sending("clean.csv", mapping="centimetres"), 201)
    for draft in ("new", "other"):
        ridge = curator.get(f"versions/{draft}/sections/Test Ridge/")["properties"]
        assert (ridge["slip_rate"], ridge["rake"]) == (25, None)


def test_refusals(curator):
    problems = curator("POST", NEW, sending("one-bad-row.csv"), 400)["fields"]["file"]
    assert [problem.partition(":")[0] for problem in problems] == [
        "line 3 (Upside Down)",
        "line 4 (Lost Minus)",
    ]
    assert (
        "no column 'Pendage'"
        in curator("POST", NEW, sending("clean.csv", column="dip=Pendage"), 400)["detail"]
    )
    assert "file" in curator("POST", NEW, body(("a.csv", b""), ("b.csv", b"")), 400)["fields"]
    curator("POST", "versions/1996/imports/", sending("clean.csv"), 409)
    curator("POST", NEW, {"reason": "JSON"}, 415)
    assert not Version.objects.filter(slug="new").exists()
    assert len(curator("POST", NEW, sending("one-bad-row.csv", skip_invalid=True), 201)["skipped"]) == 2


def test_anyone_exports(api):
    response = api.send("GET", "versions/1996/export/?section=Raymond")
    (feature,) = json.loads(response.content)["features"]
    assert (feature["properties"]["slug"], feature["properties"]["version"]) == ("raymond", "1996")
    response = api.send("GET", "versions/1996/export/?format=shp")
    assert (response["Content-Disposition"][-9:], response.content[:2]) == ('.shp.zip"', b"PK")
    assert "format" in api.get("versions/fm2.1/export/?format=openquake", 400)["fields"]
    api.get("versions/1996/export/?section=nowhere", 404)


def test_a_geopackage_brings_its_recipe_and_sources(curator, client):
    data = client.get("/api/v1/versions/1996/export/?format=gpkg&section=raymond").content
    report = curator("POST", NEW, body(("a.gpkg", data)), 201)
    assert (report["added"], Version.objects.get(slug="new").recipe) == (["raymond"], "1996")
    copy, original = (client.get(f"/api/v1/versions/{v}/sources/raymond/").json() for v in ("new", "1996"))
    assert (copy["form"], copy["parameters"]) == (original["form"], original["parameters"])
    assert curator("POST", NEW, body(("a.gpkg", data)))["unchanged"] == ["raymond"]
