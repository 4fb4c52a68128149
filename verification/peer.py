"""The PEER cases (Report 2018/03) of Set 1, and Set 2 cases 2 and 3, against the results of nshmp-haz.

Only the public names of `hazard` are used.
"""

import csv
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

import hazard
from verification.base import SHARED, Comparison

FOLDER = SHARED / "verification" / "peer"
CASES = (
    *(f"Set1-Case{case}" for case in (1, 2, 3, 4, 5, 6, 7, "8a", "8b", "8c", 10, 11)),
    *(f"Set2-Case{case}{model}" for case in (2, 3) for model in "abcd"),
)
MODELS = {"SADIGH_97": "Sadigh97", "ASK_14": "ASK14", "BSSA_14": "BSSA14", "CB_14": "CB14", "CY_14": "CY14"}
LIMIT = 0.05
MIN_RATE = 1e-5


def _points(text: str) -> tuple[tuple[float, float], ...]:
    return tuple((float(lon), float(lat)) for lon, lat, _ in (point.split(",") for point in text.split()))


def _model(folder: Path, options: dict[str, Any]) -> hazard.SourceModel:
    gmm = MODELS[ElementTree.parse(next(folder.glob("*/gmm.xml"))).find(".//Model").get("id")]
    source = ElementTree.parse(next(folder.glob("*/source.xml"))).find("Source")
    mfd = source.find("IncrementalMfd").attrib
    earthquakes = json.loads(mfd.get("mags") or mfd["m"]), json.loads(mfd.get("rates") or mfd["rate"]), gmm
    if (border := source.find("Border")) is not None:
        spacing = float(options["areaGridScaling"].removeprefix("UNIFORM_").replace("P", "."))
        depths = re.findall(r"([\d.]+):([\d.]+)", source.find("SourceProperties").get("magDepthMap"))
        layers = (
            hazard.area_source(
                "area", _points(border.text), *earthquakes, depth=float(depth), spacing=spacing
            )
            for depth, _ in depths
        )
        return hazard.SourceModel(tuple(layers), tuple(float(weight) for _, weight in depths))
    geometry = source.find("Geometry")
    top, dip, rake, width = (float(geometry.get(name)) for name in ("depth", "dip", "rake", "width"))
    bottom, trace = top + width * math.sin(math.radians(dip)), _points(geometry.find("Trace").text)
    fault = hazard.fault_source(
        hazard.Section("fault", trace=trace, dip=dip, rake=rake, upper_depth=top, lower_depth=bottom),
        *earthquakes,
        rupture_area=(lambda magnitude: 10 ** (magnitude - 4)) if mfd["floats"] == "true" else None,
        area_sigma=0.25 if options["ruptureVariability"] else 0.0,
        step=options["surfaceSpacing"],
    )
    return hazard.SourceModel((fault,))


def _settings(folder: Path, options: dict[str, Any]) -> hazard.Settings:
    truncations = {"NONE": 0, "TRUNCATION_OFF": None, "TRUNCATION_UPPER_ONLY": options.get("truncationLevel")}
    site = next(csv.DictReader((folder / "sites.csv").read_text().splitlines(), skipinitialspace=True))
    return hazard.Settings(
        levels=options["defaultImls"],
        truncation=truncations[options["exceedanceModel"]],
        max_distance=500,
        vs30=float(site.get("vs30", 760)),
        vs30_measured=site.get("vsInf") == "false",
        z1p0=site.get("z1p0"),  # type: ignore[arg-type]
        z2p5=site.get("z2p5"),  # type: ignore[arg-type]
    )


def curves(case: str) -> tuple[list[str], hazard.Settings, np.ndarray, np.ndarray]:
    """Return the sites' names, the settings, and our annual rates and theirs as [site, level]."""
    folder = FOLDER / "models" / case
    config = json.loads((folder / "config.json").read_text())
    settings = _settings(folder, config["hazard"])
    rows = list(csv.reader((FOLDER / "results" / f"{case}.csv").read_text().splitlines()))[1:]
    values = np.array([row[1:] for row in rows], dtype=float)
    ours = hazard.hazard_curves(_model(folder, config["model"]), values[:, 0], values[:, 1], settings)
    return [row[0].rpartition("-")[2] for row in rows], settings, ours[:, 0], -np.log1p(-values[:, 2:])


def compare(case: str) -> Comparison:
    """Every rate above 1e-5 is compared, on the steps of zero-sigma curves too."""
    sites, settings, ours, theirs = curves(case)
    errors = {
        f"{sites[site]}, {settings.levels[level]:g} g": ours[site, level] / theirs[site, level] - 1
        for site, level in np.argwhere(np.maximum(ours, theirs) > MIN_RATE)
    }
    return Comparison.of(f"PEER {case.replace('Set', 'Set ').replace('-Case', ', case ')}", errors, LIMIT)


def comparisons() -> list[Comparison]:
    return [compare(case) for case in CASES]
