"""Starting a detached server and waiting for it."""

import errno
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from faultdb.errors import Refusal

# Kept so that a server which we started and which has died is reaped.
_started: list[subprocess.Popen[bytes]] = []


def listens(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(
            False
        )  # a server that hangs lets its backlog fill, and then a connection would wait
        return probe.connect_ex(str(path)) in (0, errno.EAGAIN)


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def log_tail(log: Path) -> str:
    return "\n".join(log.read_text(errors="replace").splitlines()[-6:])


def start_server(name: str, command: list[str], log: Path, ready: Callable[[], bool], **options: Any) -> None:
    """The server gets its own session: it may outlive this process, and Ctrl-C must not reach it first."""
    _started[:] = [server for server in _started if server.poll() is None]
    with log.open("ab") as output:
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True, **options
        )
    _started.append(server)
    if not wait_until(lambda: server.poll() is not None or ready(), 300) or server.poll() is not None:
        server.terminate()
        raise Refusal(f"{name} did not start. The end of {log}:\n{log_tail(log)}")


def reap() -> None:
    for server in _started:
        wait_until(lambda: server.poll() is not None, 2)  # noqa: B023
