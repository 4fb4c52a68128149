"""Each page's main task in Chromium, against `serve`.

`open_page` fails a test on a console error, or on a request that leaves the server.
"""

import csv
import re

import pytest
from playwright.sync_api import expect

MARKUP, FORMULA = "<script>alert(1)</script><img src=x><b>bold</b>", "=1+1"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site(new_installation):
    installation = new_installation()
    edits = [
        ("fork", "1996", "draft"),
        ("edit", "draft", "raymond", "slip_rate=1.5", f"name={MARKUP}", "--reason", MARKUP),
        ("edit", "draft", "verdugo", "slip_rate=3", f"name={FORMULA}", "--reason", "A faster Verdugo"),
    ]
    installation.run(
        "shell", "-c", f"from django.core import management\nfor e in {edits}: management.call_command(*e)"
    )
    with installation.serving() as site:
        yield site


def listed(page):
    return page.locator("#list tr[data-slug]:visible")


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    with download.value.path().open() as file:
        return list(csv.DictReader(file))


def download_from_menu(page, name="CSV"):
    page.locator("summary", has_text="Download").click()
    return downloaded(page, page.get_by_role("link", name=name, exact=True))


def drawn(page, selector):
    plot = page.locator(f"{selector} .plot").first
    plot.scroll_into_view_if_needed()
    expect(plot.locator(".main-svg").first).to_be_attached()
    return plot


def test_explore(site, open_page):
    page = open_page(site.url + "versions/1996/")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 174 sections")
    expect(page.locator("#legend")).to_contain_text("PGA (g)")
    expect(page.locator(".town", has_text="San Francisco")).to_be_attached()

    page.get_by_text("Filters").click()
    page.get_by_label("reverse").check()
    page.get_by_label("County").select_option("Los Angeles")
    page.wait_for_url("**county=Los+Angeles*")
    page.get_by_role("button", name="Slip").click()
    expect(page.locator("th[aria-sort=ascending]")).to_contain_text("Slip")
    page.get_by_role("button", name="Slip").click()
    expect(page.locator("th[aria-sort=descending]")).to_contain_text("Slip")
    shown = listed(page).evaluate_all("rows => rows.map(row => row.dataset.slug)")
    assert 3 < len(shown) < 20
    expect(page.locator("#map")).to_have_attribute("aria-label", f"Map of {len(shown)} sections")
    assert {row["slug"] for row in download_from_menu(page)} == set(shown)

    page.get_by_label("By mechanism").check()
    page.get_by_label("Dipping planes").check()
    page.get_by_label("Zone polygons").check()
    expect(page.locator("#no-zones")).to_be_visible()
    shared = open_page(page.url)
    assert listed(shared).evaluate_all("rows => rows.map(row => row.dataset.slug)") == shown
    expect(shared.locator("#fault-keys")).to_contain_text("strike-slip")
    expect(shared.get_by_label("Dipping planes")).to_be_checked()

    shared.locator("summary", has_text="Version").click()
    shared.get_by_role("link", name="UCERF2 fault model 2.1").click()
    expect(shared.locator("#status")).to_contain_text("has no hazard")
    expect(shared.get_by_label("County")).to_have_value("Los Angeles")


def test_the_table_and_the_map_are_linked(site, open_page):
    page = open_page(site.url + "versions/fm2.1/")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 243 sections")
    page.locator("tr[data-slug=birch-creek] td").first.click()
    page.wait_for_url(re.compile("section=birch-creek.*view=-118"))
    page.get_by_text("Filters").click()
    page.get_by_label("Only those in the map's view").check()
    expect(page.locator("#count")).to_contain_text(re.compile(r"\b\d\d? of 243"))
    expect(page.locator("tr.chosen")).to_contain_text("Birch Creek")

    lon, lat = site.json("api/v1/versions/1996/sections/raymond/")["geometry"]["coordinates"][1]
    page.goto(f"{site.url}versions/draft/?view={lon},{lat},11")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 174 sections")
    page.locator("#map").click()
    expect(page.locator("tr.chosen")).to_have_attribute("data-slug", "raymond")
    expect(page.locator("tr.chosen")).to_be_in_viewport()
    page.locator(".leaflet-popup").get_by_role("link", name=MARKUP).click()
    expect(page.locator("h1")).to_have_text(MARKUP)


def test_explore_by_keyboard(site, open_page):
    page = open_page(site.url + "versions/1996/")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 174 sections")

    def tab_to(locator):
        for _ in range(25):
            page.keyboard.press("Tab")
            if locator.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab does not reach {locator}")

    tab_to(page.get_by_label("Search by any past name"))
    page.keyboard.type("rose canyon")
    expect(listed(page)).to_have_count(1)
    tab_to(page.get_by_role("button", name="Length"))
    page.keyboard.press("Enter")
    expect(page.locator("th[aria-sort] button", has_text="Length")).to_be_focused()
    tab_to(page.get_by_role("link", name="Rose Canyon"))
    page.keyboard.press("Space")
    tab_to(page.locator("#map"))
    page.keyboard.press("Enter")
    expect(page.locator("#site-values .motions")).to_contain_text(re.compile(r"0\.\d{3} g"))
    expect(page).to_have_url(re.compile(r"site=-117\.\d+,32\.\d+"))


