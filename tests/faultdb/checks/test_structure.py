"""Fault zones, gaps and blocks."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from django.core.management import CommandError
from django.db import connection

from faultdb.faults.seals import broken_seals
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from hazard.records import Section
from hazard.seismicity.smoothing import KM_PER_DEGREE
from hazard.seismicity.zones import build_zone, end_gaps, hypocentre, owners

WHY = ("--reason", "A test")


def line(*points):
    """From km east and north of 0°, 0°."""
    return tuple((x / KM_PER_DEGREE, y / KM_PER_DEGREE) for x, y in points)


def holds(zone, x, y):
    return zone.polygon.contains(shapely.Point(line((x, y))[0]))


def test_a_zone_is_the_buffer_and_the_planes_projection():
    thrust = Section("a", trace=line((0, 0), (0, 50)), dip=30, upper_depth=0, lower_depth=15)
    zone, reach = build_zone(thrust), 15 / np.tan(np.radians(30))
    expected = {
        "mapped traces": 0,
        "surface projection": 50 * reach,
        "buffer": 1200,
        "zone": 50 * (12 + reach),
    }
    assert zone.areas == pytest.approx(expected, rel=1e-3)
    assert [holds(zone, x, 25) for x in (-13, -11, 25, 27)] == [False, True, True, False]


def test_mapped_traces_join_by_touching_buffers_and_by_strike():
    section = Section("a", trace=line((0, 0), (0, 50)), dip=90)
    chain = [line((0.5, 10), (0.5, 20)), line((2.3, 20), (2.3, 10)), line((4, 10), (8, 20))]
    apart, across = line((-4, 10), (-4, 20)), line((0, 35), (7, 45))
    zone = build_zone(section, [*chain, apart, across], buffer=1)
    assert zone.mapped_traces == 3
    assert [holds(zone, *point) for point in ((8.5, 20), (-4, 15), (7, 45))] == [True, False, False]


def test_an_earthquake_in_two_zones_belongs_to_the_nearer_plane():
    sections = {slug: Section(slug, trace=line((x, 0), (x, 50))) for slug, x in (("a", 0), ("b", 10))}
    polygons = {slug: build_zone(section).polygon for slug, section in sections.items()}
    points = [hypocentre(*point, 7) for point in line((-5, 20), (7, 20), (30, 20))]
    assert owners(points, polygons, sections) == [["a"], ["b", "a"], []]
    sections["a"] = replace(sections["a"], dip=45)
    assert owners(points, polygons, sections)[1] == ["a", "b"]


def test_gaps_of_up_to_5_km_can_rupture_through():
    traces = {"a": line((0, 0), (0, 50)), "b": line((-9, 54.9), (9, 54.9)), "c": line((0, -5.1), (0, -30))}
    gaps = end_gaps([Section(slug, trace=trace) for slug, trace in traces.items()])
    found = [(g.end, g.neighbour, round(g.gap, 2), g.can_rupture_through) for g in gaps if g.section == "a"]
    assert found == [("start", "c", 5.1, False), ("end", "b", 4.9, True)]


def test_known_earthquakes_find_their_faults(faultdb):
    rows = {row["time"][:10]: row for row in faultdb.json("earthquakes", "fm3.1", "--min-magnitude", 6.6)}
    assert rows["1952-07-21"]["section"].startswith("white-wolf")
    assert rows["1906-04-18"]["section"].startswith("san-andreas")
    assert rows["1994-01-17"]["section"] == "northridge"
    assert rows["1999-10-16"]["section"] == "hector-mine"
    assert rows["1984-09-10"]["section"] is None  # inside the Gorda plate
    own = faultdb.json("earthquakes", "1996", "--section", "white-wolf", "--min-magnitude", 7)
    assert [row["time"][:4] for row in own] == ["1952"]
    assert any(row["can_rupture_through"] for row in faultdb.json("gaps", "1996", "--section", "raymond"))


def geojson(path, *features):
    listed = [
        {"type": "Feature", "properties": cells, "geometry": {"type": "LineString", "coordinates": trace}}
        for cells, trace in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def test_a_zone_from_a_file_of_traces_is_saved_as_derived(faultdb, draft, tmp_path):
    trace = np.array(find_revision(find_state("draft"), "raymond").trace_points)
    mapped = geojson(
        tmp_path / "mapped.geojson", ({}, (trace - (0, 0.005)).tolist()), ({}, (trace + 1).tolist())
    )
    (row,) = faultdb.json("fault_zones", "draft", "raymond", "--traces", mapped)
    assert row["mapped_traces"] == 1
    faultdb("fault_zones", "draft", "raymond", "--traces", mapped, "--save", *WHY)
    assert faultdb.json("show", "draft", "raymond")["zone"] == row["zone"]
    assert find_revision(find_state("draft"), "raymond").origins["zone"]["status"] == "derived"


@pytest.fixture
def network(draft, tmp_path):
    """A box of one degree, cut in two by a boundary that follows the Raymond fault."""
    raymond = sorted(find_revision(find_state("draft"), "raymond").trace_points)
    return [
        (
            {"name": "Rim", "kind": "connector"},
            [(-119, 33.5), (-118, 33.5), (-117.5, 34.5), (-119, 34.5), (-119, 33.5)],
        ),
        ({"name": "Cut", "kind": "Fault"}, [(-118.9995, 34.0), *raymond, (-117.65, 34.2)]),
        ({"name": "Stub", "kind": "fault_zone", "sections": "Whittier"}, [(-118.5, 33.6), (-118.4, 33.7)]),
    ]


def test_boundaries_are_imported_linked_and_close_blocks(faultdb, network, tmp_path):
    faultdb("import_boundaries", geojson(tmp_path / "b.geojson", *network), "--into", "draft", *WHY)
    assert "Stub bounds no block" in faultdb.said
    north, south = faultdb.json("blocks", "draft")
    assert north["boundaries"] == south["boundaries"] == "Cut;Rim"
    assert "raymond" in north["sections"].split(";")
    assert north["area_km2"] + south["area_km2"] == pytest.approx(1.25 * KM_PER_DEGREE**2 * 0.829, rel=0.005)
    assert faultdb.json("blocks", "1996") == []
    assert "not published as data" in faultdb.said
    (tmp_path / "own.csv").write_text(faultdb("blocks", "draft", "--boundaries", "--format", "csv"))
    with pytest.raises(CommandError, match="has these boundaries already"):
        faultdb("import_boundaries", tmp_path / "own.csv", "--into", "draft", *WHY)


def test_boundaries_have_a_history(faultdb, network, tmp_path):
    def names(version):
        return [row["name"] for row in faultdb.json("blocks", version, "--boundaries")]

    faultdb("import_boundaries", geojson(tmp_path / "b.geojson", *network), "--into", "draft", *WHY)
    first = find_state("draft")
    faultdb("fork", "draft", "child")
    faultdb(
        "import_boundaries", geojson(tmp_path / "b.geojson", network[0]), "--into", "draft", "--replace", *WHY
    )
    assert (names("draft"), names(first), names("child")) == (["Rim"], *[["Cut", "Rim", "Stub"]] * 2)
    assert faultdb.json("diff", "child", "draft")["boundaries"][0] == {"name": "Cut", "change": "removed"}
    with pytest.raises(CommandError, match="Undo the later change first"):
        faultdb("undo", "draft", first.changeset, *WHY)
    faultdb("undo", "draft", find_state("draft").changeset, *WHY)
    assert faultdb.json("diff", "child", "draft")["boundaries"] == []
    faultdb("undo", "draft", first.changeset, *WHY)
    assert names("draft") == []
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE faults_boundary SET kind = 'fault' WHERE changeset_id = %s", [first.changeset])
    assert broken_seals() == [first.changeset]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"name": "A", "kind": "suture"}, "feature 4.*kind is 'suture'"),
        ({"kind": "fault"}, "name is empty"),
        ({"name": "Rim", "kind": "fault"}, "each needs its own"),
        ({"name": "A", "kind": "fault", "sections": ["raymond", "raymund"]}, "no section 'raymund'"),
    ],
)
def test_one_bad_boundary_stores_none(faultdb, network, tmp_path, cells, cause):
    path = geojson(tmp_path / "b.geojson", *network, (cells, [(0, 0), (1, 1)]))
    with pytest.raises(CommandError, match=cause):
        faultdb("import_boundaries", path, "--into", "draft", *WHY)
    assert faultdb.json("blocks", "draft", "--boundaries") == []
