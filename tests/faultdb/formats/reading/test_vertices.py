"""Traces that are given point by point."""

import pytest

from tests.fault_files import (
    FORMATS,
    LAUNDERING,
    found,
    given,
    read,
    refused,
    rows_of,
    said,
    saved,
    text,
)

pytestmark = pytest.mark.filterwarnings(*LAUNDERING)


RIDGE, THRUST = ((-117, 35), (-117.1, 35.2), (-117.2, 35.3)), ((-118, 35.5), (-118.35, 35.5))
VERTICES = {
    "first row alone": "name,lon,lat,slip_rate\nR,-117,35,2.5\n,-117.1,35.2,\n,-117.2,35.3,\n\n"
    "T,-118,35.5,0.8\nT,-118.35,35.5,",
    "numbered": "FID;Fault;Vertex;Latitude (°N);Longitude;SR\n1;R;3;35,3;-117,2;2,5\n2;T;1;35,5;-118;0,8\n"
    "3;R;1;35;-117;2,5\n"
    "4;R;2;35,2;-117,1;2,50\n5;T;2;35,5;-118,35;0,8",
    "by id": "fault_id,X,Y,slip_rate\n7,-117,35,2.5\n7,-117.1,35.2,2.5\n7,-117.2,35.3,2.5\n"
    "8,-118,35.5,0.8\n8,-118.35,35.5,0.8",
    "one name": "id,name,x,y,slip_rate\n7,A,-117,35,2.5\n7,A,-117.1,35.2,\n7,A,-117.2,35.3,\n"
    "8,A,-118,35.5,0.8\n8,A,-118.35,35.5,",
    "values apart": "name,slip_rate,lon,lat\nR,2.5,,\n,,-117,35\n,,-117.1,35.2\n,,-117.2,35.3\nT,0.8,,\n"
    ",,-118,35.5\n,,-118.35,35.5",
    "name apart": "name,slip_rate,lon,lat\nR,,,\n,2.5,-117,35\n,,-117.1,35.2\n,,-117.2,35.3\nT,,,\n"
    ",0.8,-118,35.5\n,,-118.35,35.5",
    "columns": "name,slip_rate,lon1,lat1,lon2,lat2,lon3,lat3\nR,2.5,-117,35,-117.1,35.2,-117.2,35.3\n"
    "T,0.8,-118,35.5,-118.35,35.5,,",
}


@pytest.mark.parametrize("way", VERTICES)
def test_vertices_in_rows_or_columns(way):
    assert found(text(VERTICES[way]), "trace slip_rate") == [[RIDGE, 2.5], [THRUST, 0.8]]


@pytest.mark.parametrize("suffix", FORMATS)
def test_vertices_as_points(suffix):
    rows = [
        [name, rate, f"POINT ({lon} {lat})"]
        for name, lon, lat, rate, *_ in rows_of("one-row-per-vertex.csv")[1:]
    ]
    expected = [["Test Ridge", RIDGE, 2.5], ["Test Thrust", THRUST, 0.8]]
    assert found(saved([["name", "slip_rate", "wkt"], *rows], suffix), "name trace slip_rate") == expected
    assert found(given("one-row-per-vertex.csv"), "name trace slip_rate") == expected


def test_vertices_that_leave_a_doubt():
    differing = text("name,lon,lat,dip,height\nA,0,0,60,5\nA,0,1,70,6\n")
    assert "dip is '60' at line 2 and '70' at line 3" in refused(differing)
    (kept,) = read(differing, columns={"dip": ""}).sections
    assert kept.record.extra == {"dip": ["60", "70"], "height": ["5", "6"]}
    assert "has no lat at line 3" in refused(text("name,lon,lat\nA,0,0\nA,1,\nA,0,2"))
    assert "apart in the file" in said(text("name,lon,lat\nA,0,0\nB,1,0\nA,0,1\nB,1,1"), "warning")
    assert found(text("name,lon,lat,dip\nA,0,0,60\nB,0,1,70"), "trace dip") == [[None, 60], [None, 70]]
    foreign = text("name,E_km,Hoch\nA,0,0\nA,0,1")
    assert found(foreign, "trace", columns={"lon": "E_km", "lat": "Hoch"}) == [[((0, 0), (0, 1))]]
    parts = text("name,vertex,lon,lat\nA,0,0,1\nA,1,0,2\nA,0,0,0\nA,1,0,1")
    assert found(parts, "trace") == [[((0, 0), (0, 1), (0, 2))]]


@pytest.mark.parametrize(
    "table",
    [
        "name,lon,lat\nA,70.5W,35.0 S\nA,W70.5,35.25°S",
        "name;lon;lat\nA;70°30'W;35°00′00″S\nA;-70:30;35°15,0'S",
        "name,Longitude (°W),Latitude S\nA,70.5,35\nA,-70.5,35.25",
        "name,lon1,lat1,lon2,lat2\nA,70.5W,35S,70.5W,35.25S",
        "name,lon1 (W),lat1 (deg S),lon2 (W),lat2 (deg S)\nA,70.5,35,70°30',35.25",
        "name,lon1,lat1,lon2,lat2,lon3,lat3\nA,70.5W,35S,70.5W,35S,70.5W,35.25S",
        "ORIG_FID,POINT_X,POINT_Y\n1,-70.5,-35\n1,-70.5,-35.25",
        "name,pt_num,segment,lon,lat\nA,2,2,-70.5,-35.25\nA,1,1,-70.5,-35",
    ],
)
def test_coordinates_as_people_write_them(table):
    assert found(text(table), "trace") == [[((-70.5, -35), (-70.5, -35.25))]]


@pytest.mark.parametrize("cell", ["35N", "-117W", "117°61'W", "117.5°30'W", "W117E"])
def test_a_longitude_at_odds_with_itself_is_refused(cell):
    assert f"'{cell}' for lon" in refused(text(f"name,lon,lat\nA,{cell},35\nA,-117,36"))


def test_strands_are_not_joined_into_a_zigzag_with_no_word():
    rows = "\nA,1,0,0\nA,1,0,0.2\n{}A,2,0.1,0\nA,2,0.1,0.2".format
    assert "lie beside it" in said(text("name,strand,lon,lat" + rows("")), "warning")
    assert "lie beside it" in said(text("name,other,lon,lat" + rows("A,,NaN,NaN\n")), "warning")
    second = "name,strand,lon,lat\nA,1,0,0\nA,1,0,0.2\nA,2,0.01,{}\nA,2,0.01,{}".format
    assert "lie beside it" in said(text(second(0.1, 0.1001)), "correction")
    assert "gaps of up to 11.1" in said(text(second(0.3, 0.4)), "warning")
    assert "doubles back" in said(text("name,other,lon,lat" + rows("")), "warning")
