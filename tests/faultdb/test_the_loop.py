"""The product's main job in Chromium, against `serve` with its real workers."""

import re

import pytest
from playwright.sync_api import expect

PASADENA, EUREKA = (-118.15, 34.15), (-124.2, 40.8)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def installation(new_installation):
    return new_installation()


@pytest.fixture(scope="module")
def site(installation):
    with installation.serving() as site:
        yield site
    assert installation.processes() == {}


@pytest.fixture
def admin(site, open_page):
    page = open_page(site.url + "admin/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(site.password)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("**/admin/")
    return page


def value_at(grid, lon, lat):
    west, _, _, north = grid["bounds"]
    return grid["values"][
        int((north - lat) / grid["spacing"]) * grid["columns"] + int((lon - west) / grid["spacing"])
    ]


def motions(page):
    """The page's 10%-in-50-years values at its point: the version's, then its parent's."""
    return [
        float(cell.removesuffix(" g"))
        for cell in page.locator("#site-values td:nth-child(2)").all_inner_texts()
    ]


def test_an_edit_in_the_admin_reaches_the_open_map(installation, site, admin, open_page):
    site.wait_for_map("1996")
    published = site.json("versions/1996/map.json")
    sections = installation.json("sections", "1996")

    admin.get_by_role("link", name="Fork 1996").click()
    admin.get_by_label("Name of the draft").fill("raymond-update")
    admin.get_by_role("button", name="Fork").click()
    admin.get_by_role("link", name="Raymond", exact=True).click()

    public = open_page(f"{site.url}versions/raymond-update/?site=-118.15,34.15")
    expect(public.locator("#status")).to_contain_text("Current")
    expect(public.locator("#site-values table")).to_be_visible()
    before, parent = motions(public)
    assert before == parent

    expect(admin.get_by_label("Slip rate (mm/yr)")).to_have_value("0.5")
    admin.get_by_label("Slip rate (mm/yr)").fill("1.5")
    admin.get_by_role("button", name="Save").click()
    expect(admin.get_by_text("A change needs a reason.")).to_be_visible()
    admin.get_by_label("Reason").fill("Trenching in East Pasadena")
    admin.locator(".select2-search__field").fill("marin 2000")
    admin.get_by_role("option", name=re.compile(r"Marin and others \(2000\)")).click()
    admin.get_by_role("button", name="Save").click()
    number = re.search(r"changeset (\d+)", admin.locator(".messagelist .success").inner_text())[1]

    # Nothing is done to the public page: it finds the new map by itself.
    expect(public.locator("#status")).to_contain_text(f"Current: computed from raymond-update@{number}.")
    expect(public.locator("#site-values")).to_contain_text(f"raymond-update@{number}")
    after, parent_after = motions(public)
    assert after > 1.02 * before
    assert parent_after == parent
    expect(public.locator("#site-values .scatterlayer .trace")).to_have_count(2)

    edited = site.json("versions/raymond-update/map.json")
    assert value_at(edited, *PASADENA) == pytest.approx(after, abs=0.001)
    assert value_at(edited, *EUREKA) == value_at(published, *EUREKA)
    assert site.json("versions/1996/map.json") == published
    assert installation.json("sections", "1996") == sections
    cited = installation.json("show", "raymond-update", "raymond")["references"]
    assert {"key": "marin2000", "fields": ["slip_rate"]}.items() <= cited[-1].items()
    assert f"of changeset [{number}] is finished" in (installation.home / "logs/worker.log").read_text()

    public.get_by_label("Change from 1996").check()
    expect(public.locator("#legend")).to_contain_text("Change in PGA")
    public.locator("#map").click(position={"x": 230, "y": 300})
    expect(public.get_by_label("Town, or longitude and latitude")).to_have_value(
        re.compile(r"-1[12]\d\.\d{3},3\d\.\d{3}")
    )


def test_a_trace_is_edited_on_the_offline_map(installation, site, admin):
    installation.run("fork", "1996", "traces")
    before = installation.json("show", "traces", "raymond")
    admin.goto(f"{site.url}admin/versions/traces/sections/raymond/")
    admin.locator("#trace-map[data-ready]").wait_for()
    expect(admin.locator(".town", has_text="Pasadena").first).to_be_attached()
    box = admin.get_by_title("Point 1").bounding_box()
    admin.mouse.move(box["x"] + 7, box["y"] + 7)
    admin.mouse.down()
    admin.mouse.move(box["x"] + 47, box["y"] - 10, steps=5)
    admin.mouse.up()
    admin.get_by_label("Reason").fill("Mapped farther east")
    admin.get_by_role("button", name="Save").click()
    expect(admin.locator(".messagelist .success")).to_be_visible()

    after = installation.json("show", "traces", "raymond")
    (first, *rest), (old_first, *old_rest) = (one["trace"]["coordinates"] for one in (after, before))
    assert first[0] > old_first[0]
    assert rest == old_rest
    assert after["magnitude"] > before["magnitude"]


def test_a_name_stays_text(installation, site, admin):
    name = "<img src=x onerror=alert(1)>"
    installation.run("fork", "1996", "names")
    installation.run("edit", "names", "raymond", f"name={name}", "--reason", name)
    for path in (
        "admin/versions/names/",
        "admin/timeline/raymond/",
        "admin/versions/names/review/",
        "versions/names/",
    ):
        admin.goto(site.url + path)
        expect(admin.get_by_text(name).first).to_be_visible()
        assert admin.locator("img[src=x]").count() == 0
