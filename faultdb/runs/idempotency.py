"""Making a write once, however often its request arrives.

The reply is stored under the request's key in the write's own transaction, so there is never one without the
other. The key is claimed meanwhile, so a repeat that arrives early waits for that reply.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.db.models.functions import Now
from django.http import HttpRequest

from faultdb.domain.records import Document
from faultdb.errors import Refusal
from faultdb.products.claims import REQUEST_LOCK, claim
from faultdb.runs.models import IdempotencyKey

KEPT_FOR = timedelta(hours=24)


class KeyReused(Refusal):
    """A key that came before with another request."""


class UnderWay(Refusal):
    """A repeat of a request that has not been answered yet."""


@dataclass
class Attempt:
    """`earlier` is the stored reply, if this is a repeat. Otherwise make the write, and `keep` its reply."""

    earlier: Document | None
    reply: Callable[[], Document] | None = None
    later: list[Callable[[], object]] = field(default_factory=list)

    def keep(self, reply: Callable[[], Document]) -> None:
        """It is a function, since the steps that follow the commit may add to the reply."""
        self.reply = reply


_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


def after_commit(step: Callable[[], object]) -> None:
    """For a slow step that follows a write, such as computing its effect: other writers wait for a commit."""
    if attempt := _attempt.get():
        attempt.later.append(step)
    else:
        step()


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def form_content(request: HttpRequest) -> str:
    """The hash of its fields and files. The bytes of the same form differ, by their multipart boundary."""
    files = []
    for name, uploads in sorted(request.FILES.lists()):
        for upload in uploads:
            content = hashlib.sha256()
            for chunk in upload.chunks():
                content.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, content.hexdigest()))
    return digest(sorted(request.POST.lists()), files)


@contextmanager
def _claimed(key: str, seconds: float) -> Iterator[None]:
    end = time.monotonic() + seconds
    while True:
        with claim(REQUEST_LOCK, int(key[:12], 16), wait=False) as held:
            if held:
                yield
                return
        if time.monotonic() > end:
            raise UnderWay("This was sent before, and is still being saved.")
        time.sleep(0.05)


@contextmanager
def once(request: HttpRequest, key: str, content: str, *, wait: float) -> Iterator[Attempt]:
    """A key is its user's own. `content` is the hash of the body, and `wait` is in seconds."""
    key, fingerprint = digest(request.user.pk, key), digest(request.method, request.get_full_path(), content)
    stored = IdempotencyKey.objects.filter(digest=key)
    with _claimed(key, wait):
        if found := stored.filter(expires__gt=Now()).first():
            if found.fingerprint != fingerprint:
                raise KeyReused("It was used before with another method, address or body.")
            yield Attempt(json.loads(found.reply))
            return
        token = _attempt.set(attempt := Attempt(None))
        try:
            with transaction.atomic():
                yield attempt
                if attempt.reply:
                    IdempotencyKey(key, fingerprint, json.dumps(attempt.reply()), Now() + KEPT_FOR).save()
        finally:
            _attempt.reset(token)
        for step in attempt.later:
            step()
        if attempt.reply and attempt.later:
            stored.update(reply=json.dumps(attempt.reply()))
