"""The one store behind every cache of a process, with one budget in bytes.

What was used longest ago is given up first, be it a table, a model or a page. Sizes are estimates, since a
model gains parts as it is used and shares some with others. So a process that serves also holds its measured
size under a ceiling, and the store then gets what the rest of the process leaves.
"""

import ctypes
import gc
import math
import mmap
import sys
import threading
import time
import weakref
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, wraps
from pathlib import Path
from types import FunctionType, ModuleType
from typing import NamedTuple, ParamSpec, Protocol, TypeVar, cast

import numpy as np

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

MOST_BYTES = 600_000_000
ENTRY_BYTES = 10_000  # for what libraries hold out of Python's sight
CODE = type, ModuleType, FunctionType
NAMES, LONGEST_NAME = 8192, 200
SECONDS_BETWEEN_CHECKS = 0.02
# So far above the ceiling the reserves go too, but for what was used in the last seconds.
LEEWAY_BYTES, SECONDS_IN_USE = 30_000_000, 2.0


class Kind(NamedTuple):
    """The latest `reserve` bytes of a kind outlast all else. A result grows `growth` times in use."""

    name: str
    reserve: int = 0
    growth: int = 1


TABLE = Kind("tables", reserve=150_000_000)  # or a computation might refill a table for each source
RESULT = Kind("results", reserve=40_000_000)  # so that no run of computations slows the pages
MODEL = Kind("models", growth=2)  # its ruptures are classed and its grids indexed on first use
ARRAY = Kind("arrays")


class Filling(Protocol):
    """A table that takes memory only as it is filled."""

    @property
    def nbytes(self) -> int: ...


def size_of(value: object) -> int:
    """Return the bytes of a value and of all that it refers to, apart from code."""
    seen: set[int] = set()
    total, pending = 0, [value]
    while pending:
        fresh = {id(each): each for each in pending if id(each) not in seen}
        seen.update(fresh)
        # By type, since `isinstance` would wake a lazy object.
        found = [each for each in fresh.values() if not issubclass(type(each), CODE)]
        views = [each for each in found if type(each) is np.ndarray and each.base is not None]
        total += sum(map(sys.getsizeof, found))  # an array counts its numbers if it owns them
        # What a kernel made belongs to an object that does not tell its size.
        total += sum(each.nbytes for each in views if not isinstance(each.base, np.ndarray | bytes))
        pending = gc.get_referents(*found) + [each.base for each in views]
        pending += [each.__closure__ for each in fresh.values() if type(each) is FunctionType]
    return total


def resident_bytes() -> int:
    """Return this process's size in memory, or 0 where the system does not tell it."""
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    return 0


def _give_back() -> None:
    """glibc keeps freed pages that lie below one in use, until it is asked for them."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


@dataclass(eq=False)
class _Entry:
    value: object
    kind: Kind
    size: int
    used: float


class Store:
    def __init__(self, most: int = MOST_BYTES) -> None:
        self.most, self.nbytes = most, 0
        self.ceiling: int | None = None  # on the process's resident size
        self._entries: dict[Hashable, _Entry] = {}
        self._filling: set[_Entry] = set()
        self._lock, self._checked = threading.RLock(), 0.0

    def get(self, key: Hashable, make: Callable[[], Result], kind: Kind = RESULT) -> Result:
        """Return what `make` gives for the key. Two threads that both lack it will both make it."""
        with self._lock:
            if entry := self._entries.get(key):
                entry.used, value = time.monotonic(), cast(Result, entry.value)
        if not entry:
            self._add(key, value := make(), kind)
        if not entry or time.monotonic() - self._checked > SECONDS_BETWEEN_CHECKS:  # tables fill meanwhile
            self.settle()
        return value

    def _add(self, key: Hashable, value: object, kind: Kind) -> None:
        is_filling = kind is TABLE and hasattr(value, "nbytes")
        size = 0 if is_filling else ENTRY_BYTES + kind.growth * size_of((key, value))
        with self._lock:
            if key not in self._entries:
                self._entries[key] = entry = _Entry(value, kind, size, time.monotonic())
                self.nbytes += size
                if is_filling:
                    self._filling.add(entry)

    def settle(self) -> None:
        """Give up results until the rest are within the budget, and the process is under its ceiling."""
        with self._lock:
            for entry in self._filling:
                size = ENTRY_BYTES + cast(Filling, entry.value).nbytes
                self.nbytes, entry.size = self.nbytes + size - entry.size, size
            if self.nbytes > self.most:
                self._give_up(self.nbytes - self.most, reserved_since=math.inf)
            if self.ceiling:
                self._lower_to(self.ceiling, reserved_since=-math.inf)
                self._lower_to(self.ceiling + LEEWAY_BYTES, time.monotonic() - SECONDS_IN_USE)
            self._checked = time.monotonic()

    def make_room(self, size: int) -> None:
        """Do so ahead of work that will take `size` bytes at a stroke."""
        if self.ceiling:
            with self._lock:
                self._lower_to(self.ceiling + LEEWAY_BYTES - size, time.monotonic() - SECONDS_IN_USE)

    def _lower_to(self, level: int, reserved_since: float) -> None:
        if resident_bytes() > level:
            _give_back()
            while (excess := resident_bytes() - level) > 0 and self._give_up(excess, reserved_since):
                _give_back()

    def _give_up(self, wanted: int, reserved_since: float) -> bool:
        """Return whether anything went. A reserve goes last, and keeps what was used after that time."""
        unreserved, reserved, before = [], [], self.nbytes
        held: Counter[Kind] = Counter()
        for key, entry in sorted(self._entries.items(), key=lambda item: -item[1].used):
            if held[entry.kind] + entry.size > entry.kind.reserve:
                unreserved.append((key, entry))
            else:
                held[entry.kind] += entry.size
                if entry.used < reserved_since:
                    reserved.append((key, entry))
        for key, entry in reversed(reserved + unreserved):
            if before - self.nbytes >= wanted:
                break
            if _let_go(entry):
                del self._entries[key]
                self._filling.discard(entry)
                self.nbytes -= entry.size
            else:
                entry.used = time.monotonic()
        return self.nbytes < before


def _let_go(entry: _Entry) -> bool:
    """A model or a table that someone is computing with stays, since dropping it would free nothing."""
    if entry.kind in (MODEL, TABLE):
        with suppress(TypeError):  # a tuple has no weak reference
            in_use, entry.value = weakref.ref(entry.value), None
            entry.value = in_use()
            return entry.value is None
    entry.value = None
    return True


store = Store()


def cached(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a function's results in the store. Its arguments are kept with them, and are counted."""

    @wraps(function)
    def lookup(*given: Arguments.args, **named: Arguments.kwargs) -> Result:
        return store.get((function, *given, *named.items()), lambda: function(*given, **named))

    return lookup


def cached_by_name(function: Callable[[str], Result]) -> Callable[[str], Result]:
    """For small results that are asked for too often for the store. A long text is never kept."""
    kept = lru_cache(NAMES)(function)

    @wraps(function)
    def lookup(name: str) -> Result:
        return kept(name) if len(name) <= LONGEST_NAME else function(name)

    return lookup
