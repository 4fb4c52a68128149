"""How often one client may do something costly. Counts are in the database, for all processes to share."""

from datetime import timedelta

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
    return (forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", ""))[:100]


def count(key: str, window: timedelta, step: int = 1) -> int:
    """Add to the key's count and return it. A count starts afresh once its window has passed."""
    with connection.cursor() as cursor:
        cursor.execute(
            """INSERT INTO runs_tally AS t (key, count, expires)
            VALUES (%(key)s, %(step)s, now() + make_interval(secs => %(seconds)s))
            ON CONFLICT (key) DO UPDATE SET
                count = CASE WHEN t.expires < now() THEN 0 ELSE t.count END + %(step)s,
                expires = CASE WHEN t.expires < now() THEN excluded.expires ELSE t.expires END
            RETURNING count""",
            {"key": key, "step": step, "seconds": window.total_seconds()},
        )
        return cursor.fetchone()[0]


def check_rate(request: HttpRequest, cost: int = 1) -> None:
    """Call before computing on a request.

    Someone who curates in a browser has a larger allowance of their own, since each step of a review loads
    its hazard and checks again, and an office shares one address.
    """
    allowed, client = settings.FAULTDB_COMPUTATIONS_PER_MINUTE, client_address(request)
    user = None if "Authorization" in request.headers else getattr(request, "user", None)
    if user and any(map(user.has_perm, (CURATE, PUBLISH))):
        allowed, client = CURATING_FACTOR * allowed, f"account {user.pk}"
    if count(f"compute {client}", MINUTE, cost) > allowed:
        raise Throttled(f"A client may ask for {allowed} computations a minute. Wait, or start a run.")
