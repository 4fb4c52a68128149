"""faultdb as its users run it: real processes on a home of their own."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from faultdb.local.home import Home

ROOT = Path(__file__).resolve().parents[1]


def wait_for(condition, seconds=120, pause=None):
    """The pause grows unless it is given, since asking takes the processor from what is awaited."""
    start = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - start
        assert waited < seconds, f"still false after {seconds} s"
        time.sleep(pause or min(0.05 + waited / 10, 0.5))
    return result


@dataclass
class Site:
    url: str
    password: str | None
    process: subprocess.Popen

    def json(self, path):
        with urllib.request.urlopen(self.url + path, timeout=120) as response:
            return json.load(response)

    def wait_for_map(self, version, pause=0.3):
        """Each question takes the processor from the workers, so only a benchmark asks more often."""
        wait_for(lambda: self.json(f"versions/{version}/status.json")["map"]["is_current"], 240, pause)


class Installation:
    def __init__(self, home, **variables):
        self.home = home
        self.environment = os.environ | {
            "FAULTDB_HOME": str(home),
            "DJANGO_SETTINGS_MODULE": "faultdb.settings",
        }
        self.environment |= {"FAULTDB_TEST_PROCESS": str(home)} | variables

    def start(self, *arguments, **options):
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.Popen(command, env=self.environment, text=True, **options)

    def attempt(self, *arguments):
        process = self.start(*arguments)
        output, messages = process.communicate(timeout=300)
        return subprocess.CompletedProcess(arguments, process.returncode, output, messages)

    def run(self, *arguments):
        done = self.attempt(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--format", "json"))

    def urls(self):
        """The two variables by which another installation joins this one's private servers."""
        sockets = Home(self.home).sockets
        return {
            "DATABASE_URL": f"postgresql://faultdb@{quote(str(sockets / 'postgres'), safe='')}/faultdb",
            "CELERY_BROKER_URL": f"redis+socket://{sockets}/redis.sock",
        }

    def processes(self):
        """The command line of each live process of this installation, by id."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                # PostgreSQL and Redis overwrite their environment, but they work inside the home.
                if f"FAULTDB_TEST_PROCESS={self.home}\0".encode() in (entry / "environ").read_bytes() or (
                    (entry / "cwd").readlink().is_relative_to(self.home)
                ):
                    found[int(entry.name)] = (entry / "cmdline").read_text().replace("\0", " ")
            except OSError:
                continue
        return found

    @contextmanager
    def serving_pages(self, accounts):
        """A web server alone, for pages that wait for no worker. `accounts` is code that makes its users."""
        self.environment["DJANGO_SETTINGS_MODULE"] = "tests.quick_passwords"
        self.run("shell", "--command", accounts)
        with socket.create_server(("127.0.0.1", 0)) as free:
            address = free.getsockname()

        def is_listening():
            assert server.poll() is None
            with socket.socket() as probe:
                return probe.connect_ex(address) == 0

        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        server = self.start("runserver", "--noreload", address[1], **quiet)
        try:
            wait_for(is_listening)
            yield f"http://127.0.0.1:{address[1]}/"
        finally:
            server.terminate()
            server.wait(60)

    @contextmanager
    def serving(self, **options):
        log = self.home.with_suffix(".log")
        with log.open("w") as output:
            process = self.start("serve", "--port", "0", stdout=output, stderr=output, **options)
        try:
            wait_for(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, 300)
            said = log.read_text()
            assert process.poll() is None, said
            password = re.search(r"password: (\S+)", said)
            yield Site(re.search(r"http://127\.0\.0\.1:\d+/", said)[0], password and password[1], process)
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(60)
