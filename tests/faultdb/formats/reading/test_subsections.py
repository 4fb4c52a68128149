"""Subsections of one parent, which are joined."""

import json

import pytest

from hazard.geo.traces import trace_length
from tests.fault_files import (
    LAUNDERING,
    found,
    given,
    read,
    said,
    saved,
    sections,
    text,
)

pytestmark = pytest.mark.filterwarnings(*LAUNDERING)


def subsections(*parts, suffix=".csv"):
    """Each is its cells, and the latitudes at which it starts and ends."""
    rows = [[*cells.values(), f"LINESTRING (-118 {start}, -118 {end})"] for cells, start, end in parts]
    return saved([[*parts[0][0], "trace"], *rows], suffix)


def lengths(upload, **options):
    return [[name, round(trace_length(trace), 1)] for name, trace in found(upload, "name trace", **options)]


def test_subsections_are_joined():
    upload = given("subsections.geojson")
    assert lengths(upload) == [["Test Long Valley", 66.7], ["Test Foothill", 40.7]]
    assert "Its 6 subsections were joined" in said(upload, "warning")
    assert len(sections(upload, columns={"parent": ""})) == 9
    shuffled = json.loads(upload.data)
    shuffled["features"] = shuffled["features"][1::2] + shuffled["features"][::2]
    assert sections(text(json.dumps(shuffled), "a.json")) == sections(upload)


@pytest.mark.parametrize(
    ("suffix", "cells"),
    [
        (".csv", lambda n: {"name": f"Ridge (subsection {n})"}),
        (".xlsx", lambda n: {"name": f"Ridge {n}", "Parent ID": 0}),
        (".shp", lambda n: {"name": f"Part {n}", "ParentName": "Ridge"}),
        (".gpkg", lambda n: {"name": f"Ridge_{n}", "parentSectionId": 4}),
        (".kml", lambda n: {"name": f"S{n}", "parent": "Ridge"}),
        (".csv", lambda n: {"name": f"Ridge [{n}]"}),
        (".csv", lambda n: {"name": f"Ridge Subsection: {n}"}),
        (".csv", lambda n: {"name": "Ridge", "Subsection": n}),
        (".csv", lambda n: {"name": f"Ridge {n}", "ParentSect": "4" if n > 1 else "4.0"}),
        (".gmt", lambda n: {"name": f"Ridge, Subsection {n}"}),
    ],
)
def test_other_ways_to_name_a_parent(suffix, cells):
    upload = subsections((cells(1), 35, 35.1), (cells(2), 35.2, 35.1), (cells(3), 35.2, 35.3), suffix=suffix)
    assert lengths(upload) == [["Ridge", 33.4]]


def test_joined_subsections_keep_their_area_and_moment_rate():
    first = {"name": "A", "parent": 1, "slip_rate": 2, "dip": 50, "top": 0, "bottom": 10, "rake": 170}
    first |= {"aseismicity": 0.4, "coupling": 1}
    second = first | {"slip_rate": 9, "dip": 80, "top": 2, "bottom": 18, "rake": -170}
    upload = subsections((first, 35, 35.1), (second | {"aseismicity": 0, "coupling": 0.5}, 35.1, 35.4))
    (whole,), parts = read(upload).sections, read(upload, columns={"parent": ""}).sections
    for quantity in ("area", "moment_rate"):
        total = sum(getattr(each.record.as_section(), quantity) for each in parts)
        assert getattr(whole.record.as_section(), quantity) == pytest.approx(total, rel=1e-4)
    assert -180 < whole.record.values["rake"] < -170
    assert whole.record.origins["slip_rate"].status == "derived"
    assert [each["slip_rate"] for each in whole.record.extra["subsections"]] == [2, 9]


@pytest.mark.parametrize(
    ("changed", "ends", "cause"),
    [
        ({}, (35.3, 35.4), "22.2 km apart"),
        ({}, (35, 35.1), "side by side"),
        ({"dip_dir": "W"}, (35.1, 35.2), "opposite sides"),
        ({"slip_rate": None}, (35.1, 35.2), "do not both have a slip_rate"),
        ({"rake": -90}, (35.1, 35.2), "sense of slip"),
    ],
)
def test_subsections_that_cannot_be_one_fault(changed, ends, cause):
    cells = {"name": "A", "parent": 1, "dip": 60, "dip_dir": "E", "rake": 90, "slip_rate": 1}
    upload = subsections((cells, 35, 35.1), (cells | changed, *ends))
    assert (len(sections(upload)), cause in said(upload, "warning")) == (2, True)


@pytest.mark.parametrize("none", [-1, 0, None])
def test_faults_with_no_parent_stay_apart(none):
    parts = (
        ({"name": "North", "ParentID": none}, 35, 35.1),
        ({"name": "South", "ParentID": none}, 35.1, 35.2),
    )
    assert len(sections(subsections(*parts))) == 2


def test_subsections_in_opensha_xml():
    def section(number):
        ends = (f'<Location Latitude="{35 + (number + end) / 10}" Longitude="-118"/>' for end in (0, 1))
        cells = f'sectionName="Part {number}" parentSectionId="3" parentSectionName="Ridge" aveDip="90"'
        return f"<i{number} {cells}><FaultTrace>{''.join(ends)}</FaultTrace></i{number}>"

    assert lengths(text(f"<OpenSHA>{section(0)}{section(1)}</OpenSHA>", "a.xml")) == [["Ridge", 22.2]]
