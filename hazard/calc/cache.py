"""Caches for what the tuned calculator works out once and then shares between threads."""

import math
import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import DTypeLike

from hazard import memory
from hazard.calc.lanes import aligned

Owner = TypeVar("Owner")
Result = TypeVar("Result")
Rest = ParamSpec("Rest")

lock = threading.RLock()


def _once(results: dict[Hashable, object], key: Hashable, make: Callable[[], Result]) -> Result:
    if key not in results:
        with lock:
            if key not in results:
                results[key] = make()
    return cast(Result, results[key])


def per_object(
    function: Callable[Concatenate[Owner, Rest], Result],
) -> Callable[Concatenate[Owner, Rest], Result]:
    """Cache a function's results for as long as its first argument lives. They must not refer to it."""
    caches: WeakKeyDictionary[Owner, dict[Hashable, object]] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: Owner, /, *rest: Rest.args, **named: Rest.kwargs) -> Result:
        key = (*rest, *named.items())
        return _once(caches.setdefault(owner, {}), key, lambda: function(owner, *rest, **named))

    return cached


class Workspace:
    """Memory that one thread uses again and again, since new pages cost more than the work done in them."""

    def __init__(self) -> None:
        self._held: dict[str, np.ndarray] = {}

    def array(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        """Return zeros at first, and later what was left in them."""
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if name not in self._held or len(self._held[name]) < size:
            self._held[name] = aligned((size // 2 + 1,)).view(np.uint8)  # with as much again to spare
        return self._held[name][:size].view(dtype).reshape(shape)


def shared(key: Hashable, make: Callable[[], Result]) -> Result:
    """Return what `make` gives, made once for each key while the process's store has room for it.

    A result that is filled later tells its present size as `nbytes`.
    """
    with lock:
        return memory.store.get(key, make, memory.TABLE)
