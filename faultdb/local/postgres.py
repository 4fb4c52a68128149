"""A private PostgreSQL cluster on a unix socket."""

import os
import pwd
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from faultdb.errors import Refusal
from faultdb.local.home import Home
from faultdb.local.process import listens, log_tail, start_server, wait_until

INSTALLATIONS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql@*/bin")

LaunchOptions = dict[str, Any]  # keyword arguments of `subprocess.Popen`


class Postgres:
    def __init__(self, home: Home) -> None:
        self.home = home
        self.folder = home.path / "postgres"
        self.data = self.folder / "data"
        self.sockets = home.sockets / "postgres"

    def is_up(self) -> bool:
        return listens(self.sockets / ".s.PGSQL.5432") and self._status()[7:8] == ["ready"]

    def start(self) -> None:
        self.folder.mkdir(mode=0o700, exist_ok=True)
        self.sockets.mkdir(mode=0o700, exist_ok=True)
        if listens(self.sockets / ".s.PGSQL.5432"):  # recovering, or shutting down
            wait_until(lambda: self.is_up() or not self._status(), 120)
            if self.is_up():
                return
        with self._as_owner() as (folder, sockets, options):
            if not self.data.exists():
                self._create(folder, options)
            settings = {"listen_addresses": "", "unix_socket_directories": sockets, "jit": "off"}
            command = [self.program("postgres"), "-D", f"{folder}/data"]
            command += [f"--{name}={value}" for name, value in settings.items()]
            start_server("PostgreSQL", command, self.home.log("postgres"), self.is_up, **options)

    def stop(self) -> None:
        # Only a pid that answers on our socket is ours: the file may be left from before a reboot.
        if listens(self.sockets / ".s.PGSQL.5432") and (status := self._status()):
            os.kill(int(status[0]), signal.SIGINT)
            wait_until(lambda: not self._status(), 60)

    def program(self, name: str) -> str:
        """A program of the major version that made the cluster, or else of the newest one with PostGIS."""
        folders = [folder for pattern in INSTALLATIONS for folder in Path("/").glob(pattern)]
        if on_path := shutil.which("initdb"):
            folders.append(Path(on_path).resolve().parent)
        by_major = {_major_version(folder): folder for folder in folders if (folder / "postgres").exists()}
        if self.data.exists():
            major = int((self.data / "PG_VERSION").read_text())
            if major not in by_major:
                raise Refusal(f"{self.data} was made by PostgreSQL {major}, which is no longer installed.")
        elif by_major:
            major = max(by_major, key=lambda number: (_has_postgis(by_major[number]), number))
        else:
            raise Refusal(
                "PostgreSQL is missing. Install postgresql and postgresql-postgis, or set DATABASE_URL."
            )
        return str(by_major[major] / name)

    def _status(self) -> list[str]:
        try:
            return [line.strip() for line in (self.data / "postmaster.pid").read_text().splitlines()]
        except FileNotFoundError:
            return []

    def _create(self, folder: str, options: LaunchOptions) -> None:
        """Build the cluster aside and move it into place, so that an interrupted start leaves none."""
        shutil.rmtree(self.folder / "new", ignore_errors=True)
        new = f"{folder}/new"
        settings = ["--username=faultdb", "--auth=trust", "--encoding=UTF8", "--locale=C", "--data-checksums"]
        steps = [
            ([self.program("initdb"), *settings, new], b""),
            ([self.program("postgres"), "--single", "-D", new, "postgres"], b"CREATE DATABASE faultdb\n"),
        ]
        log = self.home.log("postgres")
        for command, statement in steps:
            with log.open("ab") as output:
                step = subprocess.run(command, input=statement, stdout=output, stderr=output, **options)
            if step.returncode:
                raise Refusal(f"The database could not be created. The end of {log}:\n{log_tail(log)}")
        (self.folder / "new").rename(self.data)

    @contextmanager
    def _as_owner(self) -> Iterator[tuple[str, str, LaunchOptions]]:
        """The cluster's folder and socket folder as the server must name them, and how to launch it.

        PostgreSQL refuses to run as root, and another user may be unable to enter the home's parents.
        So root hands the two folders over as open descriptors, which loosens no permission.
        """
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        options: LaunchOptions = {"cwd": "/", "env": environment | {"LC_ALL": "C"}}
        if os.geteuid() != 0:
            yield str(self.folder), str(self.sockets), options
            return
        try:
            owner = pwd.getpwnam("postgres")
        except KeyError:
            owner = pwd.getpwnam("nobody")
        descriptors = [os.open(folder, os.O_RDONLY) for folder in (self.folder, self.sockets)]
        try:
            for descriptor in descriptors:
                os.fchown(descriptor, owner.pw_uid, owner.pw_gid)
            if self.data.exists() and self.data.stat().st_uid != owner.pw_uid:  # a home that root has copied
                for path in [self.data, *self.data.rglob("*")]:
                    os.chown(path, owner.pw_uid, owner.pw_gid, follow_symlinks=False)
            options |= {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
            folder, sockets = (f"/proc/self/fd/{descriptor}" for descriptor in descriptors)
            yield folder, sockets, options | {"pass_fds": descriptors}
        finally:
            for descriptor in descriptors:
                os.close(descriptor)


def _major_version(folder: Path) -> int:
    banner = subprocess.run([folder / "postgres", "-V"], capture_output=True, text=True, cwd="/").stdout
    return int("".join(c if c.isdigit() else " " for c in banner).split()[0])


def _has_postgis(folder: Path) -> bool:
    shared = (Path("/usr/share/postgresql") / folder.parent.name, folder.parent / "share")
    return any((place / "extension/postgis.control").exists() for place in shared)
