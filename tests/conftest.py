import csv
import fcntl
import gc
import io
import itertools
import json
import os
import shutil
import subprocess
from dataclasses import replace
from urllib.parse import quote

import pytest
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.db import connection, connections
from hypothesis import HealthCheck, settings

from faultdb.faults.authors import Author
from faultdb.faults.selectors.references import find_reference, last_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.references import correct_reference
from faultdb.local.home import Home
from faultdb.local.postgres import Postgres
from faultdb.published.loading import prepare_store
from tests.installation import Installation
from verification.published import ARCHIVES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A test process holds millions of objects, which the collector would otherwise walk again and again.
gc.set_threshold(50_000, 20, 100)

_copies = itertools.count()


@pytest.fixture(scope="session")
def archives():
    """The models are read once for each such object, so the store and every test share one."""
    return ARCHIVES


def _copy_database(source, name):
    with connection._nodb_cursor() as cursor:
        cursor.execute(f"DROP DATABASE IF EXISTS {name} (FORCE)")
        strategy = "STRATEGY FILE_COPY" if connection.pg_version >= 150000 else ""  # and not through the log
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE {source} {strategy}")


def _forgo_durability():
    """For this process's own cluster. The tests of survival have another, which writes as a real one does."""
    with connection.cursor() as cursor:
        for name in ("fsync", "synchronous_commit", "full_page_writes"):
            cursor.execute(f"ALTER SYSTEM SET {name} = off")
        cursor.execute("SELECT pg_reload_conf()")


def pytest_collection_modifyitems(items):
    """The second process compiles the kernels for all, while the first loads the database for all."""
    first = items[0].path if items else None
    # The longest file of the science would otherwise be among the last, and run on alone.
    early = "tests/faultdb/", "tests/hazard/test_edit_properties.py"
    items.sort(key=lambda item: not item.nodeid.startswith(early))
    items.sort(key=lambda item: (item.path != first, not item.path.match("ucerf3/test_fit.py")))
    gc.freeze()  # the modules and the tests, which are never garbage


@pytest.fixture(scope="session")
def copy_cluster(tmp_path_factory, django_db_blocker, archives):
    """Gives a new home a cluster that holds the published models. One process loads them, for every other."""
    folder = tmp_path_factory.getbasetemp()
    loaded = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "loaded-cluster"
    with loaded.with_suffix(".lock").open("w") as lock, django_db_blocker.unblock():
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not loaded.exists():
            prepare_store(archives)
            connection.close()
            own = Postgres(Home.from_environment())
            own.stop()
            subprocess.run(["cp", "-a", own.folder, loaded], check=True)
            own.start()

    def copy(home):
        if not (cluster := Postgres(Home(home)).folder).exists():
            Home(home).create()
            subprocess.run(["cp", "-a", loaded, cluster], check=True)
            (cluster / "data/postgresql.auto.conf").write_text("")  # a kept home has forgone durability

    return copy


@pytest.fixture(scope="session")
def django_db_setup(django_db_blocker, copy_cluster, archives):
    """The published models in a real cluster of this process's own. Each `db` test is rolled back."""
    copy_cluster(Home.from_environment().path)
    with django_db_blocker.unblock():
        prepare_store(archives)
        _forgo_durability()
        connection.close()
        _copy_database("faultdb", "loaded")


@pytest.fixture(scope="session")
def copy_of_store(django_db_setup, django_db_blocker):
    """Makes a database that holds the published models, and returns its name."""

    def copy():
        name = f"copy_{next(_copies)}"
        with django_db_blocker.unblock():
            _copy_database("loaded", name)
        return name

    return copy


@pytest.fixture(scope="session")
def new_installation(copy_of_store, tmp_path_factory):
    """Makes an installation with its own home and Redis, on a copy of the store named by DATABASE_URL."""

    def make():
        url = f"postgres://faultdb@{quote(connection.settings_dict['HOST'], safe='')}/{copy_of_store()}"
        return Installation(tmp_path_factory.mktemp("home"), DATABASE_URL=url)

    return make


@pytest.fixture
def installation(new_installation):
    return new_installation()


@pytest.fixture
def committing_db(copy_of_store, django_db_blocker):
    """Like `db`, on a copy where transactions really commit, for tests of threads and signals."""
    name = copy_of_store()
    with django_db_blocker.unblock():
        connections.close_all()
        connection.settings_dict["NAME"] = name
        yield
        connections.close_all()
        connection.settings_dict["NAME"] = "faultdb"


@pytest.fixture
def author():
    return Author("tester")


@pytest.fixture
def draft(db, author):
    """A fork of 1996 called `draft`."""
    return fork(find_state("1996"), "draft", author=author)


@pytest.fixture
def user_with(db):
    def make(*roles):
        user = User.objects.create_user("-".join(roles).lower() or "reader", password="password")
        user.groups.set(Group.objects.filter(name__in=roles))
        return user

    return make


@pytest.fixture
def correct(db, author):
    """Corrects the reference of a key."""

    def save(key, **details):
        reference = find_reference(key)
        record, number = replace(reference.as_record(), **details), last_revision(reference).number
        correct_reference(reference, record, based_on=number, author=author, reason="A misprint")

    return save


class Commands:
    """The commands, run in this process. `said` is the last one's standard error."""

    def __call__(self, *arguments):
        output, messages = io.StringIO(), io.StringIO()
        try:
            call_command(*map(str, arguments), stdout=output, stderr=messages)
        finally:
            self.output, self.said = output.getvalue(), messages.getvalue()
        return self.output

    def json(self, *arguments):
        return json.loads(self(*arguments, "--format", "json"))

    def csv(self, *arguments):
        return list(csv.DictReader(io.StringIO(self(*arguments))))


@pytest.fixture
def faultdb(db):
    return Commands()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    arguments = [
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-gpu",
        # A page lives too briefly to repay V8's slowest compiler, or the collection of its garbage.
        "--js-flags=--max-optimized-bytecode-size=0 --no-flush-bytecode "
        "--min-semi-space-size=64 --initial-old-space-size=512",
        # No request can leave the machine. Playwright's routes would see to that, but turn off the cache.
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=arguments)


@pytest.fixture
def open_page(browser):
    """Opens pages that fail the test on a console error or on a request that leaves the server."""
    context = browser.new_context(viewport={"width": 1366, "height": 850}, reduced_motion="reduce")
    context.set_default_timeout(60_000)
    problems = []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            problems.append(f"request to {request.url}")

    context.on("request", watch)
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on("console", lambda message: message.type == "error" and problems.append(message.text))

    def open_at(url):
        page = context.new_page()
        page.goto(url)
        return page

    open_at.problems = problems
    yield open_at
    context.close()
    assert problems == []
