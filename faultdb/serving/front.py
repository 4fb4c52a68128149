"""The WSGI applications in front of Django: that of a web process, and that of a computing process."""

import io
import threading
import time
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpRequest

from faultdb.api.cors import READING
from faultdb.errors import Busy, Throttled
from faultdb.runs.throttle import client_address
from faultdb.serving import slow_clients
from faultdb.serving.accounts import Accounts
from faultdb.serving.answers import ACCOUNT, ADDRESS, Answer, computed, forwarded, refused
from faultdb.serving.lanes import BUSY, Lane
from faultdb.serving.routes import Kind, kind_of, route_of

# How many requests may be open in one web process. gunicorn has more threads, which are left for accounts.
OF_ONE_CLIENT, OF_STRANGERS, COSTLY_OF_STRANGERS = 48, 128, 80
THREADS_AND_ROOM = {Kind.WHOLE_VERSION: (2, 16), Kind.COMPUTATION: (2, 32), Kind.LONG: (1, 12)}
PATIENCE, PATIENCE_OF_ACCOUNTS = 20, 120  # seconds
PAUSE_BEFORE_REFUSING = 1.0  # it slows a program that ignores Retry-After
LARGEST_BODY_OF_A_STRANGER = 1 << 20
LONGEST_PAUSE_IN_AN_UPLOAD = 60


class WebFront:
    """Answers pages, and whatever an account writes. All else it passes to a computing process."""

    def __init__(self, application: WSGIApplication, computing: Mapping[Kind, Sequence[str]]) -> None:
        self.application, self.computing = application, computing
        self.strangers = Lane(threads=3, room=48, patience=PATIENCE)
        self.signed_in = Lane(threads=4, room=48, patience=PATIENCE_OF_ACCOUNTS)
        self.accounts = Accounts()
        self._open: Counter[str] = Counter()
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        request = WSGIRequest(dict(environ))  # it decodes the path in place
        with ExitStack() as until_sent:
            try:
                answer = self._answer(request, environ, until_sent)
            except Throttled as refusal:
                answer = refused(request, refusal)
            start_response(answer.status, answer.headers)
            environ["gunicorn.socket"].settimeout(None)
            with slow_clients.transferring(environ["gunicorn.socket"], len(answer.body)):
                yield b"" if request.method == "HEAD" else answer.body

    def _answer(self, request: HttpRequest, environ: WSGIEnvironment, until_sent: ExitStack) -> Answer:
        account = self.accounts.of(request)
        client = f"account {account}" if account else client_address(request)
        kind = kind_of(request, is_stranger=not account)
        too_many = Throttled("You have too many requests open at once.", wait=5)
        until_sent.enter_context(self._counted(f"{kind.value} of {client}", OF_ONE_CLIENT, too_many))
        if account:
            environ["gunicorn.socket"].settimeout(LONGEST_PAUSE_IN_AN_UPLOAD)
            return self._from(kind, client, self.signed_in, environ | {ACCOUNT: client}, b"")
        until_sent.enter_context(self._counted("strangers", OF_STRANGERS, Busy(BUSY)))
        if kind is not Kind.PAGE:
            until_sent.enter_context(self._counted("costly", COSTLY_OF_STRANGERS, Busy(BUSY)))
        if (body := _body(environ)) is None:
            kind, body = Kind.PAGE, b""
        environ = environ | {ACCOUNT: "", "wsgi.input": io.BytesIO(body)}
        try:
            answer = self._from(kind, client, self.strangers, environ, body)
        except Busy as refusal:
            answer = refused(request, refusal)
        if answer.asks_to_wait:
            time.sleep(PAUSE_BEFORE_REFUSING)
        return answer

    def _from(self, kind: Kind, client: str, lane: Lane, environ: WSGIEnvironment, body: bytes) -> Answer:
        if kind is Kind.PAGE:
            return lane.run(client, partial(computed, self.application, environ))
        # Always the same process, which has this client's tables and knows how much time it has had.
        path = self.computing[kind][zlib.crc32(client.encode()) % len(self.computing[kind])]
        return forwarded(path, environ | {ADDRESS: environ["REMOTE_ADDR"]}, body)

    @contextmanager
    def _counted(self, key: str, most: int, refusal: Throttled) -> Iterator[None]:
        with self._lock:
            if self._open[key] >= most:
                raise refusal
            self._open[key] += 1
        try:
            yield
        finally:
            with self._lock:
                self._open -= Counter([key])


def _body(environ: WSGIEnvironment) -> bytes | None:
    """A stranger's body is read before it has a turn.

    One too large for any form of theirs is None. Django then finds it empty, and says why it is refused.
    """
    length = int(environ.get("CONTENT_LENGTH") or 0)  # gunicorn has checked it
    if length > LARGEST_BODY_OF_A_STRANGER:
        return None
    with slow_clients.transferring(environ["gunicorn.socket"], length):
        body = environ["wsgi.input"].read(length)
    return body if len(body) == length else None


class ComputingFront:
    """Every web process passes its requests to the same few of these, so their lanes bound the whole site."""

    def __init__(self, application: WSGIApplication, kind: Kind) -> None:
        self.application = application
        threads, room = THREADS_AND_ROOM[kind]
        self.strangers = Lane(threads, room, PATIENCE)
        self.signed_in = Lane(threads, room, PATIENCE_OF_ACCOUNTS)
        self.signing_in = Lane(threads=1, room=16, patience=PATIENCE)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
        environ["REMOTE_ADDR"], account = environ.pop(ADDRESS), environ.pop(ACCOUNT)
        request = WSGIRequest(dict(environ))
        lane = self.signed_in if account else self.strangers
        if request.method not in READING:
            lane = self.signing_in
        client = account or client_address(request)
        try:
            answer = lane.run(client, partial(computed, self.application, environ), route_of(request))
        except Busy as refusal:
            answer = refused(request, refusal)
        start_response(answer.status, answer.headers)
        return [b"" if request.method == "HEAD" else answer.body]
