"""Deadlines for a client to send its request and to take its answer. gunicorn's threads have none."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

GRACE = 10.0  # seconds
SLOWEST_BYTES_PER_SECOND = 50_000
LINGER = 2.0

_deadlines: dict[socket.socket, float] = {}


def expect(connection: socket.socket, size: int = 0) -> None:
    _deadlines[connection] = time.monotonic() + GRACE + size / SLOWEST_BYTES_PER_SECOND


def forget(connection: socket.socket) -> None:
    _deadlines.pop(connection, None)


@contextmanager
def transferring(connection: socket.socket, size: int = 0) -> Iterator[None]:
    expect(connection, size)
    try:
        yield
    finally:
        forget(connection)


def drop_late() -> None:
    """A socket's own timeout would start again with every byte."""
    now = time.monotonic()
    for connection, deadline in _deadlines.copy().items():
        if deadline < now:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


def hang_up(connection: socket.socket) -> None:
    """Wait briefly for the client to close, since unread bytes would reset the connection under its answer.

    gunicorn would do so in the one thread that accepts every connection.
    """
    until = time.monotonic() + LINGER
    with suppress(OSError):
        connection.shutdown(socket.SHUT_WR)
        while (left := until - time.monotonic()) > 0:
            connection.settimeout(left)
            if not connection.recv(1 << 16):
                break
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
