"""The manual's example, the browsable page and GDAL, on a real server."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pyogrio
import pytest
import requests
import shapely
from axe_playwright_python.sync_playwright import Axe

from tests.installation import ROOT

NEW_CURATOR = """
from django.contrib.auth.models import Group, User
User.objects.create_user("ada").groups.add(Group.objects.get(name="Curators"))
"""


@pytest.fixture(scope="module")
def served(new_installation):
    installation = new_installation()
    with installation.serving() as site:
        yield installation, site


def test_the_example_in_the_manual(served):
    installation, site = served
    installation.run("shell", "--command", NEW_CURATOR)
    token = installation.run("token", "create", "ada").strip()
    code, output = re.search(
        r"```python\n(.*?)```.*?```text\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL
    ).groups()
    done = subprocess.run(
        [sys.executable, "-c", code.replace("http://127.0.0.1:8000/", site.url)],
        env={"FAULTDB_TOKEN": token},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.stdout == output, done.stderr

    def add(_):
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "at-once"}
        while (reply := requests.post(sections, json=new, headers=headers)).status_code == 409:
            assert "Retry-After" in reply.headers
        return reply.status_code, reply.json()["section"]["id"]

    versions, new = f"{site.url}api/v1/versions/", {"name": "Twin", "reason": "Why."}
    requests.post(
        versions, json={"slug": "twins", "parent": None}, headers={"Authorization": f"Bearer {token}"}
    )
    sections = f"{versions}twins/sections/"
    assert set(ThreadPoolExecutor(4).map(add, range(4))) == {(201, "twin")}
    assert requests.get(sections).json()["count"] == 1


def test_no_connection_is_left_to_time_out_under_a_request(served):
    assert requests.get(f"{served[1].url}api/v1/versions/").headers["Connection"] == "close"


def test_the_page_tries_a_request(served, open_page):
    page = open_page(f"{served[1].url}api/v1/")
    operation = page.locator("#operations-sections-get_section")
    operation.get_by_text("Read a section").click()
    operation.get_by_role("button", name="Execute").click()
    assert '"name": "Raymond"' in operation.locator(".live-responses-table .highlight-code").inner_text()
    page.set_viewport_size({"width": 390, "height": 800})
    assert Axe().run(page).generate_snapshot() == ""


def test_gdal_reads_every_section(served):
    def read(address, **options):
        about, _, traces, columns = pyogrio.raw.read(address, **options)
        columns = dict(zip(about["fields"], columns, strict=True))
        assert columns["slip_rate"].dtype == float
        return dict(zip(columns["slug"], shapely.from_wkb(traces), strict=True))

    site, box = served[1].url, (-119, 33.5, -117, 34.5)
    whole = read(f"{site}api/v1/versions/fm3.1/sections.geojson")
    assert len(whole) == 313
    assert read(f"OAPIF:{site}ogc/", layer="fm3.1", PAGE_SIZE="200") == whole
    inside = {slug: trace for slug, trace in whole.items() if trace.intersects(shapely.box(*box))}
    assert 20 < len(inside) < 100
    assert read(f"OAPIF:{site}ogc/", layer="fm3.1", bbox=box) == inside
