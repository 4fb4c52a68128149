"""The package as it is installed: from an sdist, through a wheel, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.installation import ROOT

RENDER = """
import django
from django.template.loader import get_template
from django.test import RequestFactory

django.setup()
for name in ("404.html", "admin/login.html"):
    print(get_template(name).origin.name)
print(get_template("404.html").render(request=RequestFactory().get("/nowhere")))
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_under(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Built from what the Dockerfile copies, so that the image is known to have all that it needs."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site-packages")
    for names in re.findall(r"^COPY (.+) /source/", (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE):
        for name in names.split():
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    python("-c", "from setuptools.build_meta import build_sdist; build_sdist('dist')", cwd=source)
    [sdist] = (source / "dist").iterdir()
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    python("-m", "pip", "install", *offline, "--target", target, sdist)
    return target


def test_it_holds_the_two_packages_with_the_templates_inside(installed):
    assert {path.name for path in installed.iterdir() if not path.suffix} == {"bin", "faultdb", "hazard"}
    assert not list(installed.rglob("*.pyc"))
    templates = {"templates" / path for path in files_under(ROOT / "templates")}
    assert files_under(installed / "faultdb") == files_under(ROOT / "faultdb") | templates
    assert files_under(installed / "hazard") == files_under(ROOT / "hazard")


def test_it_renders_its_own_templates_ahead_of_the_admins(installed, tmp_path):
    variables = {
        "PYTHONPATH": str(installed),
        "DJANGO_SETTINGS_MODULE": "faultdb.settings",
        "FAULTDB_HOME": str(tmp_path),
    }
    not_found, login, page = python("-B", "-c", RENDER, cwd=tmp_path, env=os.environ | variables).split(
        "\n", 2
    )
    assert not_found == str(installed / "faultdb/templates/404.html")
    assert login == str(installed / "faultdb/templates/admin/login.html")
    assert "· faultdb</title>" in page
