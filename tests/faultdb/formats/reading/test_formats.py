"""Each format, and each ordinary way of saving it, gives the same sections."""

import codecs

import numpy as np
import pytest

from faultdb.errors import Refusal
from faultdb.formats.reading import Upload
from tests.fault_files import (
    INPUTS,
    NORTHWARD,
    by_gdal,
    clean_rows,
    geojson,
    given,
    loose,
    pick,
    read,
    sections,
    workbook,
    zipped,
)

CLEAN = (INPUTS / "clean.csv").read_text()
FIELDS = "name slip_rate dip dip_azimuth rake upper_depth lower_depth"
EXPECTED = [
    ["Test Ridge", 2.5, 90, None, 180, 0, 12],
    ["Test Thrust", 0.8, 45, 0, 90, 1.5, 14],
    ["Test Cañon", 0.35, 60, 90, -90, 0, 13],
]


def check_clean(upload, **options):
    found = sections(upload, **options)
    assert [pick(each, FIELDS) for each in found] == EXPECTED
    assert np.allclose(found[2]["trace"], [(-118.5, 36), (-118.5, 36.25), (-118.52, 36.4)], rtol=0, atol=1e-7)


def with_separator(separator, decimal="."):
    rows = (
        ["" if c is None else str(c).replace(".", decimal) for c in row[:-1]] + row[-1:]
        for row in clean_rows()
    )
    return "\n".join(map(separator.join, rows))


HEADINGS, BODY = CLEAN.split("\n", 1)
SAVED = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "tabs": with_separator("\t").encode(),
    "decimal commas": ("sep=;\n" + with_separator(";", ",")).encode(),
    "title": f"Faults of the test range, by name,,\n,,\n{CLEAN}\n\nCompiled in 2020\n".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,,,,,,\n\n").encode(),
    "totals": f"{CLEAN}Total,3.65,,,,,,\n".encode(),
    "pasted": CLEAN.replace("Test ", "\u200eTest\xa0").replace("2.5", "２．５").encode(),
    "capitals": f"{HEADINGS.upper()}\n{BODY}".encode(),
    "row of units": f"{HEADINGS}\n,mm/yr,°,(deg),degrees,km,km,\n{BODY}".encode(),
    "words": (
        "Fault Name,Slip rate (pref) [mm/yr],Fault dip (°),Dip Direction,AveRake,Top (km),Base (km),WKT\n"
        + BODY
    ).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_csv_saved_any_ordinary_way(way):
    check_clean(Upload("faults.csv", SAVED[way]))


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        (".shp", "EPSG:4326"),
        (".shp", "EPSG:3310"),
        (".shp", "EPSG:2229"),  # in feet
        (".gpkg", "EPSG:32611"),
        (".gpkg", "EPSG:4326"),
        (".geojson", "EPSG:3857"),
        (".kml", "EPSG:4326"),
        (".gmt", "EPSG:4326"),
        (".gmt", "EPSG:32611"),
    ],
)
def test_what_gdal_writes_loose_or_zipped(suffix, crs):
    if suffix == ".kml":
        pytest.importorskip("pyogrio", "0.13")  # 0.12 writes a KML's values under the wrong names
    files = by_gdal(suffix, crs=crs)
    check_clean(loose(files))
    litter = {"__MACOSX/._faults.shp": b"", "metadata.xml": b"<metadata/>"}
    check_clean(zipped({f"data/{name.upper()}": data for name, data in files.items()} | litter))


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_shapefile_that_lacks_parts():
    files = by_gdal(".shp", crs="EPSG:32611", encoding="cp1252")
    del files["faults.prj"], files["faults.cpg"]
    assert "--crs" in read(loose(files)).problems[0].message
    check_clean(loose(files), crs="EPSG:32611")
    with pytest.raises(Refusal, match="cut short"):
        read(loose(files | {"faults.dbf": files["faults.dbf"][:-50]}))
    del files["faults.dbf"]
    with pytest.raises(Refusal, match=r"needs its \.dbf"):
        read(loose(files))


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_headings_that_a_shapefile_cut_alike_are_told_apart_or_asked_about():
    def shapefile(**cells):
        return loose(by_gdal(".shp", [[*cells, "trace"], [*cells.values(), "LINESTRING (0 0, 0 1)"]]))

    rates = "slip_rate slip_rate_min slip_rate_max"
    assert pick(sections(shapefile(slip_rate=2, slip_rate_max=3, slip_rate_min=1))[0], rates) == [2, 1, 3]
    gem = shapefile(average_dip="(50,,)", net_slip_rate="(2,1,3)", upper_seis_depth=1, slip_type="Normal")
    assert pick(sections(gem)[0], f"dip upper_depth {rates}") == [50, 1, 2, 1, 3]
    with pytest.raises(Refusal, match=r"cut to ten letters.*--column slip_rate="):
        read(shapefile(slip_rate_min=1, slip_rate_max=3))


