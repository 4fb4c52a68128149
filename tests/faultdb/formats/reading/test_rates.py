"""Columns of units, and rates that carry their sense of slip."""

import pytest

from faultdb.errors import Refusal
from tests.fault_files import (
    RATES,
    found,
    geojson,
    read,
    refused,
    said,
)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"slip_rate": 2, "slip_rate_min": 1, "slip_rate_max": 3, "Slip Rate Units": "CM/YR"}, [20, 10, 30]),
        ({"slip_rate": "2 (1-3)", "units": "cm per year"}, [20, 10, 30]),
        ({"SR": 2, "sr_err": 1, "SR_unit": "m/1000 yr"}, [2, 1, 3]),
        ({"slip_rate": 2, "Unit of slip rate": "centimetres/year"}, [20, None, None]),
        ({"slip_rate": 2, "max_rate (mm/yr)": 30, "rate_uom": "cm a-1"}, [20, None, 30]),
        ({"slip_rate": "2 mm/yr", "unit": "cm/yr"}, [2, None, None]),
        ({"dextral_rate": 0.2, "unit": "cm/yr"}, [2, None, None]),
        ({"throw_rate": 100, "throw_rate_unit": "m/Ma", "dip": 30}, [0.2, None, None]),
        ({"rate": 2, "measurement_unit": "cm/yr"}, [20, None, None]),
        ({"dextral": 20, "Unit_SR": "mm/century"}, [0.2, None, None]),
        ({"slip_rate": "2 +1/-0.5", "units": "inch/yr"}, [50.8, 38.1, 76.2]),
        ({"slip_rate": "2 [1, 3]", "units": "cm/Jahr"}, [20, 10, 30]),
        ({"slip_rate": 2, "unit": "Franciscan"}, [2, None, None]),
    ],
)
def test_a_column_of_units_of_rate(cells, expected):
    assert found(geojson(cells), RATES) == [expected]


@pytest.mark.parametrize(
    "units",
    [{"depth_unit": "m"}, {"Units": "metres"}, {"top_unit": "m", "bottom_unit": "m"}, {"units": "mm/yr; m"}],
)
def test_a_column_of_units_of_depth(units):
    upload = geojson({"slip_rate": 2, "top": 500, "bottom": 12000} | units)
    assert found(upload, "slip_rate upper_depth lower_depth") == [[2, 0.5, 12]]
    assert read(upload).unused == []


def test_a_column_of_units_reaches_a_width_and_a_recurrence():
    plane = {"top": 0, "dip": 90, "depth_unit": "m"}
    assert found(geojson(plane | {"width": 12000}), "lower_depth") == [[12]]
    assert found(geojson(plane | {"width (km)": 12}), "lower_depth") == [[12]]
    assert found(geojson({"recurrence": 2, "unit": "ka"}), "recurrence") == [[2000]]


def test_a_unit_that_is_unknown_missing_or_contradicted():
    assert "slip_rate_unit is 'knots'" in refused(geojson({"slip_rate": 2, "slip_rate_unit": "knots"}))
    lacking = geojson({"slip_rate": 2, "unit": "cm/yr"}, {"slip_rate": 2, "unit": ""})
    assert "mm/yr is assumed" in said(lacking, "warning")
    both = geojson({"slip_rate (mm/yr)": 2, "unit": "cm/yr"})
    assert "--unit slip_rate=UNIT" in refused(both)
    assert found(both, "slip_rate", units={"slip_rate": "mm/yr"}) == [[2]]
    foreign = geojson({"slip_rate": 2, "Mass": "cm/yr"})
    assert "may bear on hazard: Mass" in said(foreign, "warning")
    assert found(foreign, "slip_rate", columns={"slip_rate_unit": "Mass"}) == [[20]]
    with pytest.raises(Refusal, match="--column slip_rate_unit="):
        read(geojson({"slip_rate": 2, "unit": "cm/yr", "rate_unit": "mm/yr"}))


@pytest.mark.parametrize(
    ("cells", "rate", "rake"),
    [
        ({"Right-lateral rate (cm/yr)": 0.4}, 4, 180),
        ({"left_lateral_slip_rate": 2}, 2, 0),
        ({"sinistral_rate": -2}, 2, 180),
        ({"RL (mm/yr)": "(-2,-1,-3)"}, 2, 0),
        ({"dextral_rate": 0, "sinistral_rate": 3}, 3, 0),
        ({"dextral_rate": -2, "sense": "strike-slip"}, 2, 0),
        ({"dextral_rate": 4, "extension_rate": 1.5, "dip": 60}, 5, -143.1),
        ({"dextral_rate": -4, "extension_rate": -1.5, "dip": 60}, 5, 36.9),
        ({"dextral_rate": 4, "shortening_rate": 1.5, "dip": 60}, 5, 143.1),
        ({"dextral_rate": 4, "extension_rate": 1, "dip": 89}, 4, 180),
        ({"dextral_rate": 4, "extension_rate": 1}, 4, 180),
        ({"extension_rate": 1, "dip": 60}, 2, -90),
        ({"reverse_rate": 3, "sinistral_rate": 3}, 4.243, 45),
        ({"slip_rate": 5, "dextral_rate": 4}, 5, 180),
        ({"horizontal_rate": 1, "sense": "normal", "dip": 60}, 2, -90),
        ({"horizontal_rate": 3, "vertical_rate": 4, "rake": 180, "dip": 90}, 5, 180),
        ({"slip_rate": 2, "rate_type": "Left-lateral"}, 2, 0),
    ],
)
def test_rates_that_carry_their_sense(cells, rate, rake):
    assert found(geojson(cells), "slip_rate rake") == [[rate, rake]]


def test_rates_that_leave_a_doubt():
    assert "against its rake of 180" in said(geojson({"dextral_rate": -2, "rake": 180}), "warning")
    assert "left out" in said(geojson({"dextral_rate": 4, "extension_rate": 1, "dip": 90}), "warning")
    assert "across the strike" in said(geojson({"horizontal_rate": 1, "rake": 90, "dip": 30}), "warning")
    assert "same component" in refused(geojson({"dextral_rate": 2, "sinistral_rate": 2}))
    assert found(
        geojson({"extension_rate": 1, "dip": 60}), "slip_rate", units={"shortening_rate": "cm/yr"}
    ) == [[20]]
