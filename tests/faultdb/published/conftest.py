from pathlib import Path

import pytest

from faultdb.published import catalog

SUCCESSION = ("1996", "2002", "fm2.1", "fm3.1", "fm3.2")


@pytest.fixture(scope="session")
def states(archives):
    return {slug: catalog.state(slug, archives) for slug in SUCCESSION}


@pytest.fixture(scope="session")
def paper():
    """The scanned text of a paper, where it is kept beside the project."""

    def text(name):
        path = Path(__file__).parents[4] / f"shared/papers/{name}.txt"
        if not path.exists():
            pytest.skip(f"{name}.txt is not here")
        return path.read_text(encoding="utf-8")

    return text
