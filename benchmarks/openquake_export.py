"""OpenQuake runs our export of 1996, beside our own hazard: `python -m benchmarks.openquake_export`.

The exported job is changed in one way: ten sites take the place of its map, each model's curves being kept.
"""

import configparser
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import hazard
from benchmarks.common import peer_python, run_peer
from benchmarks.fault_map_1996 import OPENQUAKE, REQUIREMENTS
from verification import published

SITES = {
    "Los Angeles": (-118.25, 34.05),
    "San Francisco": (-122.42, 37.77),
    "San Diego": (-117.16, 32.72),
    "San Jose": (-121.89, 37.34),
    "Sacramento": (-121.49, 38.58),
    "San Bernardino": (-117.29, 34.11),
    "Santa Barbara": (-119.70, 34.42),
    "Bakersfield": (-119.02, 35.37),
    "Eureka": (-124.16, 40.80),
    "Bishop": (-118.40, 37.36),
}
MODELS = {"SadighEtAl1997": "Sadigh97", "BooreEtAl1997GeometricMean": "BJF97"}
POES = (10, 2)  # percent in 50 years
TOLERANCE = 0.05


def exported_job(folder: Path) -> Path:
    command = [sys.executable, "-m", "faultdb", "export", "1996", "--out", str(folder / "1996.oq.zip")]
    subprocess.run(command, check=True)
    with zipfile.ZipFile(folder / "1996.oq.zip") as archive:
        archive.extractall(folder)
    job = configparser.ConfigParser(interpolation=None)
    job.read(folder / "job.ini")
    job["geometry"] = {"sites": ", ".join(f"{lon} {lat}" for lon, lat in SITES.values())}
    job["output"]["individual_rlzs"] = "true"
    with (folder / "job.ini").open("w") as file:
        job.write(file)
    return folder / "job.ini"


def main() -> int:
    python = peer_python("openquake", OPENQUAKE, REQUIREMENTS)
    with TemporaryDirectory() as folder:
        peer = run_peer(python, "openquake_job.py", {"job": str(exported_job(Path(folder)))})
    levels, points = tuple(peer["levels"]), np.array(list(SITES.values()))
    order = [np.abs(np.array(peer["sites"]) - point).sum(axis=1).argmin() for point in points]
    their_rates = -np.log1p(-np.array(peer["poes"])[order].clip(max=1 - 1e-12)) / peer["years"]
    columns = {}
    for theirs, ours in MODELS.items():
        settings = hazard.Settings(levels=levels, kinds=("faults",), gmm=ours)
        rates = hazard.hazard_curves(published.model("1996"), *points.T, settings)[:, 0]
        for poe in POES:
            both = (rates, their_rates[:, peer["models"].index(theirs)])
            columns[f"{ours}, {poe}%"] = [hazard.ground_motion(levels, each, poe, 50) for each in both]

    print(f"PGA (g) in 50 years from the 1996 faults: faultdb, and OpenQuake ({peer['ruptures']:,} ruptures)")
    print(f"{'':15}" + "".join(f"{title:>22}" for title in columns))
    for index, name in enumerate(SITES):
        cells = (f"{a[index]:.3f} {b[index]:.3f} {b[index] / a[index] - 1:+.1%}" for a, b in columns.values())
        print(f"{name:15}" + "".join(f"{cell:>22}" for cell in cells))
    worst = np.max([np.abs(b / a - 1) for a, b in columns.values()])
    print(
        f"largest difference {worst:.1%}; within {TOLERANCE:.0%}: {'met' if worst <= TOLERANCE else 'MISSED'}"
    )
    return 0 if worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
