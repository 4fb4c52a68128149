"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from faultdb.errors import Refusal


def check_destination(path: Path, extensions: Collection[str] | None = None) -> None:
    """Refuse a place that cannot be written, before the work that would fill it."""
    if extensions is not None and path.suffix.lower() not in extensions:
        raise Refusal(f"{path} must end in one of {', '.join(extensions)}, which sets its format.")
    if path.is_dir():
        raise Refusal(f"{path} is a folder; name a file.")
    if not path.parent.is_dir():
        raise Refusal(f"{path} cannot be written: there is no folder {path.parent}.")
    if not os.access(path.parent, os.W_OK):
        raise Refusal(f"{path} cannot be written: no permission for {path.parent}.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` if nothing fails."""
    draft = path.with_name(f".{secrets.token_hex(4)}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        draft.unlink(missing_ok=True)


def inert(cell: object) -> object:
    """A cell that a spreadsheet will show as text, never run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
