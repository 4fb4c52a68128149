"""Drawing and reviewing, on a served installation."""

import pytest
from playwright.sync_api import expect

PASSWORD = "a long enough password"
ADMIN = f"""
from django.contrib.auth.models import User
User.objects.create_superuser("admin", password="{PASSWORD}")
"""


@pytest.fixture(scope="module")
def installation(new_installation):
    """Made before the browser starts, whose event loop Django will not share."""
    return new_installation()


def click_at(page, *places):
    """At shares of the map's width and height."""
    page.wait_for_selector("#drawing[data-ready]")
    box = page.locator("#drawing").bounding_box()
    for x, y in places:
        page.click("#drawing", position={"x": x * box["width"], "y": y * box["height"]})


def test_a_region_is_drawn_and_a_reviewer_sees_what_stands_out(installation, open_page):
    with installation.serving_pages(ADMIN) as url:
        page = open_page(f"{url}versions/fm2.1/checks/")
        page.get_by_text("Draw a region").click()
        click_at(page, (0.3, 0.6), (0.8, 0.6), (0.8, 0.95), (0.3, 0.95))
        page.get_by_text("Draw a transect").click()
        click_at(page, (0.7, 0.5), (0.3, 0.75))
        page.get_by_role("button", name="Check").click()
        expect(page.locator("#check-transects")).to_contain_text("Transect A sums to", timeout=120_000)
        expect(page.locator("#check-budget")).to_contain_text("in the drawn region")
        assert page.locator("#check-budget img").evaluate("image => image.naturalWidth") > 0
        assert "transects=" in page.url

        page.goto(f"{url}admin/login/")
        page.fill("#id_username", "admin")
        page.fill("#id_password", PASSWORD)
        page.click("[type=submit]")
        installation.run("fork", "anderson-1979", "draft")
        page.goto(f"{url}admin/versions/draft/sources/")
        page.get_by_text("Add a strain zone").click()
        page.get_by_text("Draw it on the map").click()
        click_at(page, (0.55, 0.5), (0.6, 0.5), (0.6, 0.6))
        for name, value in {
            "name": "East",
            "strain_rate": "3e-8",
            "max_magnitude": "7.5",
            "reason": "GPS",
        }.items():
            page.fill(f"#id_{name}", value)
        expect(page.locator("#effects")).to_contain_text("East has a moment rate of", timeout=60_000)
        page.get_by_role("button", name="Save").click()
        expect(page.locator(".messagelist")).to_contain_text("East has a moment rate of", timeout=60_000)

        page.goto(f"{url}admin/versions/draft/geology/offset/")
        page.select_option("#id_section", label="Chino")
        for name, value in {"offset": "70", "age": "10000", "reason": "A terrace"}.items():
            page.fill(f"#id_{name}", value)
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="Review", exact=True).click()
        expect(page.locator("#standouts")).to_contain_text("Chino slips 7 mm/yr", timeout=120_000)
        plots = page.locator("#model-checks img")
        assert plots.count() > 0
        expect(page.locator("#model-checks img[src]")).to_have_count(0)
        page.get_by_text("Plots and tables").click()
        expect(plots.last).to_be_visible(timeout=120_000)
        page.wait_for_function("image => image.naturalWidth > 0", arg=plots.last.element_handle())
