"""Anderson's (1979) equations against the figures that he prints."""

import numpy as np
import pytest

import hazard
from faultdb.published import catalog
from faultdb.published.archives import Archives
from faultdb.published.tables import read_table
from hazard.geo.traces import polygon_area
from hazard.recipes import anderson_1979
from hazard.seismicity import anderson

DYNE_CM = 1e7  # in one N·m
YEAR = 365.25 * 86400
SECTIONS = {
    slug.removesuffix("-1979"): record
    for slug, record in catalog.state("anderson-1979", Archives()).sections.items()
}
BASIN_AND_RANGE = [[-121, 37], [-115, 37], [-115, 42.5], [-121, 42.5]]

# Table 4's model rows: earthquakes a year within 0.25 of M 3.0, 3.5 and so on.
TABLE_4 = {
    "san-andreas-central": "71.7 26.5 9.8 3.7 1.4 .50 .19 .070 .026 .0096 .0022",
    "san-gregorio-hosgri": "5.5 2.0 0.76 .28 .10 .039 .014 .0053 .0020 .00074 .00017",
    "elsinore": "1.3 0.49 0.18 0.068 0.025 .0094 .0035 .0013 .00048 .00018 .000042",
    "chino": ".053 .020 .0073 .0027 .0010 .00037 .00014 .000051 .000013",
    "newport-inglewood": "0.51 0.19 0.071 .026 .0098 .0036 .0013 .00050 .00019 .000043",
    "palos-verdes": "0.77 0.29 0.11 .039 .015 .0054 .0020 .00075 .00028 .000064",
    "garlock": "8.3 3.1 1.1 .42 .16 .059 .022 .0081 .0030 .0011 .00026",
    "big-pine": "2.0 0.75 0.28 .10 .038 .014 .0053 .0020 .00073 .00017",
    "sierra-madre-cucamonga": "12 4.5 1.7 .62 .23 .086 .032 .012 .0044 .0010",
    "santa-susana": "1.5 .55 .20 .075 .028 .010 .0039 .0014 .00032",
    "oakridge": ".41 .15 .056 .021 .0078 .0029 .0011 .00040 .000091",
    "malibu-coast-raymond": ".20 .072 .027 .010 .0037 .0014 .00051 .00019 .000071 .000016",
    "arroyo-parida-san-cayetano": ".077 .029 .011 .0039 .0015 .00054 .00020 .000075 .000028 .000006",
    "santa-ynez": "1.8 .68 .25 .094 .035 .013 .0048 .0018 .00067 .00025 .000058",
    "white-wolf": ".32 .12 .044 .016 .0060 .0022 .00083 .00031 .00011 .000027",
}
ENTIRE_REGION = [106, 39, 14.6, 5.5, 2.1, 0.75, 0.28, 0.10, 0.038, 0.013, 0.0027]


def table_4_row(stem):
    values, length = SECTIONS[stem].values, SECTIONS[stem].extra["table_4_length"]
    moment_rate = anderson.moment_rate_from_slip(length, values["slip_rate"])
    return anderson.rates_between(moment_rate, 0.86, values["magnitude"], np.arange(2.75, 8.5, 0.5))


def test_table_2_moment_rates_to_their_printed_digits():
    printed = [row for row in read_table("table_2_1979") if row["moment_rate"]]
    assert len(printed) == 30
    for row in printed:
        ours = anderson_1979.moment_rate(SECTIONS[row["slug"]].as_section()) * DYNE_CM
        digits, power = row["moment_rate"].split("e")
        assert abs(ours / 10 ** int(power) - float(digits)) <= 0.05 + 1e-9, row["name"]


def test_table_4_model_rows_within_6_percent():
    beyond = {}
    for stem, row in TABLE_4.items():
        ours, printed = table_4_row(stem), np.array(row.split(), float)
        assert not ours[len(printed) :].any()
        for index in np.flatnonzero(np.abs(ours[: len(printed)] / printed - 1) > 0.06):
            beyond[stem, 3 + index / 2] = (printed[index], float(f"{ours[index]:.2g}"))
    # A misprint: every row with a maximum of 7 falls to 0.23 of its M 6.5 rate, and Chino's alone to 0.25.
    assert beyond == {("chino", 7.0): (0.000013, 0.000012)}
    assert sum(map(table_4_row, TABLE_4)) == pytest.approx(ENTIRE_REGION, rel=0.06)


