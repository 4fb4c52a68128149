"""What the benchmarks share: the statewide grid, the clock, and environments for the peers."""

import json
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely

from faultdb.published.archives import cache_folder
from faultdb.published.region import california
from verification.published import ARCHIVES

LEVELS = tuple(np.geomspace(0.005, 2.13, 19).tolist())
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

Result = TypeVar("Result")


def state_grid(spacing: float = 0.05) -> tuple[np.ndarray, np.ndarray]:
    """Return the longitudes and latitudes of the grid's nodes in California."""
    state = california(ARCHIVES)
    west, south, east, north = np.array(state.bounds) / spacing
    axes = (np.arange(np.ceil(low), high) * spacing for low, high in ((west, east), (south, north)))
    lons, lats = (values.round(6) for values in np.meshgrid(*axes))
    inside = shapely.contains_xy(state, lons, lats)
    return lons[inside], lats[inside]


def cpu_seconds(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def peak_megabytes() -> float:
    """Return this process's greatest resident size so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine()
    )
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def peer_python(name: str, *installs: Sequence[str]) -> Path:
    """Return the Python of a peer's own environment, made on first use by `pip install` of each list."""
    folder = cache_folder().parent / "peers" / name
    python, ready = folder / "bin" / "python", folder / "ready"
    if not ready.exists():
        print(f"Installing {name} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        for arguments in installs:
            subprocess.run([python, "-m", "pip", "install", "--quiet", "--quiet", *arguments], check=True)
        ready.touch()
    return python


def run_peer(python: Path, script: str, request: Any) -> Any:
    """Run a script of benchmarks/peers on one thread. It reads JSON, and its last line is JSON."""
    command = [python, Path(__file__).with_name("peers") / script]
    done = subprocess.run(
        command,
        input=json.dumps(request),
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | ONE_THREAD,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])
