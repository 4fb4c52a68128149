"""Real Redis servers: one behind TLS, and one that hangs."""

import os
import runpy
import shutil
import signal
import socket
import subprocess
import time
from types import SimpleNamespace

import pytest
from celery import Celery

from faultdb.local import broker, redis
from faultdb.local.home import Home
from faultdb.local.process import listens
from faultdb.runs import broker as used
from faultdb.runs import dispatch
from tests.installation import ROOT, wait_for


def read_settings():
    return runpy.run_path(ROOT / "faultdb/settings.py")


@pytest.fixture
def connect_to(monkeypatch):
    """A Celery application of the real settings, as they are read with this address."""

    def connect(url):
        monkeypatch.setenv("CELERY_BROKER_URL", url)
        app = Celery(set_as_current=False, fixups=[])
        app.config_from_object(SimpleNamespace(**read_settings()), namespace="CELERY")
        for module in (used, dispatch):
            monkeypatch.setattr(module, "app", app)
        monkeypatch.setattr(used, "_pause", (0.0, ""))

    return connect


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    """Its certificate is its own authority, and is for the name localhost alone."""
    folder = tmp_path_factory.mktemp("tls")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    make += " -addext subjectAltName=DNS:localhost -addext keyUsage=digitalSignature,keyCertSign"
    make += " -keyout key.pem -out cert.pem"
    subprocess.run(make.split(), cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [shutil.which("redis-server") or "valkey-server", "--save", ""]
    command += f"--bind 127.0.0.1 --port 0 --tls-port {port} --requirepass secret".split()
    command += ["--tls-cert-file", "cert.pem", "--tls-key-file", "key.pem", "--tls-ca-cert-file", "cert.pem"]
    with subprocess.Popen([*command, "--logfile", "log"], cwd=folder) as server:
        wait_for(lambda: (folder / "log").exists() and "Ready to accept" in (folder / "log").read_text(), 30)
        yield SimpleNamespace(folder=folder, port=port)
        server.kill()


CLIENT = "ssl_certfile=cert.pem&ssl_keyfile=key.pem"


@pytest.mark.parametrize(
    ("account", "options", "remedy"),
    [
        (":secret@localhost", "", "ssl_ca_certs=FILE"),
        (":secret@localhost", CLIENT, "ssl_ca_certs=FILE"),
        (":secret@localhost", f"{CLIENT}&ssl_ca_certs=cert.pem&ssl_min_version=1.3", ""),
        (":secret@127.0.0.1", f"{CLIENT}&ssl_ca_certs=cert.pem", "ssl_check_hostname=false"),
        (":secret@127.0.0.1", f"{CLIENT}&ssl_ca_certs=cert.pem&ssl_check_hostname=False", ""),
        (":secret@127.0.0.1", f"{CLIENT}&ssl_cert_reqs=CERT_NONE", ""),
        (":secret@localhost", "ssl_ca_certs=cert.pem", "ssl_certfile=FILE"),
        (":wrong@localhost", f"{CLIENT}&ssl_ca_certs=cert.pem", "the password"),
    ],
)
def test_tls_verifies_unless_the_address_says_otherwise(
    tls, connect_to, monkeypatch, account, options, remedy
):
    monkeypatch.chdir(tls.folder)
    connect_to(f"rediss://{account}:{tls.port}/0?{options}")
    cause = used.failure()
    assert remedy in cause
    assert bool(cause) == bool(remedy)
    assert "secret" not in cause
    if not remedy:
        dispatch._send("plan_run", [1], "sent")
        assert not dispatch.is_idle("sent")


def test_a_private_redis_that_hangs_costs_one_timeout_and_is_still_stopped(tmp_path, connect_to, monkeypatch):
    home = Home(tmp_path)
    home.create()
    home.create_sockets()
    server = redis.Redis(home)
    server.start()
    try:
        for module in (broker, redis):
            monkeypatch.setattr(module, "TIMEOUT_SECONDS", 0.3)
        connect_to(f"redis+socket://{server.socket}")
        dispatch._send("plan_run", [1], "quick")  # the pool now holds a connection
        os.kill(int(server.pid_file.read_text()), signal.SIGSTOP)
        started = time.monotonic()
        for run in range(50):
            dispatch._send("plan_run", [run], "quick")
        assert "Timeout" in used.failure()
        assert time.monotonic() - started < 50 * 0.3 / 2
        assert all(listens(server.socket) for _ in range(600))  # more than its backlog holds
    finally:
        server.stop()
    assert not server.is_up()
    home.sockets.rmdir()
