"""Senses of slip as letters, dips in words, and awkward names."""

import pytest

from tests.fault_files import (
    KML,
    LAUNDERING,
    LINE,
    found,
    geojson,
    given,
    read,
    refused,
    said,
    saved,
    text,
)

pytestmark = pytest.mark.filterwarnings(*LAUNDERING)


@pytest.mark.parametrize("sense", ["R-L", "r/l", "R.L.", "R L", "r_l", "R–L", "R - L", "R-L SS", "(R-L)"])
def test_r_l_is_right_lateral_with_a_warning(sense):
    upload = geojson({"sense": sense}, {"sense": "L"})
    assert found(upload, "rake")[0] == [180]
    assert "reverse and left-lateral" in said(upload, "warning")


@pytest.mark.parametrize(
    ("cells", "rake"),
    [
        *(({"sense": sense}, 180) for sense in ("ｄｅｘｔｒａｌ", "R-lateral", "Rt. lat.")),
        *(({"sense": sense}, None) for sense in ("S-S", "s.s.", "D-S")),
        *(
            ({"sense": sense}, -90)
            for sense in (
                "normal, down to the S",
                "Normal (right-stepping)",
                "S-dipping normal",
                "N, S side up",
            )
        ),
        ({"sense": "reverse (N dipping)"}, 90),
        ({"sense": "DextralNormal"}, -157.5),
        ({"sense": "L-L"}, 0),
        ({"rake": "R-L"}, 180),
        ({"sense": "N, R-L"}, -112.5),
        ({"sense": "R-LL"}, 67.5),
        ({"sense": "reverse-sinistral"}, 67.5),
    ],
)
def test_other_initials(cells, rake):
    assert found(geojson(cells), "rake") == [[rake]]


@pytest.mark.parametrize(
    ("cell", "dip", "azimuth"),
    [
        *((cell, None, None) for cell in ("Near-vertical", "MODERATE", "low angle", "high-angle", "listric")),
        *(
            (cell, None, None)
            for cell in ("sub-horizontal", "steep to vertical", "variable", "60 to vertical")
        ),
        *((cell, None, 45) for cell in ("steep NE", "Steeply to the north-east", "NE-dipping, gentle", "NE")),
        *(
            (cell, 60, 270)
            for cell in ("W 60", "60° to the west", "steep (60) W", "60 degrees westward", "~60W")
        ),
        ("Vertical?", 90, None),
        ("vertical (assumed)", 90, None),
        ("approx. 60", 60, None),
        ("60?", 60, None),
        ("(60,50,70) W", 60, 270),
        ("60 (50-70) S.W.", 60, 225),
        ("steep E or W", None, None),
    ],
)
def test_a_dip_in_words(cell, dip, azimuth):
    assert found(geojson({"dip": cell}), "dip dip_azimuth") == [[dip, azimuth]]


def test_a_sense_that_gives_no_rake_is_a_warning():
    assert "'RLN', gives no rake" in said(geojson({"sense": "RLN"}), "warning")
    assert "gives no rake" not in said(geojson({"sense": "RLN", "rake": -160}))


def test_the_words_of_a_dip_are_quoted_and_kept():
    upload = given("dips-in-words.csv")
    assert all(f"'{word}'" in said(upload, "warning") for word in ("subvertical", "steep"))
    assert read(upload).sections[2].record.extra == {"dip": "steep"}
    assert found(upload, "dip", assume={"dip": "70"})[:3] == [[90], [70], [70]]
    assert "must be a number" in refused(geojson({"dip": "purple"}))
    assert "dip is -60" in refused(geojson({"dip": "-60 NE"}))


def test_awkward_names():
    long, *others = read(given("awkward-names.geojson")).sections
    assert [each.label for each in others] == ["Test Broken Line", "Test Padded", "Test Stray Mark"]
    assert (len(long.label) <= 200, len(long.record.extra["full_name"])) == (True, 298)
    assert long.record.extra["full_name"].startswith(long.label.removesuffix("…"))
    assert all("name" in " ".join(each.notes) for each in (long, *others))


def test_control_characters_in_other_formats():
    uploads = [
        text(f'name,dip,trace\nTest\x01 Ridge{chr(0) * 200},60\0,"{LINE}"\n'),
        text(f'name,trace\n"Test \r\n Ridge","{LINE}"\n'),
        saved([["name", "trace"], ["Test_x000B_Ridge", LINE]], ".xlsx"),
        saved([["name", "trace"], ["Test\x1aRidge\x7f", LINE]], ".gpkg"),
        text(KML.format("Test\x0bRidge&#x1A;", "", "0,0 0,1"), "a.kml"),
        text("> Test\x02Ridge\ue000\n0 0\n0 1\n", "a.gmt"),
    ]
    assert [found(upload, "name") for upload in uploads] == [[["Test Ridge"]]] * len(uploads)


@pytest.mark.parametrize("suffix", [".xlsx", ".gpkg"])
def test_an_accent_apart_from_its_letter_is_the_same_name(suffix):
    assert found(saved([["name", "trace"], ["Can\u0303on", LINE]], suffix), "name") == [["Cañon"]]