def test_section(site, open_page):
    page = open_page(site.url + "sections/?search=canyon")
    page.get_by_role("link", name="Rose Canyon", exact=True).first.click()
    page.get_by_role("link", name="fm3.1", exact=True).click()
    expect(page.locator("#values")).to_contain_text("Dawson and Weldon (2013)")
    page.locator("#map[data-ready]").wait_for()
    page.locator("#trace-keys input").first.uncheck()
    expect(drawn(page, "#solid").locator("canvas").first).to_be_attached()
    expect(drawn(page, "#rates").locator(".scatterlayer .trace")).to_have_count(2)
    expect(drawn(page, "#along-strike")).to_contain_text("NeoKinema")
    expect(drawn(page, "#timeline").locator(".point")).to_have_count(7)
    assert [row["slug"] for row in download_from_menu(page)] == ["rose-canyon"]
    page.get_by_role("link", name="1996", exact=True).click()
    expect(page.locator("#values")).to_contain_text("Slip rate rank")


def test_compare(site, open_page):
    page = open_page(site.url + "compare/?a=1996&b=1996")
    expect(page.get_by_text("do not differ")).to_be_visible()
    page.get_by_label("To", exact=True).select_option("draft")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 2 sections")
    expect(page.locator("#legend")).to_contain_text("÷ PGA in 1996@")
    page.get_by_label("Search the differences").fill("verdugo")
    expect(listed(page)).to_have_text([re.compile("slip rate 0.5 → 3 mm/yr.*A faster Verdugo", re.DOTALL)])

    page.locator("#map").click(position={"x": 330, "y": 470})
    expect(page.locator(".causes tbody a")).to_have_count(2)
    expect(drawn(page, "#site-values").locator(".scatterlayer .trace")).to_have_count(2)
    after, before = (float(cell[:-2]) for cell in page.locator(".motions td:nth-child(2)").all_inner_texts())
    assert after > before
    page.mouse.move(
        *(page.locator("#map").bounding_box()[axis] + at for axis, at in (("x", 331), ("y", 471)))
    )
    assert float(page.locator(".readout").inner_text()[:-1]) == pytest.approx(after / before, abs=0.04)


def test_hazard_at_a_site(site, open_page):
    page = open_page(site.url + "hazard/?version=1996")
    page.get_by_label("Town, or longitude and latitude").fill("Sacramento")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Hazard at Sacramento")
    page.get_by_label("2002").check()
    expect(page.locator("#curves tbody tr")).to_have_count(2)
    page.get_by_label("NEHRP soil class").select_option("D")
    expect(page.locator("#curves")).to_contain_text("on D")
    expect(drawn(page, "#curves").locator(".scatterlayer .trace")).to_have_count(2)
    expect(drawn(page, "#spectra")).to_contain_text("2002, class D")
    page.locator("#deaggregation").get_by_role("link", name="1996", exact=True).click()
    expect(page.locator("#deaggregation")).to_contain_text("In 1996, PGA exceeds")
    expect(page).to_have_url(re.compile("site=Sacramento.*version=2002.*soil=D.*of=1996"))
    assert drawn(page, "#deaggregation").locator(".point").count() > 10
    curves = downloaded(page, page.get_by_role("link", name="Download the curves"))
    assert {row["model"].partition("@")[0] for row in curves} == {"1996", "2002"}

    expect(page.locator("#risk-targeted")).to_contain_text("In 2002, the motion that gives a 1% chance")
    plots = page.locator("#answer .plot")
    expect(page.locator("#sensitivity .main-svg").first).to_be_attached()  # with no scrolling to it
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("#question")).to_be_hidden()
    expect(page.locator("#spectra tbody tr").first).to_be_visible()
    widths = plots.evaluate_all("all => all.map((plot) => plot.querySelector('svg').clientWidth)")
    assert widths == [660] * 8
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")

    page.locator("#map").click()
    expect(page.locator("h1")).to_have_text(re.compile(r"Hazard at -1[12]\d\.\d+, 3\d"))
    page.go_back()
    expect(page.locator("h1")).to_have_text("Hazard at Sacramento")


