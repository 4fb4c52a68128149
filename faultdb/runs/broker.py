"""Using the broker, so that one that hangs costs a process one timeout and not one for every message."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from kombu.exceptions import OperationalError
from redis.exceptions import RedisError

from faultdb.celery import app
from faultdb.errors import Refusal
from faultdb.local import broker

PAUSE_SECONDS = 5.0

logger = logging.getLogger(__name__)

# Until when this process leaves the broker alone, and why.
_pause = 0.0, ""


@contextmanager
def using_broker() -> Iterator[None]:
    """Its refusal is for the operator, and has the remedy."""
    global _pause
    started, (until, cause) = time.monotonic(), _pause
    if started < until:
        raise Refusal(cause)
    try:
        yield
    except (OperationalError, RedisError, OSError) as error:
        cause = broker.failure(error)
        if (now := time.monotonic()) - started >= broker.TIMEOUT_SECONDS:
            _pause = now + PAUSE_SECONDS, cause
        raise Refusal(cause) from None


def say_unsent(refusal: Refusal) -> None:
    """Once a minute, since one edit sends several messages."""
    _say(str(refusal), time.monotonic() // 60)


@lru_cache(maxsize=1)
def _say(cause: str, _minute: float) -> None:
    logger.warning("%s The run starts when it is back.", cause)


def failure() -> str:
    """Why the broker cannot be used; nothing if it can."""
    try:
        with using_broker(), app.connection_for_read() as connection:
            connection.ensure_connection(max_retries=0)
    except Refusal as refusal:
        return str(refusal)
    return ""
