"""Strangers ask for the costliest routes without a pause: `python -m benchmarks.strangers`.

Meanwhile one visitor reads pages, another asks for curves, and a curator saves edits and awaits their maps.
"""

import argparse
import http.client
import random
import re
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import numpy as np

from benchmarks.common import machine
from benchmarks.served import Curator, warm_site
from tests.installation import Installation, Site

PAGE_SECONDS, MOST_MEGABYTES = 1.0, 1000
READER, CURVES = "127.0.1.1", "127.0.1.2"
DRAFT, SECTION = "busy", "raymond"
PAGES = (
    "",
    "versions/nshm23/",
    "versions/nshm23/sections/raymond/",
    "versions/fm3.1/table/?q=san",
    "versions/nshm23/map.json",
    "hazard/?site=Pasadena",
    "search/?q=andreas",
    "references/",
    "api/v1/versions/2002/sections/",
)
# Every request has a site, a Vs30 or a state of its own, so that no cache answers it.
COSTLY = {
    "deaggregation": "api/v1/versions/{model}/deaggregation/?site={site}&vs30={vs30}",
    "spectrum": "api/v1/versions/{model}/spectrum/?site={site}&vs30={vs30}",
    "24 curves": "api/v1/versions/{model}/curves/?{sites}&vs30={vs30}",
    "nearby spectra": "api/v1/versions/{model}/nearby-spectra/?site={site}&within=200",
    "change": "api/v1/versions/nshm23/change/?site={site}&against=ucerf3",
    "a site's page": "hazard/{part}/?site={site}&version={model}&vs30={vs30}",
    "finer grid": "versions/{version}/map.json?box={box}&imt={imt}",
    "forecast": "versions/{version}/forecast.json?years={years}",
    "checks": "versions/{model}/checks/report.html",
    "sensitivity": "api/v1/versions/{model}/sensitivity/?site={site}",
    "export": "api/v1/versions/{version}/export/?format={format}",
    "diff": "api/v1/diff/?from={state}&to=nshm23",
    "Compare": "compare/?a={state}&b={version}",
    "all sections": "ogc/collections/nshm23/items?limit=10000",
    "a new map": "versions/{state}/status.json?imt={imt}",
    "sign-in": "admin/login/",
}
MAPPED = ("1996", "2002", "fm3.1", "fm3.2")
CSRF = "a" * 32  # any token will do that the cookie repeats


class Reply(NamedTuple):
    status: int  # 0 if there was none
    seconds: float
    has_retry_after: bool = False


def ask(site: Site, source: str, path: str, form: dict[str, str] | None = None) -> Reply:
    started, headers = time.perf_counter(), {"Accept-Encoding": "gzip"}
    if form:
        headers |= {"Content-Type": "application/x-www-form-urlencoded", "Cookie": f"csrftoken={CSRF}"}
    connection = http.client.HTTPConnection(
        urlsplit(site.url).netloc, timeout=600, source_address=(source, 0)
    )
    with closing(connection), suppress(OSError, http.client.HTTPException):
        connection.request("POST" if form else "GET", f"/{path}", form and urlencode(form), headers)
        response = connection.getresponse()
        response.read()
        return Reply(response.status, time.perf_counter() - started, "Retry-After" in response.headers)
    return Reply(0, time.perf_counter() - started)


def costly_address(name: str, rng: random.Random, states: list[str]) -> str:
    places = [(rng.uniform(-119, -117), rng.uniform(34, 35)) for _ in range(24)]
    lon, lat = places[0]
    return COSTLY[name].format(
        model=rng.choice(["ucerf3", "nshm23"]),
        version=rng.choice(["fm3.1", "fm3.2", "nshm23"]),
        state=rng.choice(states),
        site=f"{lon:.3f},{lat:.3f}",
        sites="&".join(f"site={lon:.3f},{lat:.3f}" for lon, lat in places),
        box=f"{lon:.2f},{lat:.2f},{lon + 1.3:.2f},{lat + 1.3:.2f}",
        vs30=rng.randrange(200, 1000),
        imt=rng.choice(["PGA", "SA0.2", "SA1.0"]),
        years=rng.randrange(10, 100),
        part=rng.choice(["spectra", "risk-targeted", "contributions", "sensitivity"]),
        format=rng.choice(["openquake", "gpkg", "xlsx"]),
    )


def stranger(site: Site, number: int, states: list[str], until: float) -> list[tuple[str, Reply]]:
    """It ignores `Retry-After`."""
    rng, source, replies = random.Random(number), f"127.0.0.{2 + number}", []
    guess = {"username": f"guest{number}", "password": "wrong", "csrfmiddlewaretoken": CSRF}
    while time.monotonic() < until:
        name = rng.choice(list(COSTLY))
        form = guess if name == "sign-in" else None
        replies.append((name, ask(site, source, costly_address(name, rng, states), form)))
    return replies


def visitor(site: Site, source: str, paths: list[str], pause: float, until: float) -> list[Reply]:
    replies: list[Reply] = []
    while time.monotonic() < until:
        replies.append(ask(site, source, paths[len(replies) % len(paths)]))
        time.sleep(pause)
    return replies


