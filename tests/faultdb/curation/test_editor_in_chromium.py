"""The trace editor, and the question before unsaved changes are left."""

import pytest
from playwright.sync_api import expect

from tests.faultdb.curation.browsing import fork, sign_in

expect.set_options(timeout=60_000)


def points(page):
    return page.locator("#id_trace").input_value()[12:-1].split(", ")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, handle, to):
    page.mouse.move(*middle(handle))
    page.mouse.down()
    page.mouse.move(*to, steps=3)
    page.mouse.up()


def type_point(page, longitude, latitude):
    page.get_by_label("Longitude", exact=True).click()
    page.get_by_label("Longitude", exact=True).fill(longitude)
    page.get_by_label("Latitude", exact=True).fill(latitude)
    page.keyboard.press("Enter")


@pytest.fixture
def page(admin_url, open_page):
    page = open_page(admin_url)
    page.asked = []
    page.on("dialog", lambda dialog: (page.asked.append(dialog.type), dialog.dismiss()))
    # Other tests wait for previews, which cost more than all of this one.
    page.route("**/?preview", lambda route: route.fulfill(body='<div class="effects"></div>'))
    sign_in(page, "curator")
    return page


def test_a_trace_is_edited_saved_and_split(page):
    fork(page, "fm3.1", "redrawn")
    page.get_by_role("searchbox").fill("Santa Monica")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Santa Monica alt 1", exact=True).click()
    said, stored = page.locator("[data-tool=said]"), points(page)
    for kind in ("neighbour", "zone", "site", "stored"):
        expect(page.locator(f"#trace-map .{kind}").first).to_be_attached()
    page.locator("#trace-editor").evaluate("editor => editor.scrollIntoView()")
    assert page.locator("#trace-map").bounding_box()["height"] > 650
    expect(page.locator("[data-tool=length]")).to_have_text("14.44 km in 6 points")

    # Point 5 lies 0.2 km from the first point of Malibu Coast.
    fifth = page.get_by_title("Point 5")
    x, y = middle(fifth)
    drag(page, fifth, (x + 2, y + 11))
    assert points(page) == [*stored[:4], "-118.525 34.0287", stored[5]]
    expect(said).to_contain_text("Snapped to point 1 of Malibu Coast")
    press(page, "Undo")
    assert points(page) == stored
    page.get_by_label("Snap", exact=True).uncheck()
    drag(page, fifth, (x + 2, y + 11))
    dragged = points(page)
    assert dragged[4] not in (stored[4], "-118.525 34.0287")
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+y")
    assert points(page) == dragged

    fifth.focus()
    for key in ("Home", "i", "Shift+ArrowUp", "End", "Delete"):
        page.keyboard.press(key)
    assert points(page)[2:] == dragged[1:5]
    for longitude, latitude, cause in (
        ("34", "-118", "swapped"),
        ("118.5", "34", "sign"),
        ("-118", "x", "'x'"),
    ):
        type_point(page, longitude, latitude)
        expect(said).to_contain_text(cause)
    type_point(page, "−118.5300001", "34.03")
    edited = points(page)
    assert [edited[0], *edited[2:]] == [*stored[:4], "-118.5300001 34.03"]

    assert page.asked == []
    with page.expect_event("dialog"):
        page.get_by_role("link", name="Timeline").click(no_wait_after=True)
    assert page.asked == ["beforeunload"]
    page.get_by_label("Reason").fill("Mapped again")
    press(page, "Save")
    expect(page.locator(".messagelist")).to_contain_text("Saved as")
    assert points(page) == edited

    page.get_by_role("link", name="Split", exact=True).click()
    type_point(page, "-118.4", "35")
    expect(said).to_contain_text("within 5 km")
    page.get_by_title("The split").focus()
    for key in ("PageDown", "PageDown", "ArrowRight", "Control+z"):
        page.keyboard.press(key)
    for label, text in (("from the start", "East"), ("to the end", "West")):
        page.get_by_label(f"Name of the part {label}").fill(text)
    press(page, "Save")
    assert page.asked == ["beforeunload"]
    with page.expect_event("dialog"):  # it came back for want of a reason, and is still unsaved
        page.get_by_role("link", name="History").click(no_wait_after=True)
    page.get_by_label("Reason").fill("Two strands")
    press(page, "Save")
    page.get_by_label("Tick Raymond").check()
    page.get_by_role("link", name="East", exact=True).click()
    assert points(page) == edited[:3]
    assert len(page.asked) == 2
