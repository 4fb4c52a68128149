"""The manual's example, the browsable page and GDAL, on a real server."""

import os
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from urllib.parse import urlsplit

import pyogrio
import pytest
import requests
import shapely
from axe_playwright_python.sync_playwright import Axe

from faultdb.serving.front import OF_ONE_CLIENT
from faultdb.serving.processes import WEB_PROCESSES
from tests.installation import ROOT, wait_for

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


def computing_processes(installation):
    """Those of the web server that have less call on the processor than its others."""
    web = [pid for pid, command in installation.processes().items() if "gunicorn" in command]
    niceness = {pid: os.getpriority(os.PRIO_PROCESS, pid) for pid in web}
    return [pid for pid in web if niceness[pid] > min(niceness.values())]


def test_pages_and_saves_are_answered_while_every_computation_stands_still(served):
    installation, site = served
    api, curve = f"{site.url}api/v1/", f"{site.url}api/v1/versions/1996/curves/?site=nowhere"
    token = {"Authorization": f"Bearer {installation.run('token', 'create', 'admin').strip()}"}
    stopped, burst = wait_for(lambda: computing_processes(installation)), WEB_PROCESSES * OF_ONE_CLIENT + 1
    with ThreadPoolExecutor(burst) as pool, ExitStack() as resuming:
        for pid in stopped:
            os.kill(pid, signal.SIGSTOP)
            resuming.callback(os.kill, pid, signal.SIGCONT)
        asked = [pool.submit(requests.get, curve, timeout=60) for _ in range(burst)]
        refused = next(as_completed(asked)).result()
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
        assert refused.json()["detail"].startswith("You have too many requests open")
        assert requests.get(site.url, timeout=30).status_code == 200
        forked = requests.post(
            f"{api}versions/", json={"slug": "busy", "parent": "anderson-1979"}, headers=token, timeout=30
        )
        assert forked.status_code == 201, forked.text
    answers = [each.result() for each in asked]
    assert {answer.status_code for answer in answers} - {503} == {400, 429}
    assert all("Retry-After" in answer.headers for answer in answers if answer.status_code != 400)


def test_slow_clients_hold_up_no_page(served):
    url = urlsplit(served[1].url)
    slow_body = b"POST /admin/login/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\na"
    never_closed = b"GET /method/ HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as connections:
        for start in (b"GET / HT", slow_body, never_closed) * 12:
            connections.enter_context(socket.create_connection((url.hostname, url.port))).sendall(start)
        assert requests.get(f"{served[1].url}method/", timeout=8).status_code == 200


def test_a_computing_process_that_dies_is_replaced(served):
    installation, site = served
    for pid in computing_processes(installation):
        os.kill(pid, signal.SIGKILL)
    for route in ("curves/?site=nowhere", "export/?format=none"):
        wait_for(
            lambda route=route: requests.get(f"{site.url}api/v1/versions/1996/{route}").status_code == 400
        )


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
