"""The size of each process of a running server: `python -m benchmarks.memory`. It needs Linux.

Four visitors at once ask for all that fills a cache, so each of two web processes computes two things at a
time. Then it checks that a site's page, and the tiles of a map of ten measures, stay warm.
"""

import random
import re
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import requests

from benchmarks.common import machine
from benchmarks.served import Curator, new_installation
from benchmarks.site_page import PARTS
from tests.installation import Installation, Site

LIMIT = 1000  # MB
VISITORS = 4
MODELS = ("fm3.1", "ucerf3", "nshm23", "2002", "1996")
DRAFTS = {"of-fm31": "fm3.1", "of-nshm23": "nshm23"}
MEASURES = "PGA SA(0.1) SA(0.2) SA(0.3) SA(0.4) SA(0.5) SA(0.75) SA(1.0) SA(1.5) SA(2.0)"
COMPILE = "from faultdb.runs import warming; warming.compile_kernels()"
# What a process under the ceiling makes anew in a second round of the same work.
MADE_AGAIN = f"""
import re
import hazard
from faultdb.products.areas import default_area
from faultdb.products.hazard_models import HazardModel
from faultdb.runs import ceiling, warming
from hazard import memory
ceiling.hold()
made, add = [], memory.store._add
memory.store._add = lambda key, value, kind: (made.append(kind), add(key, value, kind))

def report(title, work):
    work(), work(), made.clear(), work()
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
    tables, models = map(made.count, (memory.TABLE, memory.MODEL))
    print(f"{{title}}: {{tables}} tables and {{models}} models made again; at most {{peak:.0f}} MB")

def tiles(name):
    model = HazardModel.find(name)
    area, settings = default_area(model), hazard.Settings(imts=tuple("{MEASURES}".split()))
    for tile in area.tiles()[::12]:
        hazard.hazard_curves(model.source_model(), *area.points()[tile[::9]].T, settings, threads=1)

def pages(name):
    import faultdb.urls
    from faultdb.web import basemap
    basemap.document(), warming.towns(), warming.sequential_scale((1,))
    warming._site_pages(HazardModel.find(name))
"""
WARM = {
    "a site's page": ("pages", ("ucerf3", "nshm23")),
    "tiles of ten measures": ("tiles", ("2002", "ucerf3", "nshm23")),
}


def largest(installation: Installation, program: str) -> float:
    """The greatest size in MB of any such process since this was last asked."""
    peaks = [0]
    for pid in (pid for pid, command in installation.processes().items() if program in command):
        with suppress(OSError):
            peaks += map(int, re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()))
            Path(f"/proc/{pid}/clear_refs").write_text("5")
    return max(peaks) * 1024 / 1e6


def rounds() -> Iterator[tuple[str, list[str]]]:
    def at_a_site(version: str, part: str, rest: str = "") -> str:
        return f"hazard/{part}/?site=Pasadena&version={version}{rest}"

    pages = [at_a_site(version, part) for version in MODELS for part in PARTS]
    soils = [
        at_a_site(version, part, f"&vs30={vs30}")
        for vs30 in range(200, 700, 100)
        for version, part in (("ucerf3", "curves"), ("nshm23", "spectra"))
    ]
    drafts = [at_a_site(draft, part) for draft in DRAFTS for part in PARTS[:2]]
    others = [
        f"versions/{version}/{page}"
        for version in ("fm3.1", "nshm23")
        for page in ("checks/results/", "forecast/", "download/gpkg/", "download/openquake/")
    ]
    yield "every part of a site's page, for five models", ["basemap.json"] * VISITORS + pages
    yield "curves and spectra on five soils", soils
    yield "two edited drafts", drafts
    yield "checks, forecasts and exports", others
    everything = pages + soils + drafts + others
    yield "half of all those, shuffled", random.Random(0).sample(everything, len(everything) // 2)


def fetch(url: str) -> None:
    while (response := requests.get(url, timeout=900)).status_code in (429, 503):
        time.sleep(1)
    response.raise_for_status()


def measure_web(installation: Installation, site: Site) -> Iterator[float]:
    with ThreadPoolExecutor(VISITORS) as visitors:
        for title, paths in rounds():
            list(visitors.map(fetch, [site.url + path for path in paths]))
            yield (size := largest(installation, "gunicorn"))
            print(f"A web process, through {title}: {size:,.0f} MB", flush=True)


def edit_drafts(installation: Installation, site: Site) -> None:
    curator = Curator(site)
    for draft, parent in DRAFTS.items():
        installation.run("fork", parent, draft)
        curator.save(draft, "raymond", curator.open_section(draft, "raymond"), 3.0)


def measure_warm(installation: Installation) -> bool:
    is_warm = True
    for title, (work, models) in WARM.items():
        calls = "\n".join(f'report("{name}, {title}", lambda: {work}("{name}"))' for name in models)
        print(said := installation.run("shell", "-v0", "-c", MADE_AGAIN + calls), end="", flush=True)
        is_warm &= said.count(" 0 tables and 0 models") == len(models)
    return is_warm


def main() -> int:
    print(machine())
    with new_installation(FAULTDB_COMPUTATIONS_PER_MINUTE="100000") as installation:
        with installation.serving() as site:
            installation.run("shell", "-v0", "-c", COMPILE)
            edit_drafts(installation, site)
            sizes = [*measure_web(installation, site), largest(installation, "celery")]
            print(f"A worker, through the drafts' maps: {sizes[-1]:,.0f} MB")
        is_warm = measure_warm(installation)
    print(f"no process over {LIMIT:,} MB: {'met' if max(sizes) <= LIMIT else 'MISSED'}")
    print(f"nothing is made again: {'met' if is_warm else 'MISSED'}")
    return 0 if max(sizes) <= LIMIT and is_warm else 1


if __name__ == "__main__":
    sys.exit(main())
