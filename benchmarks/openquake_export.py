"""OpenQuake runs our exports, beside our own hazard: `python -m benchmarks.openquake_export [MODEL ...]`.

An exported job is changed in one way: sites take the place of its map. OpenQuake is slow over all of
UCERF3, so it is given a sample of the ruptures and cells, unless `--whole` is asked for. faultdb computes
both that sample and the whole.
"""

import argparse
import configparser
import io
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import hazard
from benchmarks.common import peer_python, run_peer
from benchmarks.fault_map_1996 import OPENQUAKE, REQUIREMENTS
from faultdb.domain.records import SectionRecord
from faultdb.formats.writing.dataset import Dataset
from faultdb.formats.writing.openquake import write_openquake
from hazard.geo.traces import arc_distances, unit_vectors
from hazard.recipes.fault_forms import class_b_record
from hazard.sources.base import Source
from hazard.sources.grid import GridSource
from hazard.sources.mechanism_grid import MechanismGrid
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import MAGNITUDE
from verification import published

# Chosen before any was computed, for what each tries.
SITES = {
    "Pasadena": (-118.14, 34.15),  # above the edited Raymond fault
    "Ventura": (-119.29, 34.30),  # on the hanging wall of the Ventura thrust
    "San Francisco": (-122.42, 37.77),  # between long strike-slip ruptures
    "Eureka": (-124.16, 40.80),  # above Cascadia, among thrusts
    "Alturas": (-120.54, 41.49),  # the background, and the neighbours' sources
}
POINTS = np.array(list(SITES.values()))
POES = (10, 2)  # percent in 50 years
TOLERANCE = 0.05
RUPTURES, CELLS = 3000, 400  # the most in the sample of each source
NEW_FAULT = hazard.Section(
    "new-fault", "New fault", ((-118.05, 34.0), (-118.2, 34.08)), 50.0, None, 90.0, 0.0, 14.0, 1.0
)


def draft() -> hazard.SourceModel:
    """fm3.1 with a faster and flatter Raymond fault, and a made-up fault that joins the rupture set."""
    sections, sources = published.records("fm3.1")
    sections = [replace(s, slip_rate=4.0, dip=60.0) if s.slug == "raymond" else s for s in sections]
    return hazard.build_model("ucerf3", [*sections, NEW_FAULT], [*sources, class_b_record(NEW_FAULT)])


def sample_factors(rates: np.ndarray, distances: np.ndarray, order: np.ndarray, count: int) -> np.ndarray:
    """An unbiased systematic sample that favours the frequent and the near. `distances` is [site, item]."""
    nearness = rates / (10 + distances) ** 3
    importance = (nearness / nearness.sum(axis=1, keepdims=True) ** 0.75).sum(axis=0)
    chances = np.minimum(count * importance / importance.sum(), 1)[order]
    is_taken = np.diff(np.floor(np.r_[0, np.cumsum(chances)] + 0.5)) > 0
    factors = np.zeros(len(rates))
    factors[order[is_taken]] = 1 / chances[is_taken]
    return factors


