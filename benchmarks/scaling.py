"""How whole maps scale with threads and with sites: `python -m benchmarks.scaling [VERSION ...]`.

The thread figures are wall-clock times, and need two idle cores.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.synchronize import Barrier

import numpy as np

import hazard
from benchmarks.common import LEVELS, cpu_seconds, machine, peak_megabytes, state_grid
from verification import published

SETTINGS = hazard.Settings(levels=LEVELS)
SPACING = 0.05
REPEATS = 3
LEAST_EFFICIENCY = 0.85

_start: Barrier


def _set_start(barrier: Barrier) -> None:
    global _start
    _start = barrier


def _measure(version: str, spacing: float, threads: int, repeats: int) -> tuple[int, float, float, float]:
    """Return the sites, the least CPU and wall seconds, and the peak megabytes."""
    model, (lons, lats) = published.model(version), state_grid(spacing)
    hazard.hazard_curves(model, *state_grid(0.5), SETTINGS, threads=1)  # fills the tables
    times = []
    for _ in range(repeats):
        _start.wait()
        start = time.perf_counter()
        cpu, _ = cpu_seconds(lambda: hazard.hazard_curves(model, lons, lats, SETTINGS, threads=threads).size)
        times.append((cpu, time.perf_counter() - start))
    cpu, wall = np.min(times, axis=0)
    return len(lons), cpu, wall, peak_megabytes()


def _in_processes(count: int, *arguments: object) -> np.ndarray:
    """Run the same measurement in new processes at once, and return their mean."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(count, context, _set_start, (context.Barrier(count),)) as pool:
        futures = [pool.submit(_measure, *arguments) for _ in range(count)]  # type: ignore[arg-type]
        return np.mean([future.result() for future in futures], axis=0)


def main() -> int:
    print(machine())
    met = True
    for version in sys.argv[1:] or ("1996", "2002", "fm3.1"):
        sites, cpu, _, megabytes = _in_processes(1, version, SPACING, 1, REPEATS)
        more_sites, more_cpu, _, more_megabytes = _in_processes(1, version, SPACING / 10**0.5, 1, 1)
        # Two processes make two maps in the time given; two threads make one.
        processes, threads = (_in_processes(n, version, SPACING, 3 - n, REPEATS)[2] for n in (2, 1))
        efficiency, growth = processes / 2 / threads, more_cpu / cpu
        print(f"{version}: {sites:,.0f} sites in {cpu:.2f} CPU s and {megabytes:.0f} MB")
        print(f"  {more_sites:,.0f} sites take {growth:.1f} times as long, in {more_megabytes:.0f} MB")
        print(f"  two threads take {threads:.2f} s: {efficiency:.0%} of the pace of two processes")
        met &= efficiency >= LEAST_EFFICIENCY and growth <= more_sites / sites
    print(
        f"threads at {LEAST_EFFICIENCY:.0%} or more, time no worse than linear: {'met' if met else 'MISSED'}"
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
