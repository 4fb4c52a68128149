"""Locks that PostgreSQL releases when their holder dies, so lost work can be told from slow work."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection

RUN, TILE = 1, 2


@contextmanager
def claim(kind: int, number: int, *, wait: bool) -> Iterator[bool]:
    """Yields whether this process holds the lock."""
    key = [kind << 48 | number]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(%s)", key)
        held = cursor.fetchone()[0] is not False
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", key)
