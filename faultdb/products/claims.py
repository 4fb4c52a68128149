"""Locks by which processes share out work. Each dies with its holder, so lost work can be found."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection

RUN_LOCK, TILE_LOCK, FIT_LOCK = 1, 2, 3
REQUEST_LOCK = 16


@contextmanager
def claim(kind: int, number: int, *, wait: bool) -> Iterator[bool]:
    """Yields whether this process holds the lock. The number has at most 48 bits."""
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
