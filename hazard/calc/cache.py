"""Caches for what the tuned calculator works out once and then shares between threads."""

import threading
from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary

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


@lru_cache(maxsize=4)
def _results_for(settings: Hashable) -> dict[Hashable, object]:
    return {}


def per_settings(settings: Hashable, key: Hashable, make: Callable[[], Result]) -> Result:
    """Return what `make` gives, made once in this process for each key and each of the last few settings."""
    return _once(_results_for(settings), key, make)
