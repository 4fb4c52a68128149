"""A made-up model, added to a copy of the package as a real one would be, against a sum done by hand."""

import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import truncnorm

import hazard
from hazard.sources.gmm_set import epistemic_branches
from tests.hazard.fault_system import System
from tests.installation import ROOT

# Unlike the NGA-West2 models, it takes rakes from 60 to 100 as reverse, and has a very wide sigma at 1 s.
COEFFICIENTS = "# Made up\nperiod,a,b,c,reverse,sigma\n0,0.4,0.6,-1.1,0.9,0.55\n1,-0.5,0.9,-0.9,0.9,1.3\n"
MODEL = '''"""A made-up model."""

from collections import namedtuple

from hazard.elementwise import log, where
from hazard.gmm.base import Prediction
from hazard.gmm.nga import Inputs, compiled_model

Row = namedtuple("Row", "period a b c reverse sigma")


def formula(c: Row, pga: Row, s: Inputs) -> Prediction:
    style = where((s.rake >= 60) & (s.rake <= 100), c.reverse, 0.0)
    return c.a + c.b * (s.magnitude - 6) + c.c * log(s.rrup + 6) + style, c.sigma


MODEL = compiled_model("MadeUp", "No one", formula, Row, vs30_range=(150, 1500))
'''
LIBRARY = """
import json, pickle, sys
import hazard
from hazard.calc.vector_loops import prediction_loop
from hazard.gmm.madeup import MODEL

records, sites, options = pickle.load(sys.stdin.buffer)
curves = {}
for name, each in records.items():
    for gmm in ("MadeUp", None):
        settings = hazard.Settings(gmm=gmm, **options)
        curves[f"{name} {gmm}"] = hazard.hazard_curves(hazard.build_model(*each), *sites, settings)
print(json.dumps({"compiled": len(prediction_loop(MODEL.equation).signatures)} | curves, default=list))
"""
API = """
import sys, django
django.setup()
from django.test import Client
print(Client(HTTP_HOST="localhost").get(sys.argv[1]).content.decode())
"""
SITES = System.lons, System.lats
OPTIONS = {"imts": ("PGA", "SA1.0"), "levels": (0.01, 0.03, 0.1, 0.3)}
SECTIONS = list(System.sections.values())
RECORDS = {
    "fault": ("2002", SECTIONS),
    "grid": ("ucerf3", SECTIONS, [System.grid]),
    "rupture set": ("ucerf3", SECTIONS, [System.ruptures]),
}


def by_hand(model, lons, lats, branches=lambda scenario: [(1.0, 0.0)]):
    out = np.zeros((len(lons), 2, len(OPTIONS["levels"])))
    for curves, lon, lat in zip(out, lons, lats, strict=True):
        for batch in (b for source in model.sources for b in source.ruptures(lon, lat, hazard.Settings())):
            s = batch.scenario
            for curve, (a, b, c, sigma) in zip(
                curves, [(0.4, 0.6, -1.1, 0.55), (-0.5, 0.9, -0.9, 1.3)], strict=True
            ):
                ln_median = (
                    a + b * (s.magnitude - 6) + c * np.log(s.rrup + 6) + 0.9 * (abs(s.rake - 80) <= 20)
                )
                for weight, shift in branches(s):
                    epsilons = (np.log(OPTIONS["levels"]) - (ln_median + shift)[:, None]) / sigma
                    curve += weight * batch.rates @ truncnorm.sf(epsilons, -np.inf, 3)
    return out


def assert_close(ours, expected):
    """Within 1% in rate, which is about 0.3% in ground motion."""
    assert expected.max() > 1e-3
    np.testing.assert_allclose(ours, expected, rtol=0.01, atol=2e-7)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python on a copy of `hazard` that has the model, which is also the fifth of UCERF3's mix."""
    folder = tmp_path_factory.mktemp("package")
    package = shutil.copytree(ROOT / "hazard", folder / "hazard")
    (folder / "faultdb").symlink_to(ROOT / "faultdb")
    (package / "gmm/madeup.py").write_text(MODEL)
    (package / "gmm/madeup.csv").write_text(COEFFICIENTS)
    for file in (package / "gmm/__init__.py", package / "sources/gmm_set.py"):
        file.write_text(file.read_text().replace('"CY14"', '"CY14", "MadeUp"'))

    def run(*arguments, **options):
        command = [sys.executable, *arguments]
        return json.loads(subprocess.check_output(command, cwd=folder, **options))

    return run


@pytest.fixture(scope="module")
def computed(python):
    return python("-c", LIBRARY, input=pickle.dumps((RECORDS, SITES, OPTIONS)))


def test_it_is_compiled_with_no_more_work(computed):
    assert computed["compiled"] == 1


@pytest.mark.parametrize("name", RECORDS)
def test_alone(computed, name):
    assert_close(computed[f"{name} MadeUp"], by_hand(hazard.build_model(*RECORDS[name]), *SITES))


@pytest.mark.parametrize("name", ["grid", "rupture set"])
def test_as_the_fifth_of_a_mix(computed, name):
    model = hazard.build_model(*RECORDS[name])
    four = hazard.hazard_curves(model, *SITES, hazard.Settings(**OPTIONS), plain=True)
    assert_close(computed[f"{name} None"], 0.8 * four + 0.2 * by_hand(model, *SITES, epistemic_branches))


def test_through_the_command_and_the_api(python, installation, v1996):
    expected, levels = by_hand(v1996.model, [-118.25], [34.05])[0, 0], ",".join(map(str, OPTIONS["levels"]))
    arguments = ["curve", "1996", "--gmm", "madeup", "--levels", levels, "--site=-118.25,34.05"]
    printed = python("-m", "faultdb", *arguments, "--format", "json", env=installation.environment)
    url = f"/api/v1/versions/1996/curves/?site=-118.25,34.05&gmm=MadeUp&levels={levels}"
    served = python("-c", API, url, env=installation.environment)
    assert_close([row["annual_rate"] for row in printed], expected)
    assert served["results"] == printed
