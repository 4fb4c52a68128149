"""Where a statewide map's time goes, beside the pace at which a core can sum rows of a table.

python -m benchmarks.hot_loops [VERSION ...]
"""

import cProfile
import pstats
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numba
import numpy as np

import hazard
from benchmarks.common import cpu_seconds, machine, state_grid
from hazard.calc import lanes, scenarios
from hazard.calc.compiled import FAST
from hazard.calc.lanes import LANES
from verification import published

TABLE_KILOBYTES = 16, 512, 16_384  # to fit a core's first cache, its second, and neither
READS = 200_000
SHOWN = 0.02  # of the time


@numba.njit(fastmath=FAST)
def _with_lanes(table: np.ndarray, starts: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    total = lanes.zeros()
    for i, start in enumerate(starts):
        four = lanes.zeros()
        for row in range(4):
            four = lanes.add(four, weights[i, row], lanes.load(table, start + row * LANES))
        total = lanes.add(total, np.float32(1), four)
    lanes.store(out, 0, total)


@numba.njit(fastmath=FAST)
def _with_a_loop(table: np.ndarray, starts: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    width = np.uintp(len(out))
    for i, start in enumerate(starts):
        a, b, c, d = weights[i, 0], weights[i, 1], weights[i, 2], weights[i, 3]
        for lane in range(width):
            at, to = start + lane, start + lane + width + width
            out[lane] += a * table[at] + b * table[at + width] + (c * table[to] + d * table[to + width])


def nanoseconds_a_row(loop: Callable[..., None], kilobytes: int) -> float:
    rng, table = np.random.default_rng(0), lanes.aligned((kilobytes * 256,))
    table[:] = 1
    starts = (rng.integers(0, len(table) // LANES - 4, READS) * LANES).astype(np.uint32)
    work = partial(loop, table, starts, rng.random((READS, 4), np.float32), lanes.aligned((LANES,)))
    return min(cpu_seconds(work)[0] for _ in range(20)) / (4 * READS) * 1e9


def profile(version: str) -> None:
    model, sites, profiler = published.model(version), state_grid(), cProfile.Profile()
    with mock.patch.object(scenarios, "exceedance", wraps=scenarios.exceedance) as exceedance:
        hazard.hazard_curves(model, *sites, threads=1)
        count = sum(len(call.args[-1]) for call in exceedance.call_args_list)
    profiler.runcall(hazard.hazard_curves, model, *sites, threads=1)
    seconds: Counter[str] = Counter()
    for name, each in pstats.Stats(profiler).get_stats_profile().func_profiles.items():
        path = Path(each.file_name)
        seconds[f"{path.stem}.{name}" if path.parent.name == "calc" else "numpy and other Python"] += (
            each.tottime
        )
    print(f"{version}: {seconds.total():.2f} s; {count / len(sites[0]):,.0f} scenarios a site")
    for name, own in seconds.most_common():
        if own >= SHOWN * seconds.total():
            print(f"  {own / seconds.total():4.0%}  {name}")
    if count:  # a scenario takes three rows for each of four models
        print(f"  chances._add takes {seconds['chances._add'] / count / 12 * 1e9:.2f} ns a row")


def main() -> None:
    print(machine())
    for kilobytes in TABLE_KILOBYTES:
        ours, plain = (nanoseconds_a_row(loop, kilobytes) for loop in (_with_lanes, _with_a_loop))
        print(f"A row of a {kilobytes:,} kB table: {ours:.2f} ns with lanes, {plain:.2f} ns as a loop")
    for version in sys.argv[1:] or ("1996", "fm3.1"):
        profile(version)


if __name__ == "__main__":
    main()
