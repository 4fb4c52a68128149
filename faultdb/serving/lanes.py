"""A lane runs a few requests at once. The rest wait their turn.

Next is the request after which its client will have had the least time, as in fair queuing.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from faultdb.errors import Busy

Value = TypeVar("Value")
HALF_LIFE = 60.0  # seconds after which the time that a client has had counts for half
FORGOTTEN_BELOW = 0.01
WEIGHT_OF_THE_LAST = 0.3
SECONDS_PER_OPEN_REQUEST = 0.5  # or a newcomer's whole burst would go ahead of everyone
BUSY = "The server is busy with other requests."


@dataclass(eq=False)
class _Ticket:
    client: str
    route: str
    handicap: float
    deadline: float
    is_running: bool = False
    decided: threading.Event = field(default_factory=threading.Event)


class Lane:
    """The work is done on the lane's own threads, so a waiting request holds no database connection.

    At most `room` requests wait. Each waits for `patience` seconds, not counting the time behind the same
    client's own requests.
    """

    def __init__(self, threads: int, room: int, patience: float) -> None:
        self.threads, self.room, self.patience = threads, room, patience
        self._pool = ThreadPoolExecutor(threads, "lane")
        self._lock = threading.Lock()
        self._waiting: list[_Ticket] = []
        self._running: dict[_Ticket, float] = {}
        self._spent: dict[str, float] = {}
        self._usual: dict[str, float] = {}  # the seconds that each route has taken lately
        self._halved = time.monotonic()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def run(self, client: str, work: Callable[[], Value], route: str = "") -> Value:
        """Raises `Busy` if its turn does not come."""
        ticket = self._join(client, route)
        while not ticket.decided.wait(ticket.deadline - time.monotonic()):
            self._lose_patience(ticket)
        if not ticket.is_running:
            raise Busy(BUSY)
        try:
            return self._pool.submit(work).result()
        finally:
            self._finish(ticket)

    def _join(self, client: str, route: str) -> _Ticket:
        with self._lock:
            others = sum(each.client == client for each in (*self._waiting, *self._running))
            handicap = others * SECONDS_PER_OPEN_REQUEST + self._usual.get(route, 0)
            ticket = _Ticket(client, route, handicap, time.monotonic() + self.patience)
            self._waiting.append(ticket)
            self._start_next()
            if len(self._waiting) > self.room:  # the last in line goes, who need not be the newcomer
                self._dismiss(self._in_order()[-1])
            return ticket

    def _lose_patience(self, ticket: _Ticket) -> None:
        with self._lock:
            if ticket.decided.is_set() or time.monotonic() < ticket.deadline:
                return
            if any(each.client == ticket.client for each in self._running):
                ticket.deadline = time.monotonic() + self.patience
            else:
                self._dismiss(ticket)

    def _finish(self, ticket: _Ticket) -> None:
        with self._lock:
            now = time.monotonic()
            if halvings := (now - self._halved) // HALF_LIFE:
                kept = {client: seconds * 0.5**halvings for client, seconds in self._spent.items()}
                self._spent = {client: left for client, left in kept.items() if left > FORGOTTEN_BELOW}
                self._halved = now
            took = now - self._running.pop(ticket)
            self._spent[ticket.client] = self._spent.get(ticket.client, 0) + took
            usual = self._usual.get(ticket.route, took)
            self._usual[ticket.route] = usual + WEIGHT_OF_THE_LAST * (took - usual)
            for each in self._waiting:
                if each.client == ticket.client:
                    each.deadline = now + self.patience
            self._start_next()

    def _in_order(self) -> list[_Ticket]:
        now, so_far = time.monotonic(), defaultdict[str, float](float)
        for ticket, started in self._running.items():
            so_far[ticket.client] += now - started
        return sorted(
            self._waiting,
            key=lambda each: self._spent.get(each.client, 0) + so_far[each.client] + each.handicap,
        )

    def _start_next(self) -> None:
        if self._waiting and len(self._running) < self.threads:
            ticket = self._in_order()[0]
            self._running[ticket], ticket.is_running = time.monotonic(), True
            self._dismiss(ticket)

    def _dismiss(self, ticket: _Ticket) -> None:
        self._waiting.remove(ticket)
        ticket.decided.set()
