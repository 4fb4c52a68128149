"""Telling someone who is signed in from a stranger. It decides who waits; Django decides what they may do."""

import hashlib
import time
from contextlib import suppress

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, close_old_connections
from django.http import HttpRequest
from rest_framework.exceptions import AuthenticationFailed

from faultdb.api.access import TokenAuthentication
from faultdb.errors import Refusal
from faultdb.runs.throttle import client_address
from faultdb.serving.lanes import Lane

KEPT_SECONDS, MOST_KEPT = 60, 1000


def _look_up(request: HttpRequest, session: str) -> int | None:
    close_old_connections()
    with suppress(AuthenticationFailed, Error, Refusal):  # Django meets the same, and says so
        if found := TokenAuthentication().authenticate(request):
            return found[0].pk
        signed_in = User.objects.filter(pk=SessionStore(session).get(SESSION_KEY, 0), is_active=True)
        return signed_in.values_list("pk", flat=True).first()
    return None


class Accounts:
    def __init__(self) -> None:
        self._lane = Lane(threads=1, room=32, patience=20)  # anyone can make up a cookie
        self._known: dict[bytes, tuple[int, float]] = {}

    def of(self, request: HttpRequest) -> int | None:
        """The id of the active account whose token or session the request has."""
        token = request.headers.get("Authorization", "")
        session = request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")
        if not (token or session):
            return None
        key = hashlib.sha256(ascii((token, session)).encode()).digest()
        if (known := self._known.get(key)) and time.monotonic() < known[1]:
            return known[0]
        if account := self._lane.run(client_address(request), lambda: _look_up(request, session)):
            if len(self._known) >= MOST_KEPT:
                self._known.clear()
            self._known[key] = account, time.monotonic() + KEPT_SECONDS
        return account
