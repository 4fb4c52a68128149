"""The sample of each kind of file that is easily misread, in every format."""

import pytest

from faultdb.domain.validation import check_section
from hazard.geo.traces import trace_length
from tests.fault_files import (
    FORMATS,
    LAUNDERING,
    found,
    geojson,
    given,
    read,
    rows_of,
    said,
    saved,
    text,
)

pytestmark = pytest.mark.filterwarnings(*LAUNDERING)


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_input_in_every_format(suffix):
    def of(name, fields):
        return found(saved(rows_of(name), suffix), fields)

    assert of("units-column.csv", "slip_rate") == [[12], [0.8], [0.05]]
    assert of("lateral-rates.csv", "slip_rate rake") == [[4, 180], [1.5, 0], [2.5, 180]]
    assert of("sense-letters.csv", "rake") == [[180], [-90]]
    assert of("dips-in-words.csv", "dip dip_azimuth") == [[90, None], [None, None], [None, None], [None, 45]]
    (far,), (across,) = of("longitudes-below-minus-180.csv", "trace")
    assert (far[0][0], far[-1][0], across[-1][0]) == (174, 173, 179.5)
    assert [round(trace_length(each), 1) for each in (far, across)] == [75.9, 147.6]


def test_a_trace_across_longitude_180_is_noted_and_does_not_cross_itself():
    upload = given("longitudes-below-minus-180.csv")
    assert "below −180" in said(upload)
    assert [check_section(each.record) for each in read(upload).sections] == [[], []]
    loop = {"type": "LineString", "coordinates": [[179, 0], [181, 0], [181, 1], [179.5, -1]]}
    (crossing,) = read(geojson({"name": "A"}, geometry=loop)).sections
    assert "crosses" in check_section(crossing.record)[0].message
    zone = "POLYGON ((-186 52, -187 52, -187 53, -186 52))"
    assert found(geojson({"zone": zone}), "zone")[0][0].bounds == (173, 52, 174, 53)
    assert found(text("name,lon1,lat1,lon2,lat2\nA,-186,52,-187,52"), "trace") == [[((174, 52), (173, 52))]]