def test_one_of_several_layers_sheets_or_files_must_be_chosen():
    rows = clean_rows()
    for upload in (
        loose(by_gdal(".gpkg", layers=("north", "south"))),
        workbook(north=rows, south=rows),
        zipped({"north.csv": CLEAN, "south.csv": CLEAN}),
    ):
        with pytest.raises(Refusal, match=r"--layer: north.*south"):
            read(upload)
        check_clean(upload, layer="South")


def test_a_workbook():
    margin = [[None, *row] for row in clean_rows()]
    check_clean(workbook(about=[["Column", "Meaning"], ["dip", "degrees"]], faults=[["Faults"], [], *margin]))
    with pytest.raises(Refusal, match="formulas with no values"):
        read(workbook(faults=[["name", "slip_rate"], ["A", "=1+1"]]))


def test_end_points_in_any_coordinate_system():
    ends = Upload("a.csv", b"name,Start Lat,Start Lon,End Lat,End Lon\nA,35,-118,35.3,-118\n")
    assert sections(ends)[0]["trace"] == NORTHWARD
    metres = Upload("a.csv", b"name,x1,y1,x2,y2\nA,500000,0,500000,1000\n")
    assert sections(metres, crs="EPSG:32611")[0]["trace"][0] == (-117, 0)


def test_an_encoding_or_a_decimal_mark_that_cannot_be_told_is_asked_for():
    russian = Upload("a.csv", "name,dip\nРазлом,60\n".encode("cp1251"))
    with pytest.raises(Refusal, match="--encoding"):
        read(russian)
    assert sections(russian, encoding="cp1251")[0]["name"] == "Разлом"
    years = Upload("a.csv", b"name;recurrence\nA;1,500\n")
    assert "--decimal" in read(years).problems[0].message
    assert [sections(years, decimal=mark)[0]["recurrence"] for mark in ("comma", "point")] == [1.5, 1500]


def test_plain_gmt_segments():
    text = b'# Traces\n> -L"Test Ridge" -W1p\n242 35\n242 35.3\n> Test Thrust\n-117,35\n-117,36\n'
    found = sections(Upload("faults.txt", text))
    assert [each["name"] for each in found] == ["Test Ridge", "Test Thrust"]
    assert found[0]["trace"] == NORTHWARD


def test_kml_with_its_values_in_descriptions():
    kmz = zipped({"doc.kml": given("arcgis.kml").data}, "faults.kmz")
    assert [pick(each, "name dip rake") for each in sections(kmz)] == [
        ["Test Cañon", 60, None],
        ["Test Ridge", 90, 180],
    ]
    assert "points or polygons were left out: 1" in read(kmz).notes[0]


