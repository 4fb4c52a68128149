"""A name for the engine's method, by which stored results are known to be current."""

import hashlib
from pathlib import Path


def fingerprint(package: Path) -> str:
    """Hash a package's code and coefficient tables, so that no change of results can go unannounced."""
    digest = hashlib.sha256()
    names = (
        path.relative_to(package).as_posix() for end in ("py", "csv") for path in package.rglob(f"*.{end}")
    )
    for name in sorted(names):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


METHOD = fingerprint(Path(__file__).parent)
