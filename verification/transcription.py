"""The engine's copied tables against the files in OpenSHA's archive that they were copied from.

The files are read in place, as text. Agreement shows that the figures were copied rightly, and no more.
"""

import csv
import re
from collections.abc import Mapping

import hazard
from faultdb.published import catalog, ucerf_files
from hazard.gmm import sea99
from verification import published
from verification.base import ROOT, Comparison

SEA99_SOURCE = "org/opensha/sha/imr/attenRelImpl/SEA_1999_AttenRel.java"
SEA99_COLUMNS = ("b1", "b2", "b3", "b5", "b6", "h", "sigma1", "sigma2", "sigma3")
DETECTION_FILE = f"{ucerf_files.FOLDER}/paleoRateData/pdetection2.txt"
QUARTER_WAY = 7  # the column for a trench a quarter of the way along a rupture
SITE_RATES = ("rate", "rate_p16", "rate_p84")


def _differences(name: str, ours: Mapping[str, float], theirs: Mapping[str, float]) -> Comparison:
    """A value that only one side has is infinitely wrong."""
    errors = {
        place: ours[place] - theirs[place] if place in ours and place in theirs else float("inf")
        for place in {**ours, **theirs}
    }
    return Comparison.of(name, errors, 0)


def _table(name: str) -> list[dict[str, str]]:
    lines = (ROOT / "hazard" / "recipes" / "ucerf3" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def compare_sea99() -> Comparison:
    ours = {
        f"{period:g} s, {column}": value
        for period, row in sea99.COEFFICIENTS.items()
        for column, value in row.items()
    }
    theirs: dict[str, float] = {}
    text = published.ARCHIVES.opensha(SEA99_SOURCE).decode("latin-1")
    # A row is a name and then ten numbers, of which the first is the period.
    for row in re.findall(r"new SEA_1999_AttenRelCoefficients\([^;]*?((?:,\s*-?[\d.]+){10})\);", text):
        period, *values = map(float, row.split(",")[1:])
        theirs |= {f"{period:g} s, {name}": value for name, value in zip(SEA99_COLUMNS, values, strict=True)}
    return _differences("SEA99's coefficients", ours, {key: theirs[key] for key in theirs if key in ours})


def compare_detection() -> Comparison:
    ours = {f"M {row['magnitude']}": float(row["chance"]) for row in _table("detection.csv")}
    rows = (line.split() for line in published.ARCHIVES.opensha(DETECTION_FILE).decode().splitlines()[1:])
    theirs = {f"M {row[0]}": float(row[QUARTER_WAY]) for row in rows if row}
    return _differences("The chance that a trench records a rupture", ours, theirs)


def _rupture_set(version: str) -> hazard.SourceRecord:
    return catalog.state(version, published.ARCHIVES).sources["ucerf3-ruptures"].source


def compare_sites(version: str) -> Comparison:
    """A row of ours belongs to the fault model in which its section has the row's count of subsections."""
    counts = {slug: count for slug, count, _ in _rupture_set(version).parameters["subsections"]}
    ours = {
        f"{row['name']}, {row['section']} {row['subsection']}, {name}": float(row[name])
        for row in _table("paleoseismic_sites.csv")
        if counts.get(row["section"]) == int(row["subsections"])
        for name in SITE_RATES
    }
    theirs = {
        f"{site.name}, {site.section} {site.values['subsection']}, {name}": site.values[name]
        for site in catalog.read(version, published.ARCHIVES).sites
        if site.kind == "paleoseismic"
        for name in SITE_RATES
    }
    return _differences(f"The paleoseismic sites of {version}", ours, theirs)


def comparisons() -> list[Comparison]:
    return [compare_sea99(), compare_detection(), compare_sites("fm3.1"), compare_sites("fm3.2")]
