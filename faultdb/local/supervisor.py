"""Runs the web server, the worker and the scheduler as one, and restarts any that dies."""

import ctypes
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings

from faultdb.errors import Refusal
from faultdb.local import compiling, working_folder
from faultdb.local.home import Home
from faultdb.local.process import log_tail, wait_until
from faultdb.local.servers import ensure_servers

PR_SET_PDEATHSIG = 1
MIN_HEALTHY_SECONDS = 10.0
MAX_EARLY_DEATHS = 3
PAUSE_AFTER_FAILURE = 3.0
MAX_LOG_BYTES = 20 << 20
CELERY = ["celery", "--quiet", "-A", "faultdb.celery"]
# Django's checks would import every page's libraries into each worker.
ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "CELERY_SKIP_CHECKS": "1", "FAULTDB_SUPERVISED": "1"}
# Huge pages would make the unfilled parts of tables take memory, and each thread's heap would keep its peak.
ENVIRONMENT |= {"NUMPY_MADVISE_HUGEPAGE": "0", "MALLOC_ARENA_MAX": "2"}


@dataclass(eq=False)
class Service:
    name: str
    arguments: list[str]
    log: Path
    stop_signal: signal.Signals
    descriptors: tuple[int, ...] = ()
    niceness: int = 0
    early_deaths: int = 0
    started: float = 0.0
    process: subprocess.Popen[bytes] = field(init=False)

    def start(self) -> None:
        module, *arguments = self.arguments
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                [*working_folder.python(module), *arguments],
                cwd=settings.FAULTDB_HOME.empty,
                env=working_folder.environment() | ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=self.descriptors,
                process_group=0,  # not a session, between which Linux ignores niceness
                preexec_fn=self._in_child,
            )
        self.started = time.monotonic()

    def _in_child(self) -> None:
        os.nice(self.niceness)
        if sys.platform == "linux":  # stop even if the supervisor is killed
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)

    def kill(self) -> None:
        """Its children must be gone too, or they would still count as users of the private servers."""
        self._signal_group(signal.SIGKILL)
        self.process.wait()
        wait_until(lambda: not self._signal_group(0), 2)

    def _signal_group(self, number: int) -> bool:
        try:
            os.killpg(self.process.pid, number)
        except (ProcessLookupError, PermissionError):  # macOS gives the second for a group of zombies
            return False
        return True


def listen(host: str, port: int) -> socket.socket:
    """Claim the port before any slow step, so that a taken one is reported at once."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise Refusal(f"Port {port} of {host} cannot be used: {cause}. Choose another with --port.") from None


def workers(home: Home, processes: int) -> list[Service]:
    """Edits have a worker of their own, and first call on the processor, so no long run holds them up."""
    command = [*CELERY, "worker", f"--concurrency={processes}", "--loglevel=INFO"]
    command += ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    return [
        Service(
            f"worker for {name}",
            [*command, "-Q", queues, "-n", f"{name}@%h"],
            home.log("worker"),
            signal.SIGTERM,
            niceness=niceness,
        )
        for name, queues, niceness in (("edits", "quick", 0), ("runs", "short,bulk,background", 10))
    ]


def site(home: Home, listener: socket.socket) -> list[Service]:
    web = ["gunicorn", "faultdb.wsgi", f"--bind=fd://{listener.fileno()}"]
    web += ["--timeout=120", "--no-control-socket"]
    web += ["--config=python:faultdb.gunicorn"]
    # A request sent just as an idle connection is closed is lost, and on loopback a new one costs nothing.
    web += ["--keep-alive=0"]
    return [
        Service("web server", web, home.log("web"), signal.SIGINT, (listener.fileno(),)),
        Service("scheduler", [*CELERY, "beat"], home.log("scheduler"), signal.SIGTERM),
    ]


def _start_compiler(home: Home) -> list[Service]:
    """It ends by itself. Compiling in a web process would slow its pages, and each would do it over again."""
    if (lock := compiling.begin(home)) is None:
        return []
    with lock:
        command = ["faultdb.runs.compiler"]
        compiler = Service("compiler", command, home.log("worker"), signal.SIGTERM, (lock.fileno(),), 5)
        compiler.start()
    return [compiler]


def supervise(services: list[Service], say: Callable[[str], None]) -> None:
    """Run until interrupted, then stop every service. A tile that is cut short is computed again later."""
    running = _start_compiler(settings.FAULTDB_HOME) if settings.FAULTDB_BACKGROUND_WORK else []
    try:
        for service in services:
            service.start()
            running.append(service)
        while True:
            time.sleep(0.5)
            running = [each for each in running if each in services or each.process.poll() is None]
            try:
                ensure_servers()
            except (Refusal, OSError) as error:  # a full disk, say, which the operator may yet mend
                say(f"{error}\nTrying again in {PAUSE_AFTER_FAILURE:g} s.")
                time.sleep(PAUSE_AFTER_FAILURE)
                continue
            for service in services:
                if service.process.poll() is not None:
                    _restart(service, say)
                if service.log.exists() and service.log.stat().st_size > MAX_LOG_BYTES:
                    _rotate(service.log)
    except KeyboardInterrupt:
        pass
    finally:
        for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(stop, signal.SIG_IGN)
        for service in running:
            service.process.send_signal(service.stop_signal)
        wait_until(lambda: all(service.process.poll() is not None for service in running), 3)
        for service in running:
            service.kill()


def _rotate(log: Path) -> None:
    """The service appends to its open file, so that is copied and emptied, not renamed."""
    with suppress(OSError):
        shutil.copyfile(log, log.with_suffix(".log.1"))
    os.truncate(log, 0)


def _restart(service: Service, say: Callable[[str], None]) -> None:
    service.kill()
    died_early = time.monotonic() - service.started < MIN_HEALTHY_SECONDS
    service.early_deaths = service.early_deaths + 1 if died_early else 0
    if service.early_deaths >= MAX_EARLY_DEATHS:
        raise Refusal(
            f"The {service.name} keeps stopping. The end of {service.log}:\n{log_tail(service.log)}"
        )
    say(f"The {service.name} stopped; starting it again. See {service.log}.")
    service.start()
