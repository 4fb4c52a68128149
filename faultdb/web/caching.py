"""A cache of what is computed from states. A state never changes, so nothing in it can go stale."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import TypeVar

from faultdb.faults.models import Changeset, ReferenceRevision
from faultdb.faults.models.privacy import hidden_drafts
from faultdb.faults.selectors.states import State
from hazard.memory import cached

Value = TypeVar("Value")


def cache_by_state(*, cites: bool = False) -> Callable[[Callable[..., Value]], Callable[..., Value]]:
    """Cache the results of a function of states and other fixed values.

    A function that `cites` references is called again after any revision of one.
    """

    def decorate(make: Callable[..., Value]) -> Callable[..., Value]:
        @cached
        def stamped(_stamp: object, *arguments: Hashable) -> Value:
            return make(*arguments)

        @wraps(make)
        def lookup(*arguments: Hashable) -> Value:
            numbers = [argument.changeset for argument in arguments if isinstance(argument, State)]
            # A changeset's time tells it from one of the same number in a store that was since restored.
            times = tuple(Changeset.objects.filter(number__in=numbers).values_list("time", flat=True))
            revised = cites and ReferenceRevision.objects.values_list("digest", flat=True).last()
            # What one reader was shown may hold a draft that is hidden from another.
            return stamped((times, tuple(hidden_drafts()), revised), *arguments)

        return lookup

    return decorate
