"""The one error type for input that faultdb will not take."""

import difflib
import re
from collections.abc import Iterable

OF_CODE = re.compile(
    r"[<>]|\w\(|\bb'|\b(None|NoneType|int|float|str|codec|constraint)\b|[a-z](Error|Exception)"
)

# All that a visitor is told of a fault that is the operator's to mend.
DATABASE_IS_DOWN = "The database is not available. Try again shortly."
SERVER_FAILED = "The server failed; its log has the cause."
RETRY_SECONDS = 10


class Refusal(Exception):
    """Its message names the cause and the place in a user's words, and is shown without a traceback."""


def nearest(name: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the known ones closest to it."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    wanted = name.lower()
    containing = sorted((c for c in by_lower if wanted and wanted in c), key=len)
    close = difflib.get_close_matches(wanted, by_lower, n=5, cutoff=0.6)
    close = close or difflib.get_close_matches(wanted, by_lower, n=3, cutoff=0)
    matches = list(dict.fromkeys(containing + close))[:5]
    return f"Nearest: {', '.join(by_lower[match] for match in matches)}." if matches else ""


def detail(error: Exception) -> str:
    """A library's account of a damaged file, in brackets; nothing if it speaks of the library's code."""
    text = " ".join(str(error).split())
    is_of_code = isinstance(error, LookupError | TypeError | AttributeError) or OF_CODE.search(text)
    return "" if is_of_code or not text else f" ({text[:160]})"


class Unknown(Refusal):
    """A name that nothing has."""


class NotAllowed(Refusal):
    """An action outside the user's roles."""


class Throttled(Refusal):
    """More requests than a client may make for now. It may ask again after `wait` seconds."""

    status = 429

    def __init__(self, message: str, wait: int = 10) -> None:
        super().__init__(message)
        self.wait = wait


class Busy(Throttled):
    """More requests than the server takes for now, from all its clients together."""

    status = 503
