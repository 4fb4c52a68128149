"""From Save in the admin to a current statewide map, beside OpenQuake: `python -m benchmarks.loop`.

Wall-clock times, through the web server, Redis, the workers and PostgreSQL. It needs two idle cores.
"""

import statistics
import sys
import time

from benchmarks.common import machine
from benchmarks.fault_map_1996 import run_openquake
from benchmarks.served import Curator, new_installation
from tests.installation import Site

MIN_RATIO = 50
# A short fault, and the long one whose ruptures reach the most sites.
CASES = {
    "1996": ("raymond", "san-andreas-carrizo"),
    "2002": ("raymond", "san-andreas-carrizo"),
    "fm3.1": ("raymond",),
}
FACTORS = (1.2, 1.4, 1.6, 1.8, 2.0)


def save_to_map(site: Site, curator: Curator, draft: str, section: str, slip_rate: float) -> float:
    based_on = curator.open_section(draft, section)
    start = time.perf_counter()
    curator.save(draft, section, based_on, slip_rate)
    site.wait_for_map(draft, pause=0.05)
    return time.perf_counter() - start


def main() -> int:
    print(machine())
    slowest = {}
    with new_installation() as installation, installation.serving() as site:
        curator = Curator(site)
        for version, sections in CASES.items():
            site.wait_for_map(version)
            for section in sections:
                draft = f"{version}-{section}"
                installation.run("fork", version, draft)
                published = installation.json("show", version, section)["slip_rate"]
                times = [save_to_map(site, curator, draft, section, published * f) for f in FACTORS]
                print(
                    f"{version}, {section}: first {times[0]:.2f} s, "
                    f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s"
                )
                slowest[version] = max(slowest.get(version, 0), *times)
    sys.stdout.flush()
    peer = run_openquake()["seconds"]
    ratio = peer / slowest["1996"]
    print(f"OpenQuake's 1996 fault map: {peer:.0f} CPU s, {ratio:.0f} times the slowest 1996 edit")
    print(f"at least {MIN_RATIO} times: {'met' if ratio >= MIN_RATIO else 'MISSED'}")
    return 0 if ratio >= MIN_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
