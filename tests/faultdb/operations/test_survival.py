"""Real processes, struck in the middle of an edit, an import and a run.

The test holds database locks, so that each is certainly part-way through when the blow falls.
"""

import errno
import os
import signal
import subprocess
import urllib.error
from contextlib import ExitStack, suppress
from itertools import count

import numpy as np
import psycopg
import pytest
import redis

import hazard
from faultdb.faults.arrays import from_bytes
from faultdb.local.home import Home
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from tests.installation import Installation, wait_for

START_RUN = """
import hazard
from faultdb.faults.authors import Author
from faultdb.products import areas, hazard_models, specs
from faultdb.runs import services
spec = specs.Spec(areas.Area(0.1), hazard.Settings(levels={levels}, kinds=["faults"]))
print(services.start_run(hazard_models.HazardModel.find("1996"), spec, author=Author("tester")).pk)
"""
SEND_AGAIN = """
from faultdb.runs import models, tasks
tasks.plan_run.delay(models.Run.objects.get(result={result}).pk)
for tile in models.Tile.objects.filter(result={result}):
    tasks.compute_tile.apply_async([tile.pk], queue="bulk")
"""
BURST = """
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.services.sections import Edit, edit_sections
draft = Version.objects.get(slug="draft")
for step in range(50):
    edit = Edit("raymond", {"slip_rate": 3 + step / 50})
    edit_sections(draft, [edit], author=Author("tester"), reason="Burst")
"""
# While the test holds advisory lock 1, a worker waits as it stores a tile of one of the test's runs.
GATE = """
CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF EXISTS (SELECT FROM runs_run WHERE result_id = NEW.result_id AND requested_by = 'tester') THEN
        PERFORM pg_advisory_xact_lock_shared(1);
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER gate BEFORE UPDATE OF is_done ON runs_tile FOR EACH ROW EXECUTE FUNCTION gate()
"""
# Files in the folder where `serve` is started.
TRAPS = ("celery", "celeryconfig", "faultdb", "gunicorn", "gunicorn.conf", "hazard", "kombu", "numba", "yaml")
_cases = count(1)


class Victim:
    """A served installation with a private database and Redis."""

    def __init__(self, home, is_small_disk):
        self.installation, self.is_small_disk = Installation(home), is_small_disk
        self.sockets, self.serving = Home(home).sockets, ExitStack()
        self.folder = home.with_name("downloads")
        self.folder.mkdir()
        for name in TRAPS:
            (self.folder / f"{name}.py").write_text(
                f"open({str(self.folder / 'run')!r}, 'a').write('{name} ')"
            )

    def serve(self):
        self.serving.close()
        self.site = self.serving.enter_context(self.installation.serving(cwd=self.folder))

    def connect(self, **options):
        return psycopg.connect(host=str(self.sockets / "postgres"), port=5432, user="faultdb", **options)

    def sql(self, query, *parameters):
        """The rows, or none while the database is down."""
        with suppress(psycopg.OperationalError), self.connect(autocommit=True) as connection:
            return connection.execute(query, parameters).fetchall()
        return []

    def blocked(self, statement):
        waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE %s"
        return self.sql(waiting, f"%{statement}%")

    def kill(self, words, how=signal.SIGKILL):
        chosen = [pid for pid, line in self.installation.processes().items() if words in line]
        assert chosen
        for pid in chosen:
            with suppress(ProcessLookupError):
                os.kill(pid, how)

    def is_healthy(self):
        with suppress(urllib.error.URLError):
            return all(self.site.json("health").values())

    def failure(self, path):
        with pytest.raises(urllib.error.HTTPError) as failure:
            self.site.json(path)
        return failure.value.status, failure.value.headers["Retry-After"], failure.value.read().decode()

    def start_run(self, levels):
        run = int(self.installation.run("shell", "-v0", "-c", START_RUN.format(levels=levels)))
        return wait_for(
            lambda: self.sql("SELECT result_id FROM runs_run WHERE id = %s AND result_id > 0", run)
        )[0][0]

    def tiles(self, result):
        return self.sql("SELECT id, sites, data, attempts FROM runs_tile WHERE result_id = %s", result)


