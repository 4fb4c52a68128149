"""How whole maps scale with threads and with sites: `python -m benchmarks.scaling [VERSION ...]`.

It needs two idle cores. A shared host's pace drifts by the minute, so what is compared is timed side by
side or in turn.
"""

import multiprocessing
import sys
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache
from itertools import count
from statistics import mean, median
from typing import NamedTuple

import hazard
from benchmarks.common import LEVELS, cpu_seconds, machine, peak_megabytes, state_grid
from faultdb.published import catalog
from verification import published

SETTINGS = hazard.Settings(levels=LEVELS)
SPACING = 0.05
MIN_ROUNDS, MIN_SECONDS = 3, 30
MIN_EFFICIENCY = 0.85

_records, _grid, _maps = cache(published.records), cache(state_grid), count(1)


class Cost(NamedTuple):
    sites: int
    seconds: float
    megabytes: float


def _warm_up(version: str) -> None:
    hazard.hazard_curves(published.model(version), *_grid(0.5), SETTINGS, threads=1)


def _whole_map(version: str, spacing: float) -> Cost:
    """From the records to the curves. Each map's levels differ a little, so each fills its own tables."""
    recipe = catalog.find(version).recipe
    records, (lons, lats) = _records(version), _grid(spacing)
    settings = hazard.Settings(levels=(*LEVELS[:-1], LEVELS[-1] + next(_maps) / 1000))
    seconds, _ = cpu_seconds(
        lambda: hazard.hazard_curves(hazard.build_model(recipe, *records), lons, lats, settings, threads=1)
    )
    return Cost(len(lons), seconds, peak_megabytes())


def _curve_seconds(version: str, threads: int) -> float:
    model, sites = published.model(version), _grid(SPACING)
    start = time.perf_counter()
    hazard.hazard_curves(model, *sites, SETTINGS, threads=threads)
    return time.perf_counter() - start


def efficiencies(version: str, one: Executor, other: Executor) -> list[float]:
    """Return, for each round, the pace of two threads over that of two processes."""
    found: list[float] = []
    until = time.monotonic() + MIN_SECONDS
    while len(found) < MIN_ROUNDS or time.monotonic() < until:
        both = [process.submit(_curve_seconds, version, 1) for process in (one, other)]
        two_maps = mean(future.result() for future in both)
        found.append(two_maps / 2 / one.submit(_curve_seconds, version, 2).result())
    return found


def small_and_large(version: str, one: Executor, other: Executor) -> tuple[Cost, Cost]:
    """One process repeats the map for as long as the other takes over ten times the sites."""
    large, small = one.submit(_whole_map, version, SPACING / 10**0.5), []
    while not large.done():
        small.append(other.submit(_whole_map, version, SPACING).result())
    return small[0]._replace(seconds=mean(cost.seconds for cost in small)), large.result()


def main() -> int:
    print(machine())
    met, context = True, multiprocessing.get_context("spawn")
    for version in sys.argv[1:] or ("1996", "2002", "fm3.1"):
        with ProcessPoolExecutor(1, context) as one, ProcessPoolExecutor(1, context) as other:
            for future in [process.submit(_warm_up, version) for process in (one, other)]:
                future.result()
            small, large = small_and_large(version, one, other)
            rounds = efficiencies(version, one, other)
        growth = large.seconds / small.seconds
        print(
            f"{version}: {small.sites:,} sites in {small.seconds:.2f} CPU s and {small.megabytes:.0f} MB\n"
            f"  {large.sites:,} sites take {growth:.1f} times as long, in {large.megabytes:.0f} MB\n"
            f"  two threads reach {median(rounds):.0%} of the pace of two processes "
            f"({min(rounds):.0%} to {max(rounds):.0%} in {len(rounds)} rounds)",
            flush=True,
        )
        met &= median(rounds) >= MIN_EFFICIENCY and growth <= large.sites / small.sites
    print(f"threads at {MIN_EFFICIENCY:.0%} or more, time no worse than linear: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
