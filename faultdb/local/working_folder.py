"""Keeps the folder that a user happens to be in from being run.

Python's `-m`, Celery and gunicorn each import from the working folder, and numba and matplotlib read settings
there that can name code. So whatever stays running works in an empty folder.
"""

import os
import sys
from pathlib import Path

STARTED_IN = "FAULTDB_STARTED_IN"
# These may hold a relative path, which must go on naming the same file.
PATH_VARIABLES = (
    *("FAULTDB_HOME", "FAULTDB_ARCHIVES", "XDG_DATA_HOME", "XDG_CACHE_HOME", "TMPDIR"),
    *("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "SSL_CERT_FILE"),
    *("PGPASSFILE", "PGSERVICEFILE", "PGSSLCERT", "PGSSLKEY", "PGSSLCRL", "PGSSLROOTCERT"),
)


def started_in() -> Path:
    """The folder in which the user gave the command."""
    try:
        return Path(os.environ.get(STARTED_IN) or Path.cwd())
    except FileNotFoundError:  # it has been deleted
        return Path("/")


def as_typed(path: str) -> Path:
    """What a path in a setting meant where the user gave the command."""
    return started_in() / os.path.expanduser(path)  # noqa: PTH111, since Path's raises for an unknown user


def python(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def environment() -> dict[str, str]:
    """The variables for a process that works in another folder, and imports this very faultdb."""
    given = {name: os.environ.get(name, "") for name in PATH_VARIABLES}
    # "system" is libpq's word for the system's authorities.
    paths = {name: str(as_typed(path)) for name, path in given.items() if path not in ("", "system")}
    imports = [as_typed(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    root = Path(__file__).resolve().parents[2]
    if any(as_typed(entry).resolve() == root for entry in sys.path):  # an editable install is found without
        imports.insert(0, root)
    paths["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(map(str, imports)))
    return os.environ | paths | {STARTED_IN: str(started_in())}


def leave_for(folder: Path) -> None:
    os.environ.update(environment())
    os.chdir(folder)