@pytest.mark.parametrize("version", ["0.4", "0.5"])
def test_nrml(version):
    upload = Upload("model.xml", given("nrml.xml").data.replace(b"nrml/0.5", f"nrml/{version}".encode()))
    blind, whole, curved = sections(upload)
    assert blind["trace"][0] == pytest.approx((30 + 5 / 111.195, 0), abs=1e-5)  # 5 km down a 45° plane
    # Moment of 10^(1.5 M + 9.05) N·m, over 30 GPa and 55.6 by 14.14 km.
    assert blind["slip_rate"] == pytest.approx(
        (0.01 * 10**18.05 + 0.001 * 10**19.55) / 3e10 / 786.3e3, rel=1e-3
    )
    assert pick(whole, "dip dip_azimuth rake magnitude recurrence") == [45, 270, -90, 7, 500]
    # Its edges run north and it dips west, so the trace is turned.
    assert pick(curved, "dip dip_azimuth trace") == [45, 270, ((32, 0.5), (32, 0))]
    assert "pointSource were left out: 1" in read(upload).notes[0]


def test_nrml_with_a_slip_rate_or_with_more_earthquakes_than_any_slip_gives():
    def curved(mfd):
        return sections(Upload("a.xml", given("nrml.xml").data.replace(b'aValue="4"', mfd)))[2]

    assert curved(b'slipRate="4.0" rigidity="32"')["slip_rate"] == 4
    assert curved(b'aValue="9"').get("slip_rate") is None


def test_opensha_xml():
    (found,) = sections(given("opensha.xml"))
    assert pick(found, "dip_azimuth rake slip_rate slip_rate_min aseismicity trace") == [
        90,
        None,
        0.5,
        0.3,
        0.1,
        NORTHWARD,
    ]


def test_opensha_geojson_with_a_zone_beside_its_trace():
    ring = [[-118.1, 35], [-117.9, 35], [-118, 35.4], [-118.1, 35]]
    both = [{"type": "LineString", "coordinates": NORTHWARD}, {"type": "Polygon", "coordinates": [ring]}]
    (found,) = sections(
        geojson({"FaultName": "A"}, geometry={"type": "GeometryCollection", "geometries": both})
    )
    assert (found["trace"], found["zone"].bounds) == (NORTHWARD, (-118.1, 35, -117.9, 35.4))


def test_nshmp_xml():
    canyon, ridge = sections(given("nshmp.xml"))
    assert pick(canyon, "upper_depth lower_depth rake magnitude recurrence") == [1, 11, -90, 6.8, 4000]
    assert pick(ridge, "slip_rate lower_depth") == [2.5, 12]


def test_an_interface_is_its_top_edge_in_both_usgs_formats():
    edges = [[[30.09, 0, 12], [30.09, 0.5, 12]], [[30, 0, 2], [30, 0.5, 2]]]
    lower, upper = (" ".join(",".join(map(str, point)) for point in edge) for edge in edges)
    plane = f'<Geometry rake="90"><Trace>{upper}</Trace><LowerTrace>{lower}</LowerTrace></Geometry>'
    xml = f'<SubductionSourceSet><Source name="A">{plane}</Source></SubductionSourceSet>'
    assert pick(sections(Upload("a.xml", xml.encode()))[0], "dip upper_depth lower_depth") == [45, 2, 12]
    (found,) = sections(geojson({"name": "A"}, geometry={"type": "MultiLineString", "coordinates": edges}))
    assert found["trace"] == ((30, 0), (30, 0.5))


@pytest.mark.parametrize(
    ("upload", "cause"),
    [
        (Upload("a.csv", b""), "no line of headings"),
        (Upload("a.csv", b"name,dip\n"), "no fault records"),
        (Upload("a.csv", b"Nom,Pendage\nA,60\n"), "among Nom, Pendage.*--column"),
        (Upload("a.csv", b"name,dip,dip\nA,1,2\n"), "two columns headed 'dip'"),
        (Upload("a.csv", b"name,SR (cm/yr),SR\nA,1,2\n"), "--column slip_rate="),
        (Upload("a.xls", b"\xd0\xcf\x11\xe0\0"), "Save it as xlsx"),
        (Upload("a.json", b'{"spatialReference": {}, "features": []}'), "Esri"),
        (Upload("a.geojson", b'{\n"features": [,]}'), "line 2: this is not JSON"),
        (Upload("a.dbf", b"\3"), "one part of a shapefile"),
        (Upload("a.xml", b"<html/>"), "with no faults"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(upload, cause):
    with pytest.raises(Refusal, match=cause):
        read(upload)
