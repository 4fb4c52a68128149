"""Caches for what the tuned calculator works out once and then shares between threads."""

import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

Owner, Result, Rest = TypeVar("Owner"), TypeVar("Result"), ParamSpec("Rest")

lock = threading.RLock()


def per_object(
    function: Callable[Concatenate[Owner, Rest], Result],
) -> Callable[Concatenate[Owner, Rest], Result]:
    """Cache a function's results for as long as its first argument lives. They must not refer to it."""
    caches: WeakKeyDictionary[Owner, dict[Hashable, Result]] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: Owner, /, *rest: Rest.args, **named: Rest.kwargs) -> Result:
        with lock:
            results, key = caches.setdefault(owner, {}), (*rest, *named.items())
            if key not in results:
                results[key] = function(owner, *rest, **named)
            return results[key]

    return cached
