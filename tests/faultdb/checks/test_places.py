"""Regions and transects, as users type them."""

import pytest
import shapely

from faultdb.checks.places import parse_region, parse_transects
from faultdb.errors import Refusal


@pytest.mark.parametrize(
    "text",
    [
        "-120,34,-118,36",
        "−120 34; -118 34; -118 36; -120 36",
        "POLYGON((-120 34,-118 34,-118 36,-120 36,-120 34))",
    ],
)
def test_a_region_in_each_form(text):
    assert parse_region(text).equals(shapely.box(-120, 34, -118, 36))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it must be WEST"),
        ("-120,34,-118", "it must be WEST"),
        ("34,-120,36,-118", "swapped"),
        ("nan,1,2,3", "not a longitude"),
        ("-120,34,118,36", "minus sign"),
        ("-120,34,-120,36", "no area"),
        ("0,0,1,1,1,0,0,1", "crosses itself"),
        ("POLYGON((1 2", "The region is not a Polygon"),
        ("POLYGON EMPTY", "no area"),
    ],
)
def test_a_bad_region_is_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        parse_region(text)


@pytest.mark.parametrize(
    ("texts", "cause"), [(["1,2"], "two ends"), (["1,2,1,2"], "0 km"), (["1,2,3,4"] * 11, "10")]
)
def test_bad_transects_are_refused(texts, cause):
    with pytest.raises(Refusal, match=cause):
        parse_transects(texts)
