"""The list, section and compare pages beside an empty Django page on the same server.

Every page is timed in turn on two stores: the published models with one draft, and the same after edits of
that draft have made the revisions ten times as many. Run it as `python -m benchmarks.pages`.
"""

import http.client
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import Any
from urllib.parse import quote

import django

from benchmarks.common import machine

REPEATS = 15
MIN_ALLOWANCE_MS = 200
EMPTY = "/empty/"
# They import the code and compile the templates, and share no data with the pages that are timed.
WARM_UP = (
    "/versions/anderson-1979/",
    "/versions/fm2.1/sections/garlock-west/",
    "/compare/?a=anderson-1979&b=fm2.1",
)
PAGES = (
    "/",
    "/references/",
    "/runs/?show=all",
    "/sections/?search=san",
    "/versions/1996/",
    "/versions/fm3.2/",
    "/versions/fm3.2/?mechanism=reverse&near=Pasadena&order=-slip_rate",
    "/versions/busy/",
    "/versions/1996/sections/raymond/",
    "/versions/fm3.2/sections/san-andreas-carrizo/",
    "/versions/busy/sections/raymond/",
    "/compare/?a=1996&b=2002",
    "/compare/?a=1996&b=fm3.2",
    "/compare/?a=fm3.1&b=fm3.2",
    "/compare/?a=fm3.1&b=busy",
)


def application() -> Any:
    """The site, with one more page that does nothing."""
    from django.http import HttpResponse
    from django.urls import path

    from faultdb import wsgi
    from faultdb.urls import urlpatterns

    urlpatterns.append(path(EMPTY[1:], lambda request: HttpResponse()))
    return wsgi.application


@contextmanager
def serving(**variables: str) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        options = [f"--bind=fd://{listener.fileno()}", "--threads=4", "--timeout=120", "--no-control-socket"]
        command = [sys.executable, "-m", "gunicorn", "benchmarks.pages:application()", *options]
        command += ["--log-level=warning"]
        server = subprocess.Popen(command, pass_fds=[listener.fileno()], env=os.environ | variables)
        try:
            yield listener.getsockname()[1]
        finally:
            server.terminate()
            server.wait()


def milliseconds(port: int, page: str) -> float:
    start = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", page, headers={"Accept-Encoding": "gzip", "Connection": "close"})
    response = connection.getresponse()
    response.read()
    if response.status != 200:
        raise SystemExit(f"{page} answered {response.status}.")
    return 1000 * (time.perf_counter() - start)


def time_pages(*ports: int) -> list[dict[str, tuple[float, float]]]:
    """For each new server, each page's first visit and the median of the later ones."""
    for page, port in product(WARM_UP * 4, ports):
        milliseconds(port, page)
    times: dict[int, dict[str, list[float]]] = {port: defaultdict(list) for port in ports}
    for _, page, port in product(range(1 + REPEATS), (EMPTY, *PAGES), ports):
        times[port][page].append(milliseconds(port, page))
    return [
        {page: (first, statistics.median(later)) for page, (first, *later) in pages.items()}
        for pages in times.values()
    ]


def revise_every_section(slug: str) -> int:
    """Returns how many revisions the store then holds."""
    from django.db import transaction

    from faultdb.domain.records import Change
    from faultdb.faults.models import Revision
    from faultdb.faults.selectors.sections import as_record, revisions, with_citations
    from faultdb.faults.selectors.states import find_state
    from faultdb.faults.services.changesets import append_changeset

    state = find_state(slug)
    records = map(as_record, with_citations(revisions(state)))
    faster = [
        replace(r, values={**r.values, "slip_rate": (r.values["slip_rate"] or 0) + 0.01}) for r in records
    ]
    with transaction.atomic():
        append_changeset(state.version, Change("Every slip rate is raised.", tuple(faster)), "benchmark")
    return Revision.objects.count()


def report(before: dict[str, tuple[float, float]], after: dict[str, tuple[float, float]]) -> bool:
    allowed = max(MIN_ALLOWANCE_MS, 10 * before[EMPTY][1])
    print("| page | median ms | ×10 revisions | ratio | first visit ms | ×10 revisions |")
    print("|---|--:|--:|--:|--:|--:|")
    is_met = True
    for page, (first, usual) in before.items():
        later_first, later = after[page]
        is_met &= page == EMPTY or (usual <= allowed and later <= 2 * usual)
        cells = f"{usual:.1f} | {later:.1f} | {later / usual:.2f} | {first:.0f} | {later_first:.0f}"
        print(f"| `{page}` | {cells} |")
    verdict = "Met" if is_met else "Missed"
    print(f"Target: a median of at most {allowed:.0f} ms, and a ratio of at most 2. {verdict}.")
    return is_met


def measure() -> bool:
    from django.db import connection

    from faultdb.faults.authors import Author
    from faultdb.faults.selectors.states import find_state
    from faultdb.faults.services.drafts import fork
    from faultdb.published.loading import prepare_store

    def vacuum() -> None:
        """As autovacuum soon would, but not in the middle of the timing."""
        connection.cursor().execute("VACUUM ANALYZE")

    prepare_store()
    fork(find_state("fm3.1"), "busy", author=Author("benchmark"))
    few = many = revise_every_section("busy")
    vacuum()
    connection.cursor().execute("CREATE DATABASE few TEMPLATE faultdb")
    while many < 10 * few:
        many = revise_every_section("busy")
    vacuum()
    copy = f"postgresql://faultdb@{quote(connection.settings_dict['HOST'], safe='')}/few"
    with serving(DATABASE_URL=copy) as small, serving() as large:
        before, after = time_pages(small, large)
    print(f"{machine()}; {few:,} revisions, then {many:,}")
    return report(before, after)


def main() -> None:
    if "--in-own-home" in sys.argv:
        django.setup()
        sys.exit(0 if measure() else 1)
    # The private servers stop when the process that uses them ends; only then can their home go.
    with tempfile.TemporaryDirectory(prefix="faultdb-pages-", ignore_cleanup_errors=True) as home:
        own = {
            name: value
            for name, value in os.environ.items()
            if name not in ("DATABASE_URL", "CELERY_BROKER_URL")
        }
        own |= {"FAULTDB_HOME": home, "DJANGO_SETTINGS_MODULE": "faultdb.settings"}
        sys.exit(
            subprocess.run([sys.executable, "-m", "benchmarks.pages", "--in-own-home"], env=own).returncode
        )


if __name__ == "__main__":
    main()
