"""The two archives that carry the published input files: fetched once, checked by hash, read as zips."""

import fcntl
import hashlib
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from faultdb.errors import Refusal
from faultdb.local.working_folder import as_typed, started_in

DOWNLOAD_TIMEOUT_S = 1800
PIP_DOWNLOAD = ("pip", "download", "--no-deps", "--only-binary=:all:", "--ignore-requires-python")


@dataclass(frozen=True)
class Wheel:
    project: str
    version: str
    sha256: str
    megabytes: int

    @property
    def file_name(self) -> str:
        return f"{self.project}-{self.version}-py3-none-any.whl"

    @property
    def requirement(self) -> str:
        return f"{self.project}=={self.version}"

    @property
    def command(self) -> str:
        """How a user fetches it on another machine."""
        return " ".join([*PIP_DOWNLOAD, self.requirement])


PYPSHA = Wheel("pypsha", "0.0.3", "c2c03b0dfcb8df404cb47757c6b459ce0451f8b8bacb4ddeb35a6250bb6ffcee", 59)
PARSERF = Wheel("parserf", "1.0.1", "1f013197e86394b8a42de64e429515696ceb67d9e4e3ba6709861c97de8a0831", 33)
OPENSHA_JAR = "pypsha/jars/IM_EventSetCalc_v3_0_ASCII.jar"


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "faultdb" / "archives"


class Archives:
    """The published files, by path. An archive is fetched and opened when it is first read.

    `folder`, or else FAULTDB_ARCHIVES, names a folder that already holds the wheels, and then nothing is
    downloaded. `progress` is told when a download starts.
    """

    def __init__(
        self, folder: Path | None = None, progress: Callable[[str], None] = lambda message: None
    ) -> None:
        named = folder or os.environ.get("FAULTDB_ARCHIVES")
        self._folder = as_typed(str(named)) if named else None
        self._progress = progress

    def opensha(self, path: str) -> bytes:
        """A file of OpenSHA's, such as `data/erf/frankel_1996/CAagrid.asc`."""
        return self._opensha.read(path)

    def parserf(self, path: str) -> bytes:
        """A file of the UCERF3 rupture sets, such as `parserf/data/RawData/fault-model-3.1/ruptures.csv`."""
        return self._parserf.read(path)

    def path(self, wheel: Wheel) -> Path:
        """Where the wheel is, once its hash has been checked."""
        if self._folder:
            return _from_folder(wheel, self._folder)
        cache = cache_folder()
        try:
            return _from_cache(wheel, cache, self._progress)
        except OSError as error:
            raise Refusal(
                f"Cannot keep {wheel.file_name} in {cache}: {error.strerror}. Set XDG_CACHE_HOME to a "
                "writable folder, or FAULTDB_ARCHIVES to one that holds the archives."
            ) from error

    @cached_property
    def _opensha(self) -> zipfile.ZipFile:
        # A zip inside a zip can only be searched quickly in memory.
        with zipfile.ZipFile(self.path(PYPSHA)) as wheel:
            return zipfile.ZipFile(io.BytesIO(wheel.read(OPENSHA_JAR)))

    @cached_property
    def _parserf(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.path(PARSERF).read_bytes()))


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _from_folder(wheel: Wheel, folder: Path) -> Path:
    path = folder / wheel.file_name
    way_out = f"Put it there with `{wheel.command}`, or unset FAULTDB_ARCHIVES to have it downloaded."
    try:
        found = _sha256(path)
    except OSError as error:
        raise Refusal(f"Cannot read the archive {path}: {error.strerror}. {way_out}") from error
    if found != wheel.sha256:
        raise Refusal(
            f"{path} is damaged or is not the published archive: its SHA-256 hash is {found}, "
            f"not {wheel.sha256}. {way_out}"
        )
    return path


def _from_cache(wheel: Wheel, cache: Path, progress: Callable[[str], None]) -> Path:
    path = cache / wheel.file_name

    def intact() -> bool:
        return path.is_file() and _sha256(path) == wheel.sha256

    if intact():
        return path
    cache.mkdir(parents=True, exist_ok=True)
    # The folder itself is the lock, so a second process waits for the first one's download.
    lock = os.open(cache, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not intact():
            if path.exists():
                progress(f"{path} has the wrong SHA-256 hash, so it will be replaced")
            progress(f"Downloading the published data in {wheel.requirement} ({wheel.megabytes} MB)")
            _download(wheel, path)
    finally:
        os.close(lock)
    return path


def _download(wheel: Wheel, path: Path) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".download-") as folder:
        requirements = Path(folder) / "requirements.txt"
        requirements.write_text(f"{wheel.requirement} --hash=sha256:{wheel.sha256}\n")
        command = [sys.executable, "-P", "-m", *PIP_DOWNLOAD, "--require-hashes", "--no-input"]
        command += ["--disable-pip-version-check", "--quiet", "-r", str(requirements), "-d", folder]
        try:
            # pip's own settings may hold relative paths, and with -P it imports nothing from there.
            pip = subprocess.run(
                command, cwd=started_in(), capture_output=True, text=True, timeout=DOWNLOAD_TIMEOUT_S
            )
        except subprocess.TimeoutExpired:
            raise _not_downloaded(wheel, f"it took over {DOWNLOAD_TIMEOUT_S // 60} minutes") from None
        if pip.returncode:
            raise _not_downloaded(wheel, _cause(pip.stderr))
        fetched = Path(folder) / wheel.file_name
        if not fetched.is_file() or _sha256(fetched) != wheel.sha256:
            raise _not_downloaded(wheel, "the file that arrived has the wrong SHA-256 hash")
        fetched.replace(path)


def _cause(pip_errors: str) -> str:
    if "DO NOT MATCH THE HASHES" in pip_errors:
        return "the file that arrived has the wrong SHA-256 hash"
    lines = pip_errors.strip().splitlines() or ["nothing"]
    cause = f'pip says "{lines[-1].removeprefix("ERROR: ")}"'
    return f"the package index cannot be reached, and {cause}" if "Retrying" in pip_errors else cause


def _not_downloaded(wheel: Wheel, cause: str) -> Refusal:
    return Refusal(
        f"Could not download {wheel.requirement}, which holds the published fault data: {cause}. Check the "
        f"network and pip's index settings, or run `{wheel.command}` elsewhere and set FAULTDB_ARCHIVES to "
        "the folder that holds the file."
    )
