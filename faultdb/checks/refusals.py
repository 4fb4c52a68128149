"""The science raises HazardError, and the forms and pages that call the checks catch only Refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

from faultdb.errors import Refusal
from hazard.errors import HazardError


@contextmanager
def as_refusal() -> Iterator[None]:
    try:
        yield
    except HazardError as error:
        raise Refusal(str(error)) from None