def sampled(source: Source) -> Source:
    share = 3 if source.kind == "neighbours" else 1
    if isinstance(source, RuptureSet):
        solution = source.solution
        rrups = (solution.subsections.distances(*point)[1] for point in POINTS)
        distances = np.array([solution.tree.over_ruptures(np.minimum, rrup) for rrup in rrups])
        magnitudes = solution.table[MAGNITUDE]
        order = np.lexsort((magnitudes, distances.min(axis=0).round(), distances.argmin(axis=0)))
        factors = sample_factors(solution.rates * 10 ** (magnitudes / 2), distances, order, RUPTURES // share)
        return replace(source, solution=replace(solution, rates=solution.rates * factors, edited_from=None))
    if not isinstance(source, GridSource | MechanismGrid):
        return source
    cells = unit_vectors(source.lons, source.lats)
    distances = np.array([arc_distances(cells, unit_vectors(*point)) for point in POINTS])
    order = np.lexsort((distances.min(axis=0), distances.argmin(axis=0)))
    if isinstance(source, GridSource):
        factors = sample_factors(source.cell_rates, distances, order, CELLS // 2)
        return replace(source, cell_rates=source.cell_rates * factors)
    factors = sample_factors(source.rates.sum(axis=1), distances, order, CELLS // share)
    return replace(source, rates=source.rates * factors[:, None])


def exported_job(model: hazard.SourceModel, folder: Path) -> str:
    sections = [SectionRecord(slug, {"trace": section.trace}) for slug, section in model.sections.items()]
    data = write_openquake(Dataset(folder.name, 0, sections, model=lambda: model))
    zipfile.ZipFile(io.BytesIO(data)).extractall(folder)
    job = configparser.ConfigParser(interpolation=None)
    job.read(folder / "job.ini")
    job["geometry"] = {"sites": ", ".join(f"{lon} {lat}" for lon, lat in POINTS)}
    with (folder / "job.ini").open("w") as file:
        job.write(file)
    return str(folder / "job.ini")


def their_rates(model: hazard.SourceModel) -> tuple[tuple[float, ...], np.ndarray]:
    """Return the levels, and OpenQuake's yearly rates by site and level."""
    python = peer_python("openquake", OPENQUAKE, REQUIREMENTS)
    with TemporaryDirectory() as folder:
        (peer,) = run_peer(python, "openquake_job.py", {"jobs": [exported_job(model, Path(folder) / "job")]})
    cost = f"{peer['seconds']:,.0f} CPU s and {peer['megabytes']:,.0f} MB"
    print(f"OpenQuake took {cost} for {peer['ruptures']:,} ruptures.")
    order = [np.abs(np.array(peer["sites"]) - point).sum(axis=1).argmin() for point in POINTS]
    poes = np.array(peer["poes"])[order].clip(max=1 - 1e-12)
    return tuple(peer["levels"]), -np.log1p(-poes) / peer["years"]


def compare(name: str, is_whole: bool, kinds: list[str] | None) -> float:
    """Print a model's table, and return its largest difference."""
    model = draft() if name == "draft" else published.model(name)
    weights, sources = zip(*model.chosen(kinds), strict=True)
    whole = replace(model, sources=sources, weights=weights)
    given = whole if is_whole else replace(whole, sources=tuple(map(sampled, sources)))
    settings = hazard.Settings()
    curves = [(settings.levels, hazard.hazard_curves(m, *POINTS.T, settings)[:, 0]) for m in (whole, given)]
    curves.append(their_rates(given))
    last = "" if is_whole else ", and then that on the same sample"
    print(f"{name}: PGA (g) in 50 years by faultdb and OpenQuake, with the difference{last}")
    worst = 0.0
    for poe in POES:
        motions = np.array([hazard.ground_motion(levels, rates, poe, 50) for levels, rates in curves])
        for site, (a, same, b) in zip(SITES, motions.T, strict=True):
            on_sample = "" if is_whole else f" {b / same - 1:+7.1%}"
            print(f"{site:15}{poe:3}% {a:7.3f} {b:7.3f} {b / a - 1:+7.1%}{on_sample}")
        worst = max(worst, np.nanmax(np.abs(motions[2] / motions[:2] - 1)))
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=["draft"], help="a published model, or draft")
    parser.add_argument("--whole", action="store_true", help="give OpenQuake every rupture and cell")
    parser.add_argument("--sources", nargs="+", help="only these kinds, to find where a difference lies")
    options = parser.parse_args()
    worst = max(compare(name, options.whole, options.sources) for name in options.models)
    is_met = worst <= TOLERANCE
    print(f"largest difference {worst:.1%}; within {TOLERANCE:.0%}: {'met' if is_met else 'MISSED'}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
