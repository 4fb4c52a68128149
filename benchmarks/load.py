"""Readers, curators and a statewide run at once, beside the idle server: `python -m benchmarks.load`."""

import random
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

import numpy as np
import requests

from benchmarks.common import machine
from benchmarks.served import Curator, new_installation
from tests.installation import Site

READERS, CURATORS, SECONDS = 20, 5, 120
# The mean pause between one person's requests. Real readers and curators are much slower.
READER_PAUSE, CURATOR_PAUSE = 1.0, 3.0
# Two pairs of curators share a draft, so their changesets interleave.
EDITED = [
    ("one", "raymond"),
    ("one", "hollywood"),
    ("two", "pleito"),
    ("two", "verdugo"),
    ("three", "raymond"),
]
READ = {
    "explore page": "versions/fm3.1/",
    "section page": "versions/1996/sections/raymond/",
    "compare page": "compare/?a=1996&b=2002",
    "map cells": "versions/1996/map.json",
    "a draft's status": "versions/one/status.json",
    "API sections": "api/v1/versions/2002/sections/",
    "API curve": "api/v1/versions/1996/curves/?site=-118.25,34.05",
}
SAVE = "curator's save"


class Log:
    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        except (requests.RequestException, RuntimeError) as error:
            self.errors.append(f"{name}: {error}")
        else:
            self.seconds[name].append(time.perf_counter() - start)

    def milliseconds(self, name: str, percentile: float) -> str:
        return f"{1000 * np.percentile(self.seconds[name], percentile):7.0f}"


def reader(site: Site, log: Log) -> Callable[[str], None]:
    session = requests.Session()

    def read(name: str) -> None:
        with log.timing(name):
            session.get(site.url + READ[name]).raise_for_status()

    return read


def editor(site: Site, log: Log, draft: str, section: str, saved: list[float]) -> Callable[[], None]:
    curator = Curator(site)

    def edit() -> None:
        slip_rate = round(3 + len(saved) / 100, 2)
        based_on = curator.open_section(draft, section)
        with log.timing(SAVE):
            curator.save(draft, section, based_on, slip_rate)
            saved.append(slip_rate)

    return edit


def repeat(action: Callable[[], None], pause: float, seed: int, until: float) -> None:
    rng = random.Random(seed)
    while time.monotonic() < until:
        time.sleep(rng.expovariate(1 / pause))
        action()


def keep_a_run_going(site: Site, token: str, until: float) -> tuple[int, int]:
    """Return how many tiles of statewide FM3.1 runs were computed, and how many runs failed."""
    headers, tiles, failed = {"Authorization": f"Bearer {token}"}, 0, 0
    for number in count(1):
        asked = {"version": "fm3.1", "spacing": 0.025, "vs30": 400 + number}
        run = requests.post(site.url + "api/v1/runs/", json=asked, headers=headers).json()
        while run["status"] in ("queued", "running") and time.monotonic() < until:
            time.sleep(1)
            run = site.json(f"api/v1/runs/{run['id']}/")
        tiles, failed = tiles + run["tiles_done"], failed + (run["status"] == "failed")
        if time.monotonic() >= until:
            break
    return tiles, failed


def main() -> int:
    print(machine())
    idle, busy, saved = Log(), Log(), {place: [] for place in EDITED}
    # Every reader comes from one address, so the bound on a client's computations is lifted.
    with new_installation(FAULTDB_COMPUTATIONS_PER_MINUTE="100000") as home, home.serving() as site:
        for draft in dict(EDITED):
            home.run("fork", "1996", draft)
        for version in ("1996", "2002", "fm3.1"):
            site.wait_for_map(version)
        token = home.run("token", "create", "admin", "--name", "benchmark").strip()
        for log, repeats in ((Log(), 4), (idle, 20)):  # the first fills the web processes' caches
            for name in list(READ) * repeats:
                reader(site, log)(name)
        edit = editor(site, idle, *EDITED[0], saved[EDITED[0]])
        for _ in range(10):
            edit()
            site.wait_for_map(EDITED[0][0])

        rng = random.Random(0)
        reads = [reader(site, busy) for _ in range(READERS)]
        people = [(lambda read=read: read(rng.choice(list(READ))), READER_PAUSE) for read in reads]
        people += [(editor(site, busy, *place, saved[place]), CURATOR_PAUSE) for place in EDITED]
        until = time.monotonic() + SECONDS
        with ThreadPoolExecutor(len(people)) as pool:
            working = [pool.submit(repeat, *person, seed, until) for seed, person in enumerate(people)]
            tiles, failed = keep_a_run_going(site, token, until)
            for future in working:
                future.result()
        for draft in dict(EDITED):
            site.wait_for_map(draft)
        settled = time.monotonic() - until

        lost = 0
        for (draft, section), slip_rates in saved.items():
            stored = {row["slip_rate"] for row in home.json("history", section) if row["version"] == draft}
            lost += len(set(slip_rates) - stored)

    print(f"{'ms':18}{'idle':>7}{'median':>7}{'95%':>7}{'worst':>7}{'requests':>10}")
    for name in [*READ, SAVE]:
        figures = idle.milliseconds(name, 50) + "".join(busy.milliseconds(name, p) for p in (50, 95, 100))
        print(f"{name:18}{figures}{len(busy.seconds[name]):10}")
    errors = idle.errors + busy.errors
    print(f"{READERS} readers, {CURATORS} curators and {tiles} tiles of statewide runs in {SECONDS} s")
    print(f"every draft's map was current {settled:.0f} s after the end")
    print(f"{len(errors)} errors, {failed} failed runs, {lost} lost edits", *errors[:10], sep="\n")
    return 1 if errors or failed or lost else 0


if __name__ == "__main__":
    sys.exit(main())