@pytest.fixture(scope="module")
def victim(tmp_path_factory, copy_cluster):
    disk = tmp_path_factory.mktemp("survival") / "disk"
    disk.mkdir()
    mount = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=900m", "tmpfs", disk], capture_output=True)
    victim = Victim(disk, is_small_disk=mount.returncode == 0)
    try:
        copy_cluster(disk)
        with victim.serving:
            victim.serve()
            victim.site.wait_for_map("1996")
            victim.installation.run("fork", "1996", "draft")
            with victim.connect() as connection:
                connection.execute(GATE)
            yield victim
        wait_for(lambda: victim.installation.processes() == {}, 10)
    finally:
        if victim.is_small_disk:
            subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.fixture(autouse=True)
def _logs(victim):
    """Shown when a test fails."""
    yield
    for name in ("worker", "scheduler", "postgres"):
        print(*Home(victim.installation.home).log(name).read_text().splitlines()[-40:], sep="\n")


def kill_the_workers(victim, *_):
    victim.kill(" worker --concurrency")
    yield


def lose_the_queue(victim, *_):
    assert redis.Redis(unix_socket_path=str(victim.sockets / "redis.sock")).llen("bulk") > 0
    victim.kill("redis-server")
    yield


def restart_postgres(victim, *_):
    victim.kill("bin/postgres", signal.SIGQUIT)  # no checkpoint: it must recover from its log
    yield


def keep_postgres_from_starting(victim, *_):
    home = Home(victim.installation.home)
    data = home.path / "postgres/data"
    data.chmod(0o777)  # which PostgreSQL will not have
    victim.kill("bin/postgres", signal.SIGQUIT)
    yield
    try:
        wait_for(
            lambda: "invalid permissions" in home.path.with_suffix(".log").read_text()
        )  # `serve` says so
        for path in ("", "versions/1996/status.json", "api/v1/versions/", "ogc/collections"):
            status, retry_after, text = victim.failure(path)
            assert (status, retry_after, "The database is not available" in text) == (503, "10", True)
            assert not any(words in text for words in (str(home.path), "permissions", "socket"))
        assert victim.failure("health")[::2] == (503, '{"database": false, "broker": true, "workers": false}')
    finally:
        data.chmod(0o700)


def deliver_twice_and_hang_redis(victim, result, writers):
    victim.installation.run("shell", "-v0", "-c", SEND_AGAIN.format(result=result))
    victim.kill("redis-server", signal.SIGSTOP)
    yield
    try:
        status, _, text = victim.failure("health")
        assert (status, '"database": true, "broker": false' in text) == (503, True)
        assert [writer.wait(60) for writer in writers] == [0, 0]
    finally:
        victim.kill("redis-server", signal.SIGCONT)
    wait_for(lambda: victim.sql("SELECT 1 FROM runs_result WHERE id = %s AND finished IS NOT NULL", result))
    assert {attempts for *_, attempts in victim.tiles(result)} == {1}


def fill_the_disk(victim, _, writers):
    filler = victim.installation.home / "filler"
    with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)), filler.open("wb", buffering=0) as file:  # noqa: PT012
        while True:
            file.write(bytes(1 << 20))
    yield
    wait_for(lambda: all(writer.poll() is not None for writer in writers))
    filler.unlink()
    assert any(writer.returncode for writer in writers)  # the import needs new pages


def kill_serve_and_the_writers(victim, _, writers):
    for process in (victim.site.process, *writers):
        process.kill()
    yield
    victim.serve()


