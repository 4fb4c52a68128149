"""How much a file may hold. Each limit is far above any real fault file."""

from collections.abc import Iterator
from contextlib import contextmanager

from faultdb.errors import Refusal

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_MEMBERS = 2000
MAX_RECORDS = 100_000
MAX_COLUMNS = 500
MAX_POINTS = 5_000_000
MAX_SITES = 500_000
MAX_STYLE_ELEMENTS = 1_000_000  # Excel itself allows 65,490 styles
MAX_PARTS = 200
MAX_TITLE_LINES = 50
DEEPEST_NESTING = 50
MEMORY_PER_BYTE = 12  # what reading takes for each byte of a file that is mostly vertices


def check_limit(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(f"{name} has more than {limit:,} {what}, which is the limit.")


@contextmanager
def refusing_what_does_not_fit() -> Iterator[None]:
    """A file within every limit may still be too much for a process that is given little memory."""
    try:
        yield
    except MemoryError:
        raise Refusal("The file needs more memory than this process may have. Split it into parts.") from None
