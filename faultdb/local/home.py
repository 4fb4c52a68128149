"""FAULTDB_HOME: the folder that holds one installation's data, sockets and logs."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from faultdb.errors import Refusal

# A socket's path is limited to about 100 bytes, and PostgreSQL's own name for it takes 24.
MAX_SOCKET_FOLDER_LENGTH = 75


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> "Home":
        data = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
        path = os.environ.get("FAULTDB_HOME") or f"{data}/faultdb"
        try:
            return cls(Path(path).expanduser().resolve())
        except (RuntimeError, OSError):  # an unknown user, a loop of links or a deleted working folder
            raise Refusal(
                f"FAULTDB_HOME cannot be found at {path}. Set it to a folder's full path."
            ) from None

    @property
    def empty(self) -> Path:
        """The working folder of the processes that stay running."""
        return self.path / "empty"

    @property
    def sockets(self) -> Path:
        """Inside the home, unless that path is too long or would need quoting in a URL or a host list."""
        inside = self.path / "sockets"
        plain = all(c.isascii() and (c.isalnum() or c in "/._-") for c in str(inside))
        if plain and len(str(inside)) <= MAX_SOCKET_FOLDER_LENGTH:
            return inside
        return Path("/tmp") / f"faultdb-{hashlib.sha256(os.fsencode(self.path)).hexdigest()[:16]}"

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            for folder in (self.path / "logs", self.empty):
                folder.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise Refusal(self.failure(error)) from None

    def failure(self, error: OSError) -> str:
        """One line, with the cause and the remedy."""
        return (
            f"FAULTDB_HOME cannot be used at {error.filename or self.path}: {error.strerror}. "
            "Mend that, or set FAULTDB_HOME to a folder that this user may write."
        )

    def create_sockets(self) -> None:
        """The servers trust whoever reaches their sockets, so the folder must be ours alone."""
        self.sockets.mkdir(mode=0o700, exist_ok=True)
        status = self.sockets.lstat()
        if status.st_uid != os.geteuid() or self.sockets.is_symlink():
            raise Refusal(f"{self.sockets} belongs to another user; run as that user, or set FAULTDB_HOME.")
        self.sockets.chmod(0o700)

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        try:
            if not file.exists():
                self.create()
                with tempfile.NamedTemporaryFile("w", dir=self.path) as draft, suppress(FileExistsError):
                    draft.write(secrets.token_urlsafe(50))
                    draft.flush()
                    os.link(draft.name, file)  # whole or not at all, and the first writer wins
            key = file.read_text(errors="replace")
        except OSError as error:
            raise Refusal(self.failure(error)) from None
        if not key:
            raise Refusal(f"{file} is empty. Delete it, and a new key is made; everyone then signs in again.")
        return key
