import pytest

from faultdb.published.archives import Archives


@pytest.fixture(scope="session")
def archives():
    return Archives()
