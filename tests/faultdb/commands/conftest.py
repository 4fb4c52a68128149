import pytest

from faultdb.formats.sites import towns
from faultdb.products import town_hazard


@pytest.fixture
def large_towns_only(monkeypatch):
    """UCERF3 takes seconds to compute in every town."""
    largest = towns()[:10]
    monkeypatch.setattr(town_hazard, "towns", lambda: largest)
