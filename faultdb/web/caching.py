"""Keeping what is made from states. A state never changes, so nothing kept can go stale."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

from faultdb.faults.models import Changeset, Reference
from faultdb.faults.selectors.states import State

Made = TypeVar("Made")


def cache_by_state(
    count: int, *, cites: bool = False
) -> Callable[[Callable[..., Made]], Callable[..., Made]]:
    """Keep the last results of a function of states and other fixed values.

    References may be corrected, so a function that `cites` them is called again after any correction.
    """

    def decorate(make: Callable[..., Made]) -> Callable[..., Made]:
        @lru_cache(maxsize=count)
        def stamped(_stamp: object, *arguments: Any) -> Made:
            return make(*arguments)

        @wraps(make)
        def lookup(*arguments: Any) -> Made:
            numbers = [argument.changeset for argument in arguments if isinstance(argument, State)]
            # A changeset's time tells it from one of the same number in a store that was since restored.
            times = tuple(Changeset.objects.filter(number__in=numbers).values_list("time", flat=True))
            labels = Reference.objects.values_list("pk", "authors", "year", "merged_into").order_by("pk")
            return stamped((times, cites and hash(tuple(labels))), *arguments)

        return lookup

    return decorate