@pytest.mark.parametrize(
    ("blow", "first"),
    [
        (kill_the_workers, "edit"),
        (lose_the_queue, "import"),
        (deliver_twice_and_hang_redis, "edit"),
        (restart_postgres, "edit"),
        (keep_postgres_from_starting, "import"),
        (fill_the_disk, "import"),
        (kill_serve_and_the_writers, "import"),
    ],
)
def test_nothing_is_lost_or_half_written_and_the_run_finishes(victim, db, tmp_path, blow, first):
    if blow is fill_the_disk and not victim.is_small_disk:
        pytest.skip("only root may mount the small disk")
    case, installation = next(_cases), victim.installation
    levels, imported = [0.1 + case / 1000, 0.4], f"imported-{case}"
    rows = (
        f'Test {case} {i},1,90,180,0,12,"LINESTRING (-117 {35 + i / 500}, -116.9 {35 + i / 500})"'
        for i in range(200)
    )
    (tmp_path / "faults.csv").write_text(
        "\n".join(["name,slip_rate,dip,rake,upper_depth,lower_depth,trace", *rows])
    )
    commands = {
        "edit": ["edit", "draft", "hollywood", f"slip_rate={1 + case / 10}", "--reason", f"Case {case}"],
        "import": ["import", tmp_path / "faults.csv", "--into", imported],
    }
    acknowledged = victim.sql("SELECT changeset_id, digest FROM faults_seal")

    with suppress(psycopg.OperationalError), victim.connect() as holder:
        # Workers stop at their first tile's write; the first writer, between its revisions and its entries.
        holder.execute("LOCK faults_sectionentry IN SHARE MODE")
        holder.execute("SELECT pg_advisory_xact_lock(1)")
        result = victim.start_run(levels)
        writers = {first: installation.start(*commands.pop(first))}
        wait_for(lambda: victim.blocked('INSERT INTO "faults_sectionentry"'))
        writers |= {name: installation.start(*command) for name, command in commands.items()}
        wait_for(lambda: victim.blocked("pg_advisory_xact_lock") and victim.blocked('UPDATE "runs_tile"'))
        striking = blow(victim, result, writers.values())
        next(striking)
    next(striking, None)

    for writer in writers.values():
        assert "Traceback" not in writer.communicate(timeout=120)[1]
    wait_for(victim.is_healthy)
    wait_for(lambda: victim.sql("SELECT 1 FROM runs_result WHERE id = %s AND finished IS NOT NULL", result))
    assert set(acknowledged) <= set(victim.sql("SELECT changeset_id, digest FROM faults_seal"))
    edits = victim.sql(
        "SELECT slip_rate FROM faults_revision "
        "JOIN faults_changeset ON number = changeset_id WHERE reason = %s",
        f"Case {case}",
    )
    assert edits == ([(1 + case / 10,)] if writers["edit"].returncode == 0 else [])
    stored = victim.sql(
        "SELECT (SELECT count(*) FROM faults_version WHERE slug = %s), count(*) "
        "FROM faults_revision WHERE name LIKE %s",
        imported,
        f"Test {case} %",
    )
    assert stored == [(1, 200) if writers["import"].returncode == 0 else (0, 0)]

    points, settings = Area(0.1).points(), hazard.Settings(levels=levels, kinds=["faults"])
    expected = hazard.hazard_curves(HazardModel.find("1996").source_model(), *points.T, settings)
    for _, sites, data, _ in victim.tiles(result):
        np.testing.assert_allclose(from_bytes(data), expected[from_bytes(sites)], rtol=1e-9)


def test_fifty_edits_in_a_burst_end_in_one_current_map_while_a_long_run_waits(victim):
    with victim.connect() as holder:
        holder.execute("SELECT pg_advisory_xact_lock(1)")
        long_run = victim.start_run([0.2, 0.3])
        wait_for(lambda: victim.blocked('UPDATE "runs_tile"'))
        victim.installation.run("shell", "-v0", "-c", BURST)
        victim.site.wait_for_map("draft")
        assert victim.sql("SELECT finished FROM runs_result WHERE id = %s", long_run) == [(None,)]
    status = victim.site.json("versions/draft/status.json")
    assert status["map"]["shown"] == status["state"]
    assert victim.installation.json("show", "draft", "raymond")["slip_rate"] == 3.98
    unfinished = """SELECT count(*) FROM runs_run JOIN faults_version v ON v.id = version_id
        LEFT JOIN runs_result r ON r.id = result_id WHERE slug = 'draft' AND stop = '' AND finished IS NULL"""
    assert victim.sql(unfinished) == [(0,)]


def test_nothing_in_the_working_folder_was_run(victim):
    assert sorted(path.name for path in victim.folder.iterdir()) == sorted(f"{name}.py" for name in TRAPS)


def test_the_store_is_whole_after_it_all(victim):
    assert "matches its hash" in victim.installation.attempt("verify").stderr
