"""gunicorn's processes: those that answer pages, and those that compute, each behind a unix socket.

Threads of one process take turns at Python, so only another process keeps a computation from slowing pages.
"""

import os
import sys
from collections.abc import Callable

from django.conf import settings
from gunicorn.arbiter import Arbiter
from gunicorn.sock import UnixSocket
from gunicorn.workers.gthread import TConn, ThreadWorker

from faultdb.runs import ceiling, warming
from faultdb.serving import slow_clients
from faultdb.serving.front import ComputingFront, WebFront
from faultdb.serving.routes import Kind
from faultdb.web import basemap

HALF_THE_CORES = max(1, min((os.cpu_count() or 1) // 2, 4))
WEB_PROCESSES = max(2, HALF_THE_CORES)
COMPUTING = (*[Kind.COMPUTATION] * HALF_THE_CORES, Kind.WHOLE_VERSION, Kind.LONG)
# Below pages and edits, and above runs, in their call on the processor.
NICENESS = {Kind.PAGE: 0, Kind.WHOLE_VERSION: 4, Kind.COMPUTATION: 5, Kind.LONG: 8}
# A thread waits this long for its turn at Python after every query; Python's own 5 ms adds up.
SWITCH_INTERVAL = 0.001
WARMING: dict[Kind, tuple[Callable[[], object], ...]] = {
    Kind.PAGE: (basemap.document, warming.warm_libraries, warming.warm_for_edits),
    Kind.COMPUTATION: (warming.warm_for_pages,),
    Kind.WHOLE_VERSION: (),
    Kind.LONG: (),
}


class Process(ThreadWorker):
    place: int | None = None  # in COMPUTING, if it computes
    paths: dict[Kind, list[str]]  # of the computing processes' sockets

    def load_wsgi(self) -> None:
        kind, django = Kind.PAGE if self.place is None else COMPUTING[self.place], self.app.wsgi()
        os.nice(NICENESS[kind])
        sys.setswitchinterval(SWITCH_INTERVAL)
        self.wsgi = WebFront(django, self.paths) if kind is Kind.PAGE else ComputingFront(django, kind)
        ceiling.hold()
        warming.in_a_thread(*WARMING[kind])

    def notify(self) -> None:
        """gunicorn calls this at least once a second."""
        super().notify()
        slow_clients.drop_late()

    def handle(self, conn: TConn) -> object:
        with slow_clients.transferring(conn.sock):  # the headers
            is_kept_open = super().handle(conn)
        if not is_kept_open:
            slow_clients.hang_up(conn.sock)
        return is_kept_open

    def handle_request(self, req: object, conn: TConn) -> bool:
        slow_clients.forget(conn.sock)
        return super().handle_request(req, conn)


def listen_for_computations(server: Arbiter) -> None:
    """The sockets outlive the processes, so a request waits for one that is being started again."""
    home, port = settings.FAULTDB_HOME, server.LISTENERS[0].getsockname()[1]
    home.create_sockets()
    paths = (f"{home.sockets}/computing-{port}-{place}" for place in range(len(COMPUTING)))
    server.LISTENERS += [UnixSocket(path, server.cfg, server.log) for path in paths]


def give_a_place(server: Arbiter, process: Process) -> None:
    """Called before each fork, so a process that dies is followed by one of its own kind."""
    public, private = server.LISTENERS[: -len(COMPUTING)], server.LISTENERS[-len(COMPUTING) :]
    taken = {other.place for other in server.WORKERS.values()}
    process.place = next((place for place in range(len(COMPUTING)) if place not in taken), None)
    process.sockets = public if process.place is None else [private[process.place]]
    process.paths = {}
    for kind, listener in zip(COMPUTING, private, strict=True):
        process.paths.setdefault(kind, []).append(listener.getsockname())
