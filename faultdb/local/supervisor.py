"""Runs the web server, the worker and the scheduler as one, and restarts any that dies."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from faultdb.errors import Refusal
from faultdb.local.home import Home
from faultdb.local.process import log_tail, wait_until
from faultdb.local.servers import ensure_servers

PR_SET_PDEATHSIG = 1
SHORTEST_HEALTHY_LIFE = 10.0
MOST_EARLY_DEATHS = 3


@dataclass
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
        package_root = str(Path(__file__).resolve().parents[2])
        paths = os.pathsep.join(filter(None, [package_root, os.environ.get("PYTHONPATH")]))
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", *self.arguments],
                env=os.environ | {"PYTHONPATH": paths, "C_FORCE_ROOT": "1", "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=self.descriptors,
                start_new_session=True,
                preexec_fn=self._in_child,
            )
        self.started = time.monotonic()

    def _in_child(self) -> None:
        os.nice(self.niceness)
        if sys.platform == "linux":  # stop even if the supervisor is killed
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def listen(port: int) -> socket.socket:
    """Claim the port before any slow step, so that a taken one is reported at once."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise Refusal(f"Port {port} cannot be used: {cause}. Choose another with --port.") from None


def supervise(home: Home, listener: socket.socket, workers: int, say: Callable[[str], None]) -> None:
    """Run until interrupted, then stop every service."""
    home.create()
    web = ["gunicorn", "faultdb.wsgi", f"--bind=fd://{listener.fileno()}", "--workers=2", "--threads=4"]
    web += ["--timeout=120", "--no-control-socket"]
    celery = ["celery", "-A", "faultdb.celery"]
    worker = [
        *celery,
        "worker",
        f"--concurrency={workers}",
        "--loglevel=INFO",
        "--without-mingle",
        "--without-gossip",
    ]
    quick, bulk = ([*worker, "-Q", queue, "-n", f"{queue}-{os.getpid()}@%h"] for queue in ("quick", "bulk"))
    services = [
        Service("web server", web, home.log("web"), signal.SIGINT, (listener.fileno(),)),
        Service("worker for edits", quick, home.log("worker"), signal.SIGQUIT),
        Service("worker for full maps", bulk, home.log("worker"), signal.SIGQUIT, niceness=10),
        Service("scheduler", [*celery, "beat"], home.log("scheduler"), signal.SIGTERM),
    ]
    running: list[Service] = []
    try:
        for service in services:
            service.start()
            running.append(service)
        while True:
            time.sleep(0.5)
            ensure_servers()
            for service in services:
                if service.process.poll() is not None:
                    _restart(service, say)
    finally:
        for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(stop, signal.SIG_IGN)
        for service in running:
            service.process.send_signal(service.stop_signal)
        wait_until(lambda: all(service.process.poll() is not None for service in running), 4)
        for service in running:
            service.kill()


def _restart(service: Service, say: Callable[[str], None]) -> None:
    service.kill()
    died_early = time.monotonic() - service.started < SHORTEST_HEALTHY_LIFE
    service.early_deaths = service.early_deaths + 1 if died_early else 0
    if service.early_deaths >= MOST_EARLY_DEATHS:
        raise Refusal(
            f"The {service.name} keeps stopping. The end of {service.log}:\n{log_tail(service.log)}"
        )
    say(f"The {service.name} stopped; starting it again. See {service.log}.")
    service.start()