def test_the_plate_boundary_and_the_two_converging_blocks():
    assert f"{anderson.moment_rate_from_slip(500, 55) * DYNE_CM:.2e}" == "1.24e+26"
    assert f"{anderson.moment_rate_from_convergence(45, 15) * DYNE_CM:.1e}" == "8.1e+24"
    assert f"{anderson.moment_rate_from_convergence(80, -35) * DYNE_CM:.1e}" == "3.4e+25"


def test_the_basin_and_range():
    area = polygon_area(BASIN_AND_RANGE)
    assert f"{area:.1e}" == "3.1e+05"
    rates = [anderson.moment_rate_from_strain(area, per_second * YEAR) for per_second in (1e-16, 1e-15)]
    assert [f"{rate * DYNE_CM:.1e}" for rate in rates] == ["1.2e+25", "1.2e+26"]


def test_maximum_magnitudes_follow_from_length_but_for_four():
    by_rule = {
        stem: anderson_1979.max_magnitude(hazard.Section(stem, stated_length=record.values["stated_length"]))
        for stem, record in SECTIONS.items()
    }
    differing = {
        stem for stem, magnitude in by_rule.items() if magnitude != SECTIONS[stem].values["magnitude"]
    }
    # He holds the Imperial Valley's faults to 7.5; 50 km gives 7.247, which he rounds up.
    assert differing == {
        "san-andreas-south",
        "san-andreas-mission-creek",
        "san-jacinto",
        "death-valley-south",
    }


@pytest.mark.parametrize(("b", "greatest"), [(0.86, 8.0), (1.0, 7.33), (0.5, 6.0)])
def test_the_earthquakes_spend_the_moment_rate(b, greatest):
    edges = np.linspace(-6, greatest, 20_000)
    moments = 10 ** (9.0 + 0.75 * (edges[:-1] + edges[1:]))
    assert anderson.rates_between(1e17, b, greatest, edges) @ moments == pytest.approx(1e17, rel=1e-4)


def test_a_slip_rate_from_an_offset_and_an_age():
    assert anderson.slip_rate_from_offset(127, 3430).rate == pytest.approx(37, abs=0.05)
    # Table 1, San Gregorio-Hosgri: 80 to 115 km in 5 to 13 million years is 6 to 23 mm/yr.
    _, least, greatest = anderson.slip_rate_from_offset(97_500, 9e6, 17_500, 4e6)
    assert (round(least), round(greatest)) == (6, 23)
    with pytest.raises(hazard.HazardError, match="no upper bound"):
        anderson.slip_rate_from_offset(10, 100, 1, 100)
    with pytest.raises(hazard.HazardError, match="the offset is -1"):
        anderson.slip_rate_from_offset(-1, 100)


def strain_zone(**changes):
    border = [[-118, 36], [-117.5, 36], [-117.5, 36.5], [-118, 36.5]]
    given = {"border": border, "strain_rate": 3e-8, "depth": 15, "b": 1.0}
    given |= {"min_magnitude": 5.0, "max_magnitude": 7.25} | changes
    return hazard.SourceRecord("zone", "Zone", "zones", "strain-zone", parameters=given)


@pytest.mark.parametrize("recipe", ["1996", "2002", "ucerf3"])
def test_a_strain_zone_adds_hazard_in_proportion(recipe):
    once, twice = (hazard.build_model(recipe, [], [strain_zone(strain_rate=rate)]) for rate in (3e-8, 6e-8))
    moment_rate = anderson.moment_rate_from_strain(polygon_area(strain_zone().parameters["border"]), 3e-8)
    assert hazard.cumulative_rates(once)[1][0] == pytest.approx(
        anderson.rates_between(moment_rate, 1.0, 7.25, [5, 9])[0]
    )
    low, high = (hazard.hazard_curves(model, [-117.75], [36.25], plain=True) for model in (once, twice))
    assert low[0, 0, 13] > 1e-4
    assert high == pytest.approx(2 * low)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"b": 1.5}, "b is 1.5"),
        ({"strain_rate": 1e-15}, "per year"),
        ({"border": [[-118, 36], [-117, 37]]}, "area inside border"),
        ({"max_magnitude": 4.0}, "max_magnitude"),
    ],
)
def test_an_impossible_strain_zone_is_refused(changes, cause):
    with pytest.raises(hazard.HazardError, match=cause):
        hazard.build_model("2002", [], [strain_zone(**changes)])
