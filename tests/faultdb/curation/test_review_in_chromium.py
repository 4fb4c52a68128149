"""A gross error is flagged, drawn, discussed and acknowledged."""

from playwright.sync_api import expect

from tests.faultdb.curation.browsing import fork, sign_in

expect.set_options(timeout=60_000)


def test_a_gross_error_is_caught_and_discussed(admin_url, open_page):
    page = open_page(admin_url)
    sign_in(page, "curator")
    fork(page, "1996", "slip")
    page.get_by_role("link", name="Raymond", exact=True).click()
    page.get_by_label("Slip rate (mm/yr)").fill("50")
    page.get_by_label("Reason").fill("Trenching")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Log out").click()

    page.goto(f"{admin_url}versions/slip/review/")
    sign_in(page, "reviewer")
    waiting = page.locator("#attention .flag:not(.settled)")
    expect(waiting).to_contain_text(["100 times higher", "Hazard changes by 25% or more"])
    expect(page.locator("#review-map path.same")).to_have_count(1)
    expect(page.locator("#standouts")).to_be_visible()

    page.get_by_role("button", name="Comment on slip_rate of Raymond").click()
    page.get_by_label("Your comment on slip_rate").fill("Is this 0.5?")
    page.get_by_role("button", name="Add the comment").click()
    expect(page.locator("#attention")).to_contain_text("Is this 0.5?")
    page.get_by_role("button", name="Resolve").click()
    for left in (2, 1):
        expect(waiting).to_have_count(left)
        with page.expect_navigation():
            waiting.last.get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#attention .flag.settled")).to_have_count(2)
    expect(waiting).to_have_count(0)