def edit(site: Site, curator: Curator, slip_rate: float) -> dict[str, float]:
    """The seconds that each step takes. The map's are counted from the end of the save."""
    address, times = f"{curator.url}versions/{DRAFT}/sections/{SECTION}/", [time.perf_counter()]
    based_on = curator.open_section(DRAFT, SECTION)
    times.append(time.perf_counter())
    token = curator.session.cookies["csrftoken"]
    fields = {"based_on": based_on, "slip_rate": slip_rate, "csrfmiddlewaretoken": token}
    curator.session.post(address + "?preview", fields).raise_for_status()
    times.append(time.perf_counter())
    curator.save(DRAFT, SECTION, based_on, slip_rate)
    times.append(time.perf_counter())
    while not curator.session.get(f"{site.url}versions/{DRAFT}/status.json").json()["map"]["is_current"]:
        if time.perf_counter() - times[-1] > 300:
            raise RuntimeError("The curator's map did not come.")
        time.sleep(0.25)
    curator.session.get(f"{site.url}versions/{DRAFT}/map.json").raise_for_status()
    times.append(time.perf_counter())
    return dict(zip(("form", "preview", "save", "map"), np.diff(times).tolist(), strict=True))


def peaks(installation: Installation) -> dict[str, list[int]]:
    """The greatest resident size in MB of each process, by its job. Its niceness tells that."""
    web = {0: "pages", 4: "whole versions", 5: "computing", 8: "long computing"}
    jobs = {"gunicorn": web, "celery": {0: "edits", 10: "runs"}}
    found, own = defaultdict(list), int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[16])
    for pid, command in installation.processes().items():
        with suppress(OSError, IndexError):
            niceness = int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[16]) - own
            size = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
            job = next((names.get(niceness) for word, names in jobs.items() if word in command), None)
            found[job or "others"].append(round(int(size) * 1024 / 1e6))
    return {job: sorted(sizes, reverse=True) for job, sizes in found.items()}


def row(name: str, seconds: list[float]) -> str:
    figures = "".join(f"{value:8.2f}" for value in np.percentile(seconds, (50, 95, 100))) if seconds else ""
    return f"{name:22}{figures:24}{len(seconds):9}"


def measure(home: Installation, site: Site, strangers: int, seconds: float) -> bool:
    """Print the figures, and return whether they meet the targets."""
    home.run("fork", "nshm23", DRAFT)
    last = {name: site.json(f"api/v1/versions/{name}/")["changeset"] for name in MAPPED}
    states = [f"{name}@{number - back}" for name, number in last.items() for back in range(0, 32, 4)]
    curator, edits = Curator(site), []
    alone = edit(site, curator, 2.4)
    for path in PAGES * 4:  # so that each web process has seen them
        ask(site, READER, path)

    until = time.monotonic() + seconds
    curves = [f"api/v1/versions/nshm23/curves/?site=-118.{number},34.1" for number in range(10, 90)]
    with ThreadPoolExecutor(strangers + 2) as pool:
        asking = [pool.submit(stranger, site, number, states, until) for number in range(strangers)]
        reading = pool.submit(visitor, site, READER, list(PAGES), 0.2, until)
        computing = pool.submit(visitor, site, CURVES, curves, 2, until)
        while time.monotonic() < until:
            time.sleep(2)
            edits.append(edit(site, curator, round(2.5 + len(edits) / 25, 2)))
    replies, pages = [reply for each in asking for reply in each.result()], reading.result()

    print(f"{strangers} strangers for {seconds:g} s")
    print(f"{'seconds':22}{'median':>8}{'95%':>8}{'worst':>8}{'answered':>9}")
    for name, found in (("pages", pages), ("a visitor's curve", computing.result())):
        print(row(name, [reply.seconds for reply in found if reply.status == 200]), f"of {len(found)}")
    for step, took in alone.items():
        print(row(f"curator's {step}", [each[step] for each in edits]), f"({took:.2f} s with no strangers)")
    for name in COSTLY:
        found = [reply for asked, reply in replies if asked == name]
        others = Counter(reply.status for reply in found if reply.status != 200)
        print(row(name, [reply.seconds for reply in found if reply.status == 200]), dict(others) or "")
    answered = sum(reply.status == 200 for _, reply in replies)
    refused = sum(reply.status in (429, 503) and reply.has_retry_after for _, reply in replies)
    failed = len(replies) - answered - refused
    print(f"strangers' requests: {answered} answered, {refused} refused with Retry-After, {failed} failed")
    sizes = peaks(home)
    for job, megabytes in sizes.items():
        print(f"peak MB, {job}:", *megabytes[:5])
    in_time = np.mean([reply.status == 200 and reply.seconds <= PAGE_SECONDS for reply in pages])
    print(f"{100 * in_time:.1f} in 100 pages came within {PAGE_SECONDS:g} s")
    return in_time >= 0.95 and not failed and max(map(max, sizes.values())) <= MOST_MEGABYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--strangers", type=int, default=50, choices=range(1, 251), metavar="1 to 250")
    options = parser.parse_args()
    print(machine())
    with warm_site() as (home, site):
        return 0 if measure(home, site, options.strangers, options.seconds) else 1


if __name__ == "__main__":
    sys.exit(main())
