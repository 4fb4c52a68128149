from pathlib import Path

import pytest

from faultdb.published import catalog


@pytest.fixture(scope="session")
def states(archives):
    return {slug: catalog.state(slug, archives) for slug in catalog.SUCCESSION}


@pytest.fixture(scope="session")
def paper():
    """The scanned text of a paper, where it is kept beside the project."""

    def text(name):
        path = Path(__file__).parents[4] / f"shared/papers/{name}.txt"
        if not path.exists():
            pytest.skip(f"{name}.txt is not here")
        return path.read_text(encoding="utf-8")

    return text
