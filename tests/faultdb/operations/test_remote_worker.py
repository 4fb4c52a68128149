import signal
import subprocess

from tests.installation import Installation, wait_for

# Keeps the site's Redis up, and leaves every tile to the workers.
SITE = """
import sys, time
from faultdb.faults.authors import Author
from faultdb.products import areas, hazard_models, specs
from faultdb.runs import services
spec = specs.Spec(areas.Area(box=(-118.5, 34, -118, 34.3)))
run = services.start_run(hazard_models.HazardModel.find("draft"), spec, author=Author("tester"))
while run.status in ("queued", "running"):
    time.sleep(0.1)
    run = type(run).objects.get(pk=run.pk)
print(run.status, run.cause, run.result.base is not None)
"""


def test_a_worker_with_only_the_two_urls_computes_a_draft(installation, tmp_path):
    installation.run("fork", "1996", "draft")
    installation.run("edit", "draft", "raymond", "slip_rate=1.5", "--reason", "A test")
    urls = installation.urls() | {"DATABASE_URL": installation.environment["DATABASE_URL"]}
    nothing = str(tmp_path / "nothing")
    remote = Installation(tmp_path / "remote", XDG_CACHE_HOME=nothing, FAULTDB_ARCHIVES=nothing, **urls)
    site = installation.start("shell", "-v0", "-c", SITE)
    worker = remote.start("worker", "--workers", "1", stderr=subprocess.DEVNULL)
    try:
        assert site.communicate(timeout=180)[0].split() == ["done", "True"]
    finally:
        site.terminate()
        worker.send_signal(signal.SIGINT)
        worker.communicate()
    wait_for(lambda: remote.processes() == {}, 10)
    assert not (remote.home / "postgres").exists()


def test_a_worker_refuses_an_empty_database(tmp_path):
    refused = Installation(tmp_path).attempt("worker")
    assert (refused.returncode, "faultdb serve" in refused.stderr) == (1, True)
