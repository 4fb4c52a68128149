"""Headings that take several rows."""

import csv

import pytest

from tests.fault_files import (
    LINE,
    RATES,
    found,
    given,
    saved,
    text,
)


def test_two_rows_of_headings_and_merged_cells():
    assert found(given("two-row-headings.xlsx"), f"name {RATES} upper_depth lower_depth dip rake") == [
        ["Test Ridge North", 2.5, 1, 4, 0, 12, 90, 180],
        ["Test Ridge South", 1.5, 0.5, 3, 1, 14, 90, 180],
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "headings",
    [
        "Name,Slip rate (cm/yr),,,Depth (m),,Dip,Trace\n,Min,Preferred,Max,Top,Bottom,,",
        "Name,Slip rate (cm/yr),,,Depth (m),,Dip,Trace\n,Lower bound,Most likely,Upper bound,Shallow,Deep,,",
        "Name,,Slip rate (cm/yr),,Depth (m),,Dip,Trace\n,Min,Preferred,Max,Top,Bottom,,",
        "Faults of the range\n\n,Slip rate [cm/yr],,,Depth in m,,,\nName,low,best,high,from,to,Dip,WKT",
        "Fault,SLIP RATE,SLIP RATE,SLIP RATE,Depth,Depth,Dip,Geometry\n"
        "Name,min,mean,max,upper,lower,angle,WKT\n"
        ",cm/yr,cm/yr,cm/yr,m,m,deg,",
        ",Kinematics,,,Depths (m),,Plane,\n"
        "name,min rate (cm/yr),slip rate (cm/yr),max rate (cm/yr),top,bottom,dip,wkt",
        "name,sr_min,slip_rate,sr_max,top,bottom,dip,wkt\n"
        "Fault name,Min rate (cm/yr),Slip rate (cm/yr),Max rate (cm/yr),Top (m),Bottom (m),Dip,Trace",
    ],
)
def test_other_stacked_headings(headings, suffix):
    rows = [*csv.reader(headings.split("\n")), ["A", 0.1, 0.2, 0.3, 500, 12000, 60, LINE]]
    upload = saved([[cell or None for cell in row] for row in rows], suffix)
    assert found(upload, f"name {RATES} upper_depth lower_depth dip") == [["A", 2, 1, 3, 0.5, 12, 60]]


def test_a_first_record_of_words_is_no_heading_and_a_lone_unit_is_no_remark():
    assert found(text("name,sense,dip\nFault,normal,vertical\nB,N,60"), "name") == [["Fault"], ["B"]]
    assert found(text("name,slip_rate,dip\n,cm/yr,\nA,1,60"), "slip_rate") == [[10]]
