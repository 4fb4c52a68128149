"""What a file's cells mean: the misreadings that no one would notice."""

import pytest

from faultdb.domain.senses import rake_of
from faultdb.errors import Refusal
from faultdb.formats.reading import Upload
from tests.fault_files import NORTHWARD, SOUTHWARD, geojson, pick, read, sections

RATES = "slip_rate slip_rate_min slip_rate_max"


def one(cells, fields, **options):
    return pick(sections(geojson(cells), **options)[0], fields)


def said(cells, **options):
    reading = read(geojson(cells), **options)
    notes = (note for each in reading.sections for note in each.notes)
    return " ".join([*reading.notes, *notes, *map(str, reading.problems)])


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("(2, 1., 3.)", [2, 1, 3]),
        ("(2,3,1)", [2, 1, 3]),
        ("(2,None,None)", [2, None, None]),
        ("2 ± 3", [2, 0, 5]),
        ("0.2 +/- 0.1 mm/yr", [0.2, 0.1, 0.3]),
        ("2 (1–3)", [2, 1, 3]),
        ("~2", [2, None, None]),
        ("0,2 cm/yr", [2, None, None]),
        ("2e-1", [0.2, None, None]),
        (11.300000190734863, [11.3, None, None]),
        ("1-5", [None, 1, 5]),
        ("Between 0.2 and 1.0 mm/yr", [None, 0.2, 1]),
        ("Less than 0.2 mm/yr", [None, 0, 0.2]),
        (">5", [None, 5, None]),
        *((marker, [None] * 3) for marker in ("", "N/A", "<Null>", "Insufficient data", -999, "-9999.0")),
    ],
)
def test_a_slip_rate_as_people_write_it(cell, expected):
    assert one({"slip_rate": cell}, RATES) == expected


@pytest.mark.parametrize("cell", ["fast", "(1,2)", "1.2.3", "2 furlongs", "1 2", "inf", True, {}, "-2", "<"])
def test_a_malformed_slip_rate(cell):
    (problem,) = read(geojson({"slip_rate": cell})).problems
    assert (problem.place, problem.field) == ("feature 1", "slip_rate")


def test_units_in_headings_and_options():
    cells = {
        "SlipRate_cm_yr": 0.2,
        "slip_min": 0.1,
        "slip_max (mm/a)": 3,
        "Bottom (m)": 12000,
        "coupling %": 50,
    }
    assert one(cells, f"{RATES} lower_depth coupling") == [2, 1, 3, 12, 0.5]
    assert one({"Slip (m/kyr)": 2, "RI (ka)": 1.5}, "slip_rate recurrence") == [2, 1500]
    assert one({"slip": 2, "rate": 3}, "slip_rate") == [None]  # a displacement, or earthquakes a year
    assert one({"slip_rate": 0.002}, "slip_rate", units={"slip_rate": "m/yr"}) == [2]


@pytest.mark.parametrize(
    ("cells", "advice", "options", "expected"),
    [
        ({"dip": 0}, "--zero-unknown dip", {"zero_unknown": ["dip"]}, None),
        ({"slip_rate": 0}, "--zero-unknown slip_rate", {"zero_unknown": ["slip_rate"]}, None),
        ({"dip": -99}, "--no-data -99", {"no_data": ["-99"]}, None),
        ({"dip": "40-60"}, "--midpoints", {"midpoints": True}, 50),
        ({"lower_depth": 12000}, "--unit lower_depth=m", {"units": {"lower_depth": "m"}}, 12),
        ({"lower_depth": -12}, "--unit lower_depth=-km", {"units": {"lower_depth": "-km"}}, 12),
    ],
)
def test_the_option_that_a_message_names_settles_it(cells, advice, options, expected):
    assert advice in said(cells)
    assert one(cells, *cells, **options) == [expected]


def test_a_heading_that_may_mean_something_else_is_left_unused():
    cells = {
        "name": "A",
        "type": "inferred",
        "class": "border",
        "length": 33400.0,
        "zone": 11,
        "downthrown": "W",
    }
    reading = read(geojson(cells))
    assert list(reading.columns) == ["name"]
    assert reading.sections[0].record.extra == {heading: cells[heading] for heading in reading.unused}


@pytest.mark.parametrize(
    ("cells", "dip", "azimuth", "trace"),
    [
        ({"dip": 60}, 60, None, NORTHWARD),
        ({"dip": 60, "dip_dir": "north-east"}, 60, 45, NORTHWARD),
        ({"dip": 60, "dip_dir": "WSW"}, 60, 247.5, SOUTHWARD),
        ({"dip": "60° W"}, 60, 270, SOUTHWARD),
        ({"dip": "60E"}, 60, 90, NORTHWARD),
        ({"dip": 60, "strike": 175}, 60, None, SOUTHWARD),
        ({"dip": 60, "strike": 175, "dip_dir": "E"}, 60, 90, NORTHWARD),
        ({"dip": 90, "dip_dir": "W"}, 90, 270, NORTHWARD),
        ({"dip": "vertical"}, 90, None, NORTHWARD),
        ({"dip_dir": "Vertical"}, 90, None, NORTHWARD),
        ({"dip": 85, "dip_dir": "Subvertical and variable"}, 85, None, NORTHWARD),
        ({"dip_dir": "E; W"}, None, None, NORTHWARD),
        ({"FaultID": 1, "FaultName": "A", "DipDeg": 50, "DipDir": 408.5}, 50, 48.5, NORTHWARD),
    ],
)
def test_the_side_that_a_plane_dips_to(cells, dip, azimuth, trace):
    assert one(cells, "dip dip_azimuth trace") == [dip, azimuth, trace]
    assert ("reversed" in said(cells)) == (trace == SOUTHWARD)


