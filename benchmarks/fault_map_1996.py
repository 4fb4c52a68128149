"""The statewide 1996 fault map beside OpenQuake: `python -m benchmarks.fault_map_1996`."""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import hazard
from benchmarks.common import LEVELS, cpu_seconds, machine, peak_megabytes, peer_python, run_peer, state_grid
from hazard.sources.fault import FaultSource
from verification import published

SETTINGS = hazard.Settings(levels=LEVELS, kinds=("faults",))
MIN_RATIO, MAX_MEGABYTES = 100, 1000
# The engine's own requirements, less GDAL and its web server's, which hazardlib does not import.
OPENQUAKE = ["--no-deps", "openquake.engine==3.26.2"]
REQUIREMENTS = [
    "--no-warn-conflicts",
    *("numpy>=2.2.6", "scipy", "pandas>=2.2.3", "h5py>=3.13", "psutil", "requests", "pyzmq", "h3>=4.4"),
    *("decorator~=5.1.1", "pillow", "toml", "numba~=0.61.2", "alpha_shapes~=1.1.0", "docutils"),
    *("pyproj~=3.7.2", "geopandas", "fiona~=1.10.1", "django>=4.2,<5"),
]


def _fault(source: FaultSource) -> dict[str, Any]:
    (panel,) = source.surface.panels
    return {
        **{name: getattr(panel, name) for name in ("trace", "dip", "top", "width")},
        "rake": source.rake,
        "whole": [each[:2] for each in source.earthquakes if each.length == math.inf],
        "floating": [each[:3] for each in source.earthquakes if each.length < math.inf],
    }


def run_openquake(python: Path | None = None) -> dict[str, Any]:
    """Give OpenQuake the same ruptures, sites and levels."""
    faults = [_fault(each) for each in published.model("1996").sources if isinstance(each, FaultSource)]
    request = {"faults": faults, "sites": np.column_stack(state_grid()).tolist(), "levels": LEVELS}
    python = python or peer_python("openquake", OPENQUAKE, REQUIREMENTS)
    print("Running OpenQuake, which takes some minutes", file=sys.stderr)
    return run_peer(python, "openquake_map.py", request)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", type=Path, help="the Python of an environment that already has OpenQuake")
    python = parser.parse_args().python
    records, (lons, lats) = published.records("1996"), state_grid()
    # numba compiles once for each installation, which is no part of a map. Building the tables is.
    hazard.hazard_curves(hazard.build_model("1996", *records), -124.2, 40.8, hazard.Settings(imts=("SA1.0",)))

    def curves(settings: hazard.Settings) -> np.ndarray:
        return hazard.hazard_curves(hazard.build_model("1996", *records), lons, lats, settings, threads=1)[
            :, 0
        ]

    seconds, _ = cpu_seconds(lambda: curves(SETTINGS))
    megabytes = peak_megabytes()
    peer = run_openquake(python)
    ours = hazard.ground_motion(LEVELS, curves(replace(SETTINGS, gmm="Sadigh97")))
    gaps = np.abs(ours / hazard.ground_motion(LEVELS, peer["sadigh"]) - 1)

    ratio = peer["seconds"] / seconds
    met = ratio >= MIN_RATIO and megabytes < MAX_MEGABYTES
    print(machine())
    print(f"faultdb: {len(lons):,} sites in {seconds:.2f} CPU s and {megabytes:.0f} MB")
    print(f"OpenQuake: {peer['seconds']:.0f} CPU s and {peer['megabytes']:.0f} MB")
    median, most = np.nanquantile(gaps, (0.5, 0.99))
    print(
        f"Sadigh97 PGA at 10% in 50 years differs by {median:.1%} at the median site, {most:.1%} at 99 in 100"
    )
    print(f"OpenQuake's time over faultdb's: {ratio:.0f}")
    print(f"at least {MIN_RATIO} times, in under {MAX_MEGABYTES} MB: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
