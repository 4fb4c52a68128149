"""Two curators and a reviewer keep one model, through a gross error, a conflict and two publications."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests.faultdb.curation.browsing import fork, sign_in

expect.set_options(timeout=60_000)
SLIP_RATE = "Slip rate (mm/yr)"


def become(page, name):
    page.get_by_role("button", name="Log out").click()
    page.get_by_role("link", name="Log in again").click()
    sign_in(page, name)


def tab(page, name):
    page.get_by_role("navigation", name="Version").get_by_role("link", name=name, exact=True).click()


def edit(page, section, values, reason, paper=None, moved=None):
    """`moved` is a change to the text of the trace."""
    tab(page, "Sections")
    page.get_by_role("link", name=section, exact=True).click()
    for label, value in values.items():
        page.get_by_label(label).fill(value)
    if moved:
        page.locator("details:has(#id_trace) > summary").click()
        page.fill("#id_trace", page.input_value("#id_trace").replace(*moved))
    page.get_by_label("Reason").fill(reason)
    if paper:
        page.locator(".select2-search__field").fill(paper)
        page.get_by_role("option", name=re.compile(paper.split()[0], re.IGNORECASE)).first.click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".messagelist .success")).to_contain_text("Saved as")


def submit(page):
    tab(page, "Review")
    page.get_by_role("button", name="Submit for review").click()
    expect(page.locator(".tabs .badge").first).to_have_text("in review")


def open_waiting(page, draft, kind):
    page.locator("#waiting tr", has_text=kind).get_by_role("link", name=draft).click()


def publish(page, title):
    """The reviewer first acknowledges every flag, the one on hazard included."""
    while True:
        expect(page.locator("#hazard-pending")).to_have_count(0)
        if not (waiting := page.get_by_role("button", name="Acknowledge")).count():
            break
        with page.expect_navigation():
            waiting.first.click()
    page.get_by_role("link", name="Publish…").click()
    page.get_by_label("Title").fill(title)
    notes = page.get_by_label("Release notes").input_value()
    page.get_by_role("button", name="Publish", exact=True).click()
    expect(page.locator(".tabs .badge").first).to_have_text("published")
    return notes


@pytest.mark.skipif(
    "FAULTDB_TEST_EXAMPLES" not in os.environ, reason="over a minute; shorter tests take each step"
)
def test_the_head_holds_both_curators_work_with_their_citations(admin_url, open_page):
    page, site = open_page(admin_url), admin_url.removesuffix("admin/")
    sign_in(page, "curator")
    fork(page, "1996", "trenches")
    edit(page, "Raymond", {SLIP_RATE: "1.5"}, "A trench", "marin 2000", moved=("34.1", "34.11"))
    edit(page, "Verdugo", {SLIP_RATE: "60"}, "A scarp")
    submit(page)
    become(page, "curator2")
    fork(page, "1996", "profiles")
    edit(
        page, "Raymond", {SLIP_RATE: "0.8", "Dip (°)": "70"}, "A profile", "cao 2003", moved=("34.1", "34.12")
    )
    submit(page)

    become(page, "reviewer")
    open_waiting(page, "trenches", "to review")
    expect(page.locator("#attention .flag").first).to_contain_text("120 times higher")
    page.get_by_role("link", name="Publish…").click()
    expect(page.locator(".errornote")).to_contain_text("until a reviewer acknowledges")
    page.get_by_role("link", name="Back to the review").click()
    page.get_by_label("Comment:", exact=True).fill("Is Verdugo 0.6?")
    page.get_by_role("button", name="Send back").click()
    become(page, "curator")
    open_waiting(page, "trenches", "sent back")
    edit(page, "Verdugo", {SLIP_RATE: "0.6"}, "A scarp, without the slip of the pen")
    submit(page)
    become(page, "reviewer")
    open_waiting(page, "trenches", "to review")
    publish(page, "New trenches")

    page.goto(f"{admin_url}versions/profiles/publish/")
    expect(page.get_by_text("profiles is behind its line: it lacks trenches.")).to_be_visible()
    become(page, "curator2")
    open_waiting(page, "profiles", "behind")
    rate, trace = (page.get_by_role("group", name=f"Raymond: {field}") for field in (SLIP_RATE, "Trace"))
    expect(rate.locator("strong")).to_have_text(["0.5", "0.8", "1.5"])
    expect(rate).to_contain_text("curator: A trench")
    expect(trace.locator("path.base, path.ours, path.theirs")).to_have_count(3)
    rate.get_by_label("Theirs: trenches").check()
    trace.get_by_label("Ours: profiles").check()
    page.get_by_role("button", name="Update").click()
    expect(page.get_by_text("is behind its line")).to_have_count(0)

    become(page, "reviewer")
    open_waiting(page, "profiles", "to review")
    notes = publish(page, "New profiles")
    assert ("A profile" in notes, "A scarp" in notes) == (True, False)

    def read(path):
        return page.request.get(f"{site}api/v1/versions/{path}").json()

    assert [read(f"{name}/")["is_head"] for name in ("1996", "trenches", "profiles")] == [False, False, True]
    raymond, verdugo = (read(f"profiles/sections/{slug}/")["properties"] for slug in ("raymond", "verdugo"))
    assert (raymond["slip_rate"], raymond["dip"], verdugo["slip_rate"]) == (1.5, 70, 0.6)
    cited = {paper["key"]: paper["fields"] for paper in raymond["references"]}
    assert (cited["marin2000"], cited["cao2003"]) == (["slip_rate"], ["trace", "dip"])
    page.goto(f"{site}versions/profiles/sections/raymond/")
    expect(page.locator("tr", has_text="Merged from trenches by curator2")).to_contain_text("A trench")
