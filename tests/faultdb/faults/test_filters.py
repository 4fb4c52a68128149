import pytest
import shapely
from pyproj import Transformer

from faultdb.domain.senses import mechanism
from faultdb.faults.selectors.filters import BadFilter, SectionFilter
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import find_state

pytestmark = pytest.mark.django_db


def found(**conditions):
    return {row.section.slug for row in SectionFilter(**conditions).apply(revisions(find_state("fm3.1")))}


def having(condition):
    return {row.section.slug for row in revisions(find_state("fm3.1")) if condition(row)}


def test_values_narrow_the_list_together():
    expected = having(
        lambda row: 1 <= (row.slip_rate or 0) <= 3 and mechanism(row.rake) in ("reverse", "normal")
    )
    assert "cucamonga" in expected
    assert found(min_slip_rate=1, max_slip_rate=3, mechanism=["reverse", "normal"]) == expected


def test_a_box_takes_the_traces_that_cross_it():
    box = (-119, 33.5, -118, 34.2)
    expected = having(lambda row: shapely.LineString(row.trace_points).intersects(shapely.box(*box)))
    assert "raymond" in expected
    assert found(bbox=box) == found(region=shapely.box(*box)) == expected
    assert found(bbox=(0, 0, 0, 0)) == set()


def test_distance_is_to_the_nearest_point_of_the_trace():
    """Expected from PROJ's azimuthal equidistant projection about the point."""
    project = Transformer.from_crs(4326, "+proj=aeqd +lon_0=-118.15 +lat_0=34.15", always_xy=True)

    def is_near(row):
        line = shapely.LineString(list(project.itransform(row.trace_points)))
        return line.distance(shapely.Point(0, 0)) <= 20_000

    assert "raymond" in having(is_near)
    assert found(near=(-118.15, 34.15), within=20) == having(is_near)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("min_slip_rate", float("nan")),
        ("mechanism", ["sideways"]),
        ("rank", ["Z"]),
        ("bbox", (-117, 33, -119, 35)),
        ("bbox", (1, 2, 3)),
        ("near", (34.15, -118.15)),
        ("within", -1),
    ],
)
def test_a_bad_condition_is_named(field, value):
    with pytest.raises(BadFilter, match=field) as refusal:
        SectionFilter(**{field: value})
    assert refusal.value.field == field
