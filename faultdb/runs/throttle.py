"""How often one client may do something costly. Counts are in the database, for all processes to share."""

import math
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network

from django.conf import settings
from django.db import connection
from django.http import HttpRequest

from faultdb.errors import Throttled
from faultdb.faults.authors import CURATE, PUBLISH

MINUTE = timedelta(minutes=1)
CURATING_FACTOR = 5


def client_address(request: HttpRequest) -> str:
    """Behind a proxy, the address that the proxy itself appended; a client can forge the rest."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.FAULTDB_PUBLIC_URL else ""
    text = (forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", ""))[:100]
    try:
        address = IPv6Address(text)
    except ValueError:
        return text
    # Whoever has one IPv6 address has a whole network of them.
    return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))


def count(key: str, window: timedelta, step: int = 1) -> int:
    """Add to the key's count and return it. A count starts afresh once its window has passed."""
    return _tally(key, window, step)[0]


def _tally(key: str, window: timedelta, step: int) -> tuple[int, timedelta]:
    """With what is left of the window."""
    with connection.cursor() as cursor:
        cursor.execute(
            """INSERT INTO runs_tally AS t (key, count, expires)
            VALUES (%(key)s, %(step)s, now() + make_interval(secs => %(seconds)s))
            ON CONFLICT (key) DO UPDATE SET
                count = CASE WHEN t.expires < now() THEN 0 ELSE t.count END + %(step)s,
                expires = CASE WHEN t.expires < now() THEN excluded.expires ELSE t.expires END
            RETURNING count, expires - now()""",
            {"key": key, "step": step, "seconds": window.total_seconds()},
        )
        return cursor.fetchone()


def check_rate(request: HttpRequest, cost: int = 1) -> None:
    """Call before computing on a request.

    Someone who curates in a browser has a larger allowance of their own, since each step of a review loads
    its hazard and checks again, and an office shares one address.
    """
    allowed, client = settings.FAULTDB_COMPUTATIONS_PER_MINUTE, client_address(request)
    user = None if "Authorization" in request.headers else getattr(request, "user", None)
    if user and any(map(user.has_perm, (CURATE, PUBLISH))):
        allowed, client = CURATING_FACTOR * allowed, f"account {user.pk}"
    spent, left = _tally(f"compute {client}", MINUTE, cost)
    if spent > allowed:
        wait = max(math.ceil(left.total_seconds()), 1)
        raise Throttled(f"A client may ask for {allowed} computations a minute. Wait, or start a run.", wait)
