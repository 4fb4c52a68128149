"""Time `faultdb curve ucerf3` for one site from start to end, with the private servers' start and stop.

python -m benchmarks.one_site [--repeats N]
"""

import argparse

from benchmarks.common import machine
from benchmarks.release import checkouts, print_ratio

COMMAND = "curve", "ucerf3", "--site=-118.15,34.15"
TARGET = 0.5
# What no tuning of the calculator can save: a command that computes nothing, and numba's own start.
IDLE = "manage.py", "versions", "--format=json"
NUMBA = "import time, numpy; start = time.process_time(); import numba; print(time.process_time() - start)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="the least time of so many is given")
    repeats = parser.parse_args().repeats
    with checkouts() as pair:
        for checkout in pair:
            checkout.faultdb(*COMMAND)  # prepares the home and compiles the kernels
        rounds = [[checkout.faultdb(*COMMAND) for checkout in pair] for _ in range(repeats)]
        idle = min(pair[1].python(*IDLE).cpu_seconds for _ in range(repeats))
        numba = min(float(pair[1].python("-c", NUMBA).output) for _ in range(repeats))
    print(machine())
    print(f"`faultdb versions` takes {idle:.2f} CPU s, and importing numba {numba:.2f} more")
    print_ratio(pair, rounds, TARGET)


if __name__ == "__main__":
    main()
