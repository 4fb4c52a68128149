"""The private servers run while any process uses them: the first starts them and the last stops them.

Each user holds a shared lock on one file, so a process that is killed stops counting at once.
"""

import atexit
import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from django.conf import settings

from faultdb.local.home import Home
from faultdb.local.postgres import Postgres
from faultdb.local.process import reap
from faultdb.local.redis import Redis

_guard = threading.Lock()
_membership: IO[str] | None = None


def ensure_servers() -> None:
    """Start whichever private server is not up, and keep it up until this process ends."""
    global _membership
    home: Home = settings.FAULTDB_HOME
    servers: list[Postgres | Redis] = [Postgres(home)] if settings.FAULTDB_PRIVATE_DATABASE else []
    servers += [Redis(home)] if settings.FAULTDB_PRIVATE_BROKER else []
    with _guard:
        if not servers or (_membership and all(server.is_up() for server in servers)):
            return
        home.create()
        with _control(home):
            if _membership is None:
                _membership = (home.path / "users.lock").open("a")
                fcntl.flock(_membership, fcntl.LOCK_SH)
                atexit.register(_leave, home, _membership, os.getpid())
            home.create_sockets()
            for server in servers:
                if not server.is_up():
                    server.start()


@contextmanager
def _control(home: Home) -> Iterator[None]:
    with (home.path / "control.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _leave(home: Home, membership: IO[str], pid: int) -> None:
    if os.getpid() != pid or not home.path.exists():  # a forked child shares its parent's lock
        return
    with _control(home), membership:
        try:
            fcntl.flock(membership, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        Redis(home).stop()
        Postgres(home).stop()
        reap()
        with suppress(OSError):
            (home.sockets / "postgres").rmdir()
            home.sockets.rmdir()
