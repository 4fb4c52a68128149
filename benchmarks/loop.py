"""From Save in the admin to a current statewide map, beside OpenQuake: `python -m benchmarks.loop`.

Wall-clock times, through the web server, Redis, the workers and PostgreSQL. It needs two idle cores.
The forms are sent with no preview, whose fit would otherwise spare the Save its own. Name versions to time
only those; OpenQuake is run only if 1996 is among them.
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.common import machine
from benchmarks.fault_map_1996 import run_openquake
from benchmarks.served import Curator, largest_process, warm_site
from tests.installation import Site, wait_for

MIN_RATIO = 50
AIM = 5  # seconds
PAUSE = 0.1  # between questions, each of which takes the processor from the workers
# A short fault, and the long one whose ruptures reach the most sites.
CASES = {
    "1996": ("raymond", "san-andreas-carrizo"),
    "2002": ("raymond", "san-andreas-carrizo"),
    "fm3.1": ("raymond", "san-andreas-mojave"),
    "nshm23": ("raymond", "san-andreas-mojave"),
}
FACTORS = (1.2, 1.4, 1.6, 1.8, 2.0)


class Times(NamedTuple):
    """Seconds from Save. The first tile is the first that is computed, and not one that is out of reach."""

    answered: float
    planned: float
    first_tile: float
    whole_map: float


def save_to_map(site: Site, curator: Curator, draft: str, section: str, slip_rate: float) -> Times:
    based_on = curator.open_section(draft, section)
    start = time.perf_counter()
    curator.save(draft, section, based_on, slip_rate)
    times = [time.perf_counter() - start]
    status = {"total": 0, "done": 0, "is_current": False}

    def wait_until(is_reached: Callable[[], object]) -> None:
        def has_come() -> object:
            status.update(site.json(f"versions/{draft}/status.json")["map"])
            return is_reached()

        if not is_reached():
            wait_for(has_come, 240, PAUSE)
        times.append(time.perf_counter() - start)

    wait_until(lambda: status["total"])
    out_of_reach = status["done"]
    wait_until(lambda: status["done"] > out_of_reach or status["is_current"])
    wait_until(lambda: status["is_current"])
    return Times(*times)


def main(versions: list[str]) -> int:
    print(machine())
    slowest: dict[str, float] = {}
    with warm_site() as (installation, site):
        curator = Curator(site)
        for version in versions or CASES:
            for section in CASES[version]:
                draft = f"{version}-{section}"
                installation.run("fork", version, draft)
                published = installation.json("show", version, section)["slip_rate"]
                times = [save_to_map(site, curator, draft, section, published * f) for f in FACTORS]
                print(f"{version}, {section}:")
                for step, seconds in zip(Times._fields, zip(*times, strict=True), strict=True):
                    print(
                        f"  {step.replace('_', ' '):10}  first {seconds[0]:5.2f} s, "
                        f"median {statistics.median(seconds):5.2f} s, slowest {max(seconds):5.2f} s",
                        flush=True,
                    )
                slowest[version] = max(slowest.get(version, 0), *(each.whole_map for each in times))
        print(f"The largest process: {largest_process(installation):.0f} MB")
    if "fm3.1" in slowest:
        print(f"fm3.1 within {AIM} s of Save: {'met' if slowest['fm3.1'] <= AIM else 'MISSED'}")
    if "1996" not in slowest:
        return 0
    sys.stdout.flush()
    peer = run_openquake()["seconds"]
    ratio = peer / slowest["1996"]
    print(f"OpenQuake's 1996 fault map: {peer:.0f} CPU s, {ratio:.0f} times the slowest 1996 edit")
    print(f"at least {MIN_RATIO} times: {'met' if ratio >= MIN_RATIO else 'MISSED'}")
    return 0 if ratio >= MIN_RATIO else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
