import pytest
from django.urls import get_resolver, reverse

from faultdb.faults.selectors.states import find_state
from faultdb.products.hazard_models import HazardModel
from faultdb.runs.services import ensure_map
from faultdb.serving import routes
from faultdb.serving.routes import Kind, kind_of

ARGUMENTS = {"version": "1996", "slug": "1996", "section": "raymond", "source": "raymond", "key": "cao2003"}
QUERIES = {
    "compare": "a=1996&b=1996",
    "compare_map": "a=1996&b=1996",
    "compare_traces": "a=1996&b=1996",
    "api:diff": "from=1996&to=1996",
    "hazard": "site=Pasadena&version=1996",
    "search": "q=raymond",
    "version_status": "imt=SA1.0",
}


def address_of(name, run):
    namespace, _, short = name.rpartition(":")
    resolver = get_resolver().namespace_dict[namespace][1] if namespace else get_resolver()
    ((_, wanted),) = resolver.reverse_dict[short][0]
    known = ARGUMENTS | {"run": run, "number": run}
    return f"{reverse(name, kwargs={key: known.get(key, 'x') for key in wanted})}?{QUERIES.get(name, '')}"


def test_no_route_that_is_listed_as_reading_builds_a_model(client, db, monkeypatch):
    run = ensure_map(find_state("1996")).pk
    monkeypatch.setattr(HazardModel, "source_model", lambda _: pytest.fail(f"{name} builds a model"))
    for name in sorted((routes.PAGES | routes.WHOLE_VERSIONS) - {"basemap", "health"}):
        assert client.get(address_of(name, run)).status_code < 500, name
    assert all(address_of(name, run) for name in routes.LONG)


@pytest.mark.parametrize(
    ("method", "address", "of_stranger", "of_account"),
    [
        ("get", "/versions/1996/map.json", Kind.PAGE, Kind.PAGE),
        ("get", "/versions/1996/map.json?box=1", Kind.COMPUTATION, Kind.COMPUTATION),
        ("head", "/hazard/deaggregation/", Kind.COMPUTATION, Kind.COMPUTATION),
        ("get", "/api/v1/versions/1996/export/", Kind.LONG, Kind.LONG),
        ("get", "/api/v1/diff/", Kind.WHOLE_VERSION, Kind.WHOLE_VERSION),
        ("get", "/static/faultdb/page.js", Kind.PAGE, Kind.PAGE),
        ("get", "/admin/login/", Kind.PAGE, Kind.PAGE),
        ("post", "/admin/login/", Kind.COMPUTATION, Kind.PAGE),
    ],
)
def test_each_kind_of_request(rf, method, address, of_stranger, of_account):
    request = getattr(rf, method)(address)
    assert (kind_of(request, is_stranger=True), kind_of(request, is_stranger=False)) == (
        of_stranger,
        of_account,
    )