def test_runs(site, open_page):
    page = open_page(site.url + "runs/")
    page.get_by_role("link", name="Sign in to start a run").click()
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(site.password)
    page.get_by_role("button", name="Log in").click()

    page.get_by_label("Spacing").fill("0.012")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#outcome")).to_contain_text(re.compile(r"Running: \d+ of \d+ tiles"))
    page.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Retry").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#outcome")).to_contain_text("Cancelled")

    page.get_by_role("link", name="← Runs").click()
    page.get_by_label("Version", exact=True).select_option("draft")
    page.get_by_label("Region").select_option("Orange")
    page.get_by_label("SA1.0").check()
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#outcome")).to_contain_text("Current: computed from draft@")
    pga = download_from_menu(page)
    page.get_by_label("Intensity measure").select_option("SA1.0")
    expect(page.locator("#legend")).to_contain_text("SA1.0 (g)")
    assert download_from_menu(page) != pga
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("link", name="Sign in")).to_be_visible()


def test_references(site, open_page):
    page = open_page(site.url + "references/")
    page.get_by_label("Search the references").fill("marin raymond")
    expect(page.locator("#references li")).to_have_count(1)
    expect(page).to_have_url(re.compile("search=marin"))
    page.get_by_role("link", name="Marin and others (2000)").click()
    page.locator("#support").get_by_role("link", name="Raymond").first.click()
    expect(page.locator("#values")).to_contain_text("1.5 mm/yr")

    page.goto(site.url + "references/")
    page.get_by_role("link", name="2002", exact=True).click()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy").last.click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").startswith("@techreport{cao2003")


def test_names_stay_text_everywhere_and_pages_fit_a_phone(site, open_page):
    page = open_page("about:blank")
    page.on("dialog", lambda dialog: open_page.problems.append("a script ran"))
    page.set_viewport_size({"width": 375, "height": 740})
    for path, place in {
        "versions/draft/?search=raymond": "#list",
        "versions/draft/sections/raymond/": "#timeline",
        "versions/draft/sections/hollywood/": "#solid",
        "sections/?search=ray": "main",
        "compare/?a=1996&b=draft&site=Pasadena": ".causes",
        "hazard/?site=Pasadena&version=draft": "#deaggregation",
    }.items():
        page.goto(site.url + path)
        expect(page.locator(place)).to_contain_text(MARKUP)
        assert page.locator("img[src=x], body script, b:text-is('bold')").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 375, path
    sources = downloaded(page, page.get_by_role("link", name="Download all bins and sources"))
    assert {MARKUP, f"'{FORMULA}"} <= {row["name"] for row in sources}
    page.goto(site.url + "versions/draft/?search=verdugo")
    expect(listed(page)).to_contain_text(FORMULA)
    assert download_from_menu(page)[0]["name"] == f"'{FORMULA}"


def test_failures_are_said_and_recovered_from(site, open_page):
    page = open_page(site.url + "versions/draft/")
    expect(page.locator("#status")).to_contain_text("Current")
    point = page.get_by_label("Town, or longitude and latitude")
    point.fill("34.15,-118.15")
    point.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("look swapped")

    page.context.set_offline(True)
    expect(page.locator("#status")).to_contain_text("may be stale. The server could not be reached")
    point.fill("Pasadena")
    point.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("could not be reached")
    page.context.set_offline(False)
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".motions")).to_contain_text("draft@")
    expect(page.locator("#status")).to_contain_text("Current")
    open_page.problems[:] = [
        said for said in open_page.problems if not re.match("Failed to load|htmx:", said)
    ]


def test_a_busy_server_is_waited_for(site, open_page):
    page = open_page(site.url + "method/")
    for address in ("**/rates/", "**/faults.json"):
        page.route(address, lambda route: route.fulfill(status=503, headers={"Retry-After": "1"}))
    page.goto(site.url + "versions/1996/sections/raymond/")
    part, notice = page.locator("[hx-get='rates/']"), page.locator("#server-busy")
    expect(notice).to_contain_text("The server is busy. Waiting")
    expect(part).to_contain_text("The server is busy. Waiting")
    page.unroute_all()
    expect(part.locator(".plot")).to_be_attached()
    expect(notice).to_have_count(0)
    expect(part).not_to_contain_text("busy")
    open_page.problems[:] = [problem for problem in open_page.problems if "503" not in problem]


def test_study_sites_and_zones_are_layers(site, open_page):
    """Last, because opening fm3.1 sets the worker computing its map."""
    page = open_page(site.url + "versions/fm3.1/?search=raymond&layer=none&with=zones&with=sites")
    expect(page.locator("#status")).to_contain_text(
        re.compile("Computing fm3.1|waiting for a worker|Current")
    )
    sites = site.json("versions/fm3.1/sites.json")["features"]
    lon, lat = next(
        one["geometry"]["coordinates"] for one in sites if one["properties"]["name"] == "Eaton Wash"
    )
    page.goto(f"{page.url}&view={lon},{lat},11")
    expect(page.locator("#map")).to_have_attribute("aria-label", "Map of 1 section")
    page.locator("#map").hover()
    expect(page.locator(".leaflet-tooltip")).to_have_text("Eaton Wash · slip-rate site")
