"""FAULTDB_HOME: the folder that holds one installation's data, sockets and logs."""

import hashlib
import os
import secrets
import tempfile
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
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
        return cls(Path(os.environ.get("FAULTDB_HOME") or data / "faultdb").expanduser().resolve())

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
            (self.path / "logs").mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise Refusal(f"FAULTDB_HOME cannot be made at {self.path}: {error.strerror}.") from None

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
                with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                    draft.write(secrets.token_urlsafe(50))
                    draft.flush()
                    os.link(draft.name, file)  # whole or not at all, and the first writer wins
        except FileExistsError:
            pass
        except OSError as error:
            raise Refusal(f"FAULTDB_HOME cannot be used at {self.path}: {error.strerror}.") from None
        return file.read_text()
