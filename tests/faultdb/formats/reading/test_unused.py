"""Whatever a file holds that is not used is named."""

import json

import pytest

from tests.fault_files import (
    KML,
    LAUNDERING,
    LINE,
    NORTHWARD,
    by_gdal,
    found,
    geojson,
    loose,
    read,
    refused,
    said,
    saved,
    text,
    workbook,
    zipped,
)

pytestmark = pytest.mark.filterwarnings(*LAUNDERING)


@pytest.mark.parametrize(
    "heading", ["weight", "BranchWt", "geodetic_rate", "prob_activity", "Depth", "b_value"]
)
def test_an_unused_column_that_may_bear_on_hazard_is_a_warning(heading):
    cells = {
        "slip_rate": 1,
        "dip": 60,
        "dip_max": 70,
        "rake": 90,
        "bottom": 9,
        "rate_ref": "x",
        "colour": "red",
    }
    assert said(geojson(cells), "warning") == ""
    assert said(geojson(cells | {heading: 0.5}), "warning").endswith(f"hazard: {heading}.")


def test_whatever_else_a_file_holds_is_named():
    rows, feature = [["name", "trace"], ["A", LINE]], json.loads(geojson({"name": "A"}).data)
    feature["features"][0]["weight"] = 0.5
    deep = [["name", "trace"], ["A", "LINESTRING Z (0 0 -3, 0 1 -3)"]]
    plane = "<Polygon><coordinates>0,0 1,1 0,1 0,0</coordinates></Polygon>"
    warned = [
        (workbook(faults=rows, Weights=[[0.3, 0.7]]), "the sheet 'Weights'"),
        (zipped({"a.geojson": geojson({}).data, "rates.csv": "a,b"}), "the file 'rates.csv'"),
        (text(json.dumps(feature), "a.json"), "hazard: weight"),
        (text(json.dumps(feature | {"metadata": {"rates": "cm/yr"}}), "a.json"), "--unit FIELD=cm/yr"),
        (geojson({"values": {"dip": 60}}), "hazard: values"),
        (geojson({"base_line": LINE}), "hazard: base_line"),
        (saved([["Slip rates in cm/yr"], *rows]), "--unit FIELD=cm/yr"),
        (text("name,dip,bottom\nA,60,500\nDepths are in metres\n"), "--unit FIELD=metres"),
        (text("# rates in m/Myr\n> A\n0 0\n0 1", "a.gmt"), "--unit FIELD=m/Myr"),
        (text(KML.format("A", plane, "0,0 0,1"), "a.kml"), "polygon beside its trace"),
        (text(KML.format("A", "", "0,0,-3 0,1,-3"), "a.kml"), "third coordinate, -3"),
        (saved(deep), "third coordinate, -3"),
        (text("> A\n0 0 -3\n0 1 -3", "a.gmt"), "third coordinate, -3"),
    ]
    assert [words for upload, words in warned if words not in said(upload, "warning")] == []
    assert "the layer 'b'" in said(loose(by_gdal(".gpkg", layers=("a", "b"))), layer="a")
    assert "'dip' twice" in refused(text('{"type": "Feature", "properties": {"dip": 1, "dip": 2}}', "a.json"))


def test_values_in_labels_and_descriptions_are_all_taken():
    assert found(
        text('> -L"A" dip=60 slip_rate=2\n-118 35\n-118 35.3', "a.gmt"), "name dip slip_rate trace"
    ) == [["A", 60, 2, NORTHWARD]]
    about = "<description>dip = 60\nrake = 90\nMapped by eye</description>"
    (section,) = read(text(KML.format("A", about, "0,0 0,1"), "a.kml")).sections
    assert (section.record.values["dip"], section.record.extra) == (60, {"description": "Mapped by eye"})