def test_a_best_value_outside_its_own_range_is_remarked_on():
    assert "outside its own range" in said({"dip": "(40,50,60)"})
    assert "outside" not in said({"dip": "(50,60,40)"})


def test_a_doubtful_dip_direction_is_shown_or_refused():
    assert "nearly along the trace" in said({"dip": 60, "dip_dir": "N"})
    assert [len(read(geojson({"dip_dir": cell})).problems) for cell in ("left", 408, -45)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("style", "rake"),
    [
        ("Right lateral", 180),
        ("LL", 0),
        ("Blind_Thrust", 90),
        ("N", -90),
        ("Dextral-Normal", -157.5),
        ("Normal Dextral", -112.5),
        ("sinistral reverse", 22.5),
        ("left-lateral strike-slip", 0),
        *((style, None) for style in ("strike-slip", "Anticline", "reverse or normal", "ss-r", "")),
    ],
)
def test_the_rake_of_a_sense_of_slip(style, rake):
    assert rake_of(style) == rake


def test_a_sense_stands_in_for_a_rake_and_is_marked_so():
    derived, stated = (
        each.record for each in read(geojson({"sense": "T"}, {"sense": "T", "rake": 70})).sections
    )
    assert (derived.values["rake"], derived.origins["rake"].status) == (90, "derived")
    assert (stated.values["rake"], "rake" in stated.origins) == (70, False)


def test_r_is_right_lateral_only_beside_l():
    def rakes(*codes):
        return [each["rake"] for each in sections(geojson(*({"sense": code} for code in codes)))]

    assert (rakes("R", "N", "RL"), rakes("R", "N", "L")) == ([90, -90, 180], [180, -90, 0])


def rakes_read(headings, rows, **options):
    upload = geojson(*(dict(zip(headings.split(), row, strict=True)) for row in rows))
    return [each["rake"] for each in sections(upload, **options)]


@pytest.mark.parametrize("headings", ["Rake_Best Sense_Dom", "Rake_pref Dom_sense"])
def test_new_zealand_files_are_read_by_how_their_rakes_fit_their_senses(headings):
    senses = ("reverse", "normal", "dextral", "sinistral", "dextral")
    for written in ((270, 90, 360, 180, 0), (90, -90, 180, 0, 0), (90, 270, 180, 0, 0)):
        assert rakes_read(headings, zip(written, senses, strict=True)) == [90, -90, 180, 0, None]
    with pytest.raises(Refusal, match="--rake-convention"):
        rakes_read(headings, [(270, "reverse"), (90, "reverse")])


def test_any_other_file_whose_rakes_contradict_its_senses_is_asked_about():
    with pytest.raises(Refusal, match="--rake-convention"):
        rakes_read("rake sense", [(270, "reverse")])
    assert rakes_read("rake sense", [(270, "reverse")], rake_convention="new-zealand") == [90]
    zeros = [(0, "thrust"), (0, "normal"), (170, "dextral")]
    with pytest.raises(Refusal, match="--zero-unknown rake"):
        rakes_read("rake sense", zeros)
    assert rakes_read("rake sense", zeros, zero_unknown=["rake"]) == [None, None, 170]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"strike_slip_rate": "(-3,-2,-4)", "dip_slip_rate": 4}, [5, 4.472, 5.657]),
        ({"vert_slip_rate": 1, "dip": 30}, [2, None, None]),
        ({"shortening_rate": "(-1,-2,0.5)", "dip": 60}, [2, 0, 4]),
        ({"shortening_rate": 3, "vert_slip_rate": 4}, [5, None, None]),
        ({"strike_slip_rate": 1, "rake": 120}, [2, None, None]),
        ({"net_slip_rate": 7, "strike_slip_rate": 1}, [7, None, None]),
        ({"slip_rate": 1, "low_rate": 0.5, "high_rate": 2, "RateType": "Vertical", "dip": 30}, [2, 1, 4]),
        # The USGS's own projection of South Lajas, in its 2025 model of Puerto Rico, is 0.55384.
        ({"vertical_rate": 0.3, "dip": 50, "rake": -135}, [0.5538, None, None]),
        ({"shortening_rate": 1}, [None] * 3),
        ({"shortening_rate": 1, "dip": 90}, [None] * 3),
        ({"throw_rate": 0.1, "dip": 90, "sense": "dextral"}, [None] * 3),
    ],
)
def test_a_net_rate_from_components(cells, expected):
    assert one(cells, RATES) == expected
    assert ("stays empty" in said(cells)) == (expected[0] is None)


