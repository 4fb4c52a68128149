import pytest

from tests.faultdb.curation.browsing import ACCOUNTS


@pytest.fixture(scope="module")
def admin_url(new_installation):
    """A server without workers, on a store of the test file's own."""
    with new_installation().serving_pages(ACCOUNTS) as url:
        yield f"{url}admin/"


@pytest.fixture
def curator(client, user_with, draft):
    client.force_login(user_with("Curators"))
    return client


def opened(client, url):
    """What a browser would send if the page's form were saved untouched."""
    return {
        field.name: field.value() for field in client.get(url).context["form"] if field.value() is not None
    }
