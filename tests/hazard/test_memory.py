"""Every cache keeps to one budget in bytes, and a process that serves stays under its ceiling."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hazard
from hazard import memory
from hazard.calc import cache
from tests.hazard.fault_system import SECTIONS, System

ROOT = Path(hazard.__file__).parents[1]
MB = 1_000_000
# The keys and the results of each have a fixed size, so that its count bounds its bytes.
BOUNDED_BY_COUNT = {
    "faultdb/published/limits.py",
    "faultdb/runs/broker.py",
    "hazard/calc/exceedance.py",
    "hazard/memory.py",
}
UNDER_A_CEILING = """
import time
import numpy as np
from faultdb.runs import ceiling
from hazard import memory
ceiling.CEILING_BYTES = memory.resident_bytes() + 60_000_000
ceiling.hold()
for key in range(2000):  # too small to be mapped one by one, so freeing them would not shrink the process
    memory.store.get(key, lambda: np.ones(50_000, np.uint8), memory.ARRAY)
print(memory.resident_bytes() - ceiling.CEILING_BYTES, memory.store.nbytes)
export, deadline = np.ones(40_000_000, np.uint8), time.monotonic() + 20
while memory.resident_bytes() > ceiling.CEILING_BYTES and time.monotonic() < deadline:
    time.sleep(0.01)
print(memory.resident_bytes() - ceiling.CEILING_BYTES, memory.store.nbytes)
"""


class Table:
    nbytes = 0


class Model:
    def __init__(self, size):
        self.rates = np.zeros(size, np.uint8)


@pytest.fixture
def store(monkeypatch):
    monkeypatch.setattr(memory, "store", memory.Store(10 * MB))
    return memory.store


def is_kept(store, key):
    return key in store._entries


def test_a_table_counts_as_it_fills(store, monkeypatch):
    monkeypatch.setattr(memory, "SECONDS_BETWEEN_CHECKS", -1)
    for key in "abc":
        cache.shared(key, Table)
    for key in "abc":
        cache.shared(key, Table).nbytes = 4 * MB
    cache.shared("c", Table)
    assert [is_kept(store, key) for key in "abc"] == [False, True, True]


def test_a_model_stays_while_it_is_in_use_and_no_longer(store):
    in_use = store.get("model", lambda: Model(2 * MB), memory.MODEL)
    for key in range(6):
        store.get(key, lambda: np.zeros(3 * MB, np.uint8), memory.ARRAY)
    assert store.get("model", lambda: None, memory.MODEL) is in_use
    del in_use
    for key in range(6, 10):
        store.get(key, lambda: np.zeros(3 * MB, np.uint8), memory.ARRAY)
    assert not is_kept(store, "model")
    assert store.nbytes <= store.most


def test_a_built_model_holds_no_reference_to_itself(store):
    """Or it would always seem to be in use."""
    store.most = 0
    store.get("model", lambda: hazard.build_model("ucerf3", SECTIONS, [System.ruptures]), memory.MODEL)
    store.settle()
    assert store.nbytes == 0


def test_pages_outlast_a_run_of_computations(store):
    store.get("page", lambda: "<html>")
    for key in range(9):
        store.get(key, lambda: Model(2 * MB), memory.MODEL)
    assert is_kept(store, "page")


def test_what_a_key_a_view_or_a_closure_holds_is_counted(store):
    whole = np.zeros(MB, np.uint8)
    memory.cached(lambda model: 1)(Model(MB))
    store.get("view", lambda: whole[:1])
    store.get("closure", lambda: lambda: whole)
    store.get("stored", lambda: np.frombuffer(bytes(MB)))
    assert 4 * MB < store.nbytes < 4.1 * MB


@pytest.mark.skipif(sys.platform != "linux", reason="the size of a process is read from /proc")
def test_a_process_shrinks_to_its_ceiling_whatever_takes_the_memory():
    done = subprocess.run([sys.executable, "-c", UNDER_A_CEILING], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    (over, kept), (over_later, kept_later) = (map(int, line.split()) for line in done.stdout.splitlines())
    assert max(over, over_later) < MB
    assert kept > 50 * MB > 30 * MB > kept_later > 10 * MB


def test_a_long_name_is_not_kept():
    asked = []
    length = memory.cached_by_name(lambda name: asked.append(name) or len(name))
    assert [length(name) for name in ["dip", "x" * 1000] * 2] == [3, 1000] * 2
    assert asked == ["dip", "x" * 1000, "x" * 1000]


def test_no_other_cache_is_bounded_by_count():
    paths = (path for package in ("faultdb", "hazard") for path in (ROOT / package).rglob("*.py"))
    found = {
        path.relative_to(ROOT).as_posix() for path in paths if re.search(r"lru_cache\(", path.read_text())
    }
    assert found == BOUNDED_BY_COUNT