FIELDS = f"dip rake upper_depth lower_depth {RATES}"
# Headings as each publisher has them.
FAMILIES = {
    "GEM global": (
        "average_dip average_rake upper_seis_depth lower_seis_depth net_slip_rate slip_type",
        ["(50,,)", "(270.0,,)", "(1.0,,)", "(14,,)", "(2,1,3)", "Normal"],
    ),
    "GEM regional": (
        "ns_average_dip ns_average_rake ns_upper_sm_depth ns_lower_sm_depth ns_net_slip_rate",
        ["(50,40,60)", "(-90,,)", 1, 14, "(-2,-3,-1)"],
    ),
    "USGS 2023": (
        "FaultID FaultName DipDeg Rake UpDepth LowDepth SlipRate LowRate HighRate SlipRateStdDev",
        [1, "A", 50, -90, 1, 14, 2, 1, 3, 0.2],
    ),
    "USGS Puerto Rico": (
        "FaultDip Rake UpDep LowerDepth PrefRate_Projected MinRate_Projected MaxRate_Projected "
        "PrefRate_Original",
        ["50", "-90", "1", "14", "2", "1", "3", "1.5"],
    ),
    "New Zealand 1.0": (
        "Dip_pref Dip_min Rake_pref Dom_sense UpdDth_prf Depth_Dfc Depth_D90 SR_pref SR_min SR_max",
        [50, 40, -90, "normal", 1, 20, 14, 2, 1, 3],
    ),
    "Europe 2020": (
        "idfs faulttype dipmin dipavg dipmax rakeavg mindepth maxdepth srmin sramean srmax srgmean",
        ["ITCF001", "N", 40, 50, 60, 270, 1, 14, 1, 2, 3, 1.7],
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_each_publishers_headings(family):
    headings, cells = FAMILIES[family]
    assert one(dict(zip(headings.split(), cells, strict=True)), FIELDS) == [50, -90, 1, 14, 2, 1, 3]


def test_nshmp_geojson():
    rates = {"BIRD": {"rate": 9}, "GEO": {"rate": 1, "rake": -90}}
    cells = {"upper-depth": 1, "lower-depth": 14, "dip": 30, "rate-map": rates, "rate-type": "VERTICAL_SLIP"}
    assert one(cells, FIELDS) == [30, -90, 1, 14, 2, None, None]


def test_ranges_alone_stay_empty_unless_their_middles_are_asked_for():
    cells = {"MinDepth": 1, "MaxDepth": 14, "DipMin": 40, "DipMax": 60, "RakeMin": 350, "RakeMax": 30}
    cells |= {"SlipRateMin": 1, "SlipRateMax": 3}
    assert one(cells, FIELDS) == [None, None, 1, 14, None, 1, 3]
    assert one(cells, FIELDS, midpoints=True) == [50, 10, 1, 14, 2, 1, 3]


def test_the_bounds_of_a_depth_are_not_a_planes_edges():
    assert one({"Depth_Best": 12, "Depth_Min": 8, "Depth_Max": 15}, "upper_depth lower_depth") == [None, 12]
    assert one({"Depth": 12, "Depth_Min": 8, "Depth_Max": 15}, "upper_depth lower_depth") == [None, None]


def test_the_class_of_a_quaternary_fault_is_not_the_recipes_class():
    assert one({"fault_name": "A", "class": "A", "linetype": "Inferred"}, "fault_class") == [None]
    assert one({"fault_name": "A", "class": "A"}, "fault_class") == ["A"]


@pytest.mark.parametrize(
    ("parts", "trace", "note"),
    [
        ("(0 2, 0 1), (0 0, 0 1), (0 2, 0 4)", [(0, 0), (0, 1), (0, 2), (0, 4)], "3 parts were put in order"),
        ("(0 0, 0 1), (0.1 1, 0.1 2)", [(0, 0), (0, 1), (0.1, 1), (0.1, 2)], "gaps of up to 11.1"),
        ("(0.1 0.5, 0.1 1.5), (0 0, 0 2)", [(0, 0), (0, 2)], "beside it: 1 of its parts, 111.2 km"),
        ("(0 0, 0 2), (0 2, 0 0)", [(0, 0), (0, 2)], "beside it: 1 of its parts"),
        ("(179 0, 180 0), (180 0, 181 0)", [(179, 0), (180, 0), (-179, 0)], "read as west"),
    ],
)
def test_a_trace_in_parts(parts, trace, note):
    (found,) = read(Upload("a.csv", f'name,wkt\nA,"MULTILINESTRING ({parts})"'.encode())).sections
    assert list(found.record.values["trace"]) == trace
    assert note in " ".join(found.notes)


def test_every_malformed_field_of_every_record_is_listed():
    reading = read(geojson({"dip": 95, "rake": "x"}, {"dip": 60}, {"upper_depth": 9, "lower_depth": 3}))
    assert sorted((each.place, each.field) for each in reading.problems) == [
        ("feature 1", "dip"),
        ("feature 1", "rake"),
        ("feature 3", "lower_depth"),
    ]
