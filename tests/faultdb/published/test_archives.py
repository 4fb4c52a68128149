import hashlib
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from shapely import Point

from faultdb.errors import Refusal
from faultdb.published.archives import Archives, Wheel, cache_folder
from faultdb.published.region import california


@pytest.fixture
def index(tmp_path, monkeypatch):
    """An empty cache, and a local folder as pip's only source."""
    folder = tmp_path / "index"
    folder.mkdir()
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.delenv("FAULTDB_ARCHIVES", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder))
    return folder


@pytest.fixture
def wheel(index):
    path = index / "tiny-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("tiny-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n")
        file.writestr("tiny-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    return Wheel("tiny", "1.0", hashlib.sha256(path.read_bytes()).hexdigest(), 0)


def test_readers_side_by_side_download_once(wheel):
    said = []
    with ThreadPoolExecutor(3) as pool:
        paths = set(pool.map(lambda _: Archives(progress=said.append).path(wheel), range(3)))
    assert paths == set(cache_folder().iterdir())
    assert said == ["Downloading the published data in tiny==1.0 (0 MB)"]


def test_a_damaged_cache_is_replaced(wheel, index):
    cache_folder().mkdir(parents=True)
    (cache_folder() / wheel.file_name).write_bytes(b"cut short")
    assert Archives().path(wheel).read_bytes() == (index / wheel.file_name).read_bytes()


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"sha256": "0" * 64}, "wrong SHA-256 hash"), ({"version": "2.0"}, "No matching distribution")],
)
def test_a_failed_download_says_why_and_leaves_nothing(wheel, change, cause):
    with pytest.raises(Refusal, match=f"{cause}.*FAULTDB_ARCHIVES"):
        Archives().path(replace(wheel, **change))
    assert list(cache_folder().iterdir()) == []


def test_a_named_folder_is_checked_and_nothing_is_downloaded(wheel, index, tmp_path, monkeypatch):
    assert Archives(index).path(wheel) == index / wheel.file_name
    with pytest.raises(Refusal, match=f"its SHA-256 hash is {wheel.sha256}"):
        Archives(index).path(replace(wheel, sha256="0" * 64))
    monkeypatch.setenv("FAULTDB_ARCHIVES", str(tmp_path / "elsewhere"))
    with pytest.raises(Refusal, match=r"elsewhere/tiny-1\.0.*No such file.*pip download"):
        Archives().path(wheel)
    assert not cache_folder().exists()


def test_a_cache_that_cannot_be_made_is_refused(wheel, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    with pytest.raises(Refusal, match="XDG_CACHE_HOME"):
        Archives().path(wheel)


def test_the_outline_holds_the_mainland_and_the_islands(archives):
    state = california(archives)
    pasadena, santa_cruz_island, reno = Point(-118.14, 34.15), Point(-119.75, 34.02), Point(-119.81, 39.53)
    assert [state.contains(place) for place in (pasadena, santa_cruz_island, reno)] == [True, True, False]
