"""A reader's usual questions, each in three actions or fewer, and axe on every public page.

One server in this process serves them all. It has no workers: its maps are coarse, and computed beforehand.
"""

import os
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connection, connections
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect
from pytest_django.live_server_helper import LiveServer

from faultdb.faults.selectors.states import find_state
from faultdb.products.areas import Area
from faultdb.runs import dispatch, services

DESKTOP, PHONE = {"width": 1366, "height": 850}, {"width": 375, "height": 740}
MAPS = (("fm3.1", "PGA"), ("1996", "PGA"), ("1996", "SA1.0"), ("2002", "PGA"))
# Lists are narrowed where they can be, since axe takes as long as a page is large.
PAGES = (
    "?site=Pasadena",
    "search/?q=Raymond+trench",
    "sections/?search=canyon",
    "versions/1996/?search=raymond&county=Los+Angeles&site=Pasadena",
    "versions/anderson-1979/?search=garlock",
    "versions/fm2.1/sections/raymond/",
    "versions/1996/sources/raymond/",
    "versions/1996/cite/",
    "versions/anderson-1979/observations/",
    "versions/anderson-1979/checks/",
    "versions/fm3.1/forecast/?fault=hayward",
    "compare/?a=1996&b=2002&search=raymond&site=Pasadena",
    "hazard/?site=Pasadena&version=1996",
    "runs/",
    "runs/{run}/",
    "references/?search=marin",
    "references/marin2000/",
    "activity/",
    "method/",
    "versions/1969/",
)
SETTLED = (
    """() => !document.querySelector(".htmx-request, .htmx-settling, .waiting, .map:not([data-ready])")"""
)
FITS = "() => document.documentElement.scrollWidth <= innerWidth"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def url(copy_of_store, django_db_blocker):
    name = copy_of_store()
    with pytest.MonkeyPatch.context() as patch, django_db_blocker.unblock():
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # playwright leaves an event loop running
        patch.setattr(services, "default_area", lambda _: Area(0.5))
        patch.setattr(dispatch, "_send", lambda *_: None)
        connections.close_all()
        patch.setitem(connection.settings_dict, "NAME", name)
        for version, imt in MAPS:
            services.finish_run(services.ensure_map(find_state(version), imt))
        server = LiveServer("127.0.0.1")
        yield f"{server.url}/"
        server.stop()
        connections.close_all()


def search(page, words):
    page.get_by_role("combobox", name="Search for a fault").fill(words)


def violations(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then((results) => results.violations)")
    return [(one["id"], node["html"]) for one in found for node in one["nodes"]]


def test_the_hazard_in_a_town_by_keyboard_and_at_a_click(url, open_page):
    page = open_page(url)
    expect(page.locator(".advice")).to_contain_text("Use this one, fm3.1")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 313 sections")
    expect(page.locator(".contour").first).to_be_attached()

    search(page, "Santa Monica")
    expect(page.get_by_role("option").first).to_contain_text("The hazard in this town")
    assert violations(page) == []
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#site-values")).to_contain_text(re.compile(r"Santa Monica\s+0\.4\d\d g PGA, 10%"))
    expect(page).to_have_url(re.compile(r"site=Santa\+Monica&view=-118\.49"))

    page.locator("#map").click(position={"x": 500, "y": 300})
    expect(page.locator("#site-values h2")).to_have_text(re.compile(r"34\.\d+° N, 118\.\d+° W"))
    onward = page.get_by_role("link", name="Curves, spectra and faults here")
    expect(onward).to_have_attribute("href", re.compile(r"/hazard/\?site=-118.*version=fm3\.1"))


def test_why_a_slip_rate_changed(url, open_page):
    page = open_page(url)
    search(page, "Raymond")
    page.get_by_role("group", name="Faults").get_by_role("option").first.click()
    change = page.locator("#timeline tr", has_text="slip rate 0.5 → 1.5 mm/yr")
    expect(change).to_contain_text("after the trench study of Marin and others (2000)")
    expect(change).to_be_in_viewport()


def test_the_chance_of_a_large_earthquake_on_the_hayward_fault(url, open_page):
    page = open_page(url)
    search(page, "Hayward fault")
    page.get_by_role("group", name="Faults").get_by_role("option").first.click()
    page.get_by_role("link", name="Chance of a large earthquake").click()
    expect(page.locator("#forecast")).to_contain_text(
        re.compile(r"M 6\.7.*The whole Hayward.*3\d\.\d%", re.DOTALL)
    )
    expect(page.locator("#forecast table")).to_be_in_viewport()


def test_explore_keeps_the_measure_and_return_period_and_refines_a_small_view(url, open_page):
    page = open_page(url + "versions/1996/?search=raymond&view=-118.15,34.15,12&site=Pasadena")
    page.get_by_label("Measure").select_option("SA1.0")
    page.get_by_label("Return period").select_option("2")
    page.reload()
    expect(page.locator("#legend")).to_contain_text("SA at 1.0 s (g), 2% in 50 years")
    expect(page.locator("#caption")).to_contain_text("SA1.0 (g), 2% in 50 years")
    expect(page.locator("#legend")).to_contain_text("points 0.005° apart")
    expect(page.locator(".motions")).to_contain_text("SA1.0 in 50 years")
    page.locator("#map").hover()
    computed = page.locator(".motions td").last.inner_text()
    assert float(page.locator(".readout").inner_text()[:-2]) == pytest.approx(float(computed[:-2]), rel=0.03)


def test_axe_finds_nothing_and_no_page_is_wider_than_its_screen(url, open_page):
    """axe is slow, so pages take the two widths in turn, unless FAULTDB_TEST_EXAMPLES is set."""
    page, found = open_page("about:blank"), {}
    run = page.request.get(url + "versions/1996/status.json").json()["map"]["run"]
    for number, address in enumerate(PAGES):
        page.set_viewport_size(DESKTOP)
        is_found = page.goto(url + address.format(run=run)).ok
        assert is_found == ("1969" not in address), address
        page.wait_for_function(SETTLED, polling=100)  # and not by drawing sixty frames a second
        for screen in (DESKTOP, PHONE):
            page.set_viewport_size(screen)
            is_checked = "FAULTDB_TEST_EXAMPLES" in os.environ or screen is (DESKTOP, PHONE)[number % 2]
            if problems := violations(page) if is_checked else []:
                found[address, screen["width"]] = problems
            try:  # a plot takes a moment to follow the window
                page.wait_for_function(FITS, polling=100, timeout=10_000)
            except PlaywrightTimeout:
                found[address, screen["width"]] = [*problems, "too wide"]
    assert found == {}
    open_page.problems[:] = [said for said in open_page.problems if "status of 404" not in said]
