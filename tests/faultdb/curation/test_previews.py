"""A preview says what saving then does, and saves nothing."""

import pytest

import hazard
from faultdb.faults.models import Changeset, Revision
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.products.hazard_models import HazardModel
from faultdb.products.town_hazard import PROBABILITIES
from hazard.recipes.ucerf3.report import ESTIMATE_ERROR
from tests.faultdb.curation.conftest import opened

DRAFT = "/admin/versions/draft/"
RAYMOND = f"{DRAFT}sections/raymond/"


def previewed(client, url, **changes):
    stored = Changeset.objects.count(), Revision.objects.count()
    response = client.post(f"{url}?preview", opened(client, url) | changes)
    assert response.status_code == 200
    assert (Changeset.objects.count(), Revision.objects.count()) == stored
    return response.context


def figures(shown):
    return {label: (now, then) for label, now, then in shown["figures"]}


def in_full(version, site):
    """PGA from every source of a stored state, where a preview takes a difference."""
    rates = hazard.hazard_curves(HazardModel.find(version).source_model(), [site.lon], [site.lat])[0, 0]
    return [float(hazard.ground_motion(hazard.DEFAULT_LEVELS, rates, poe)) for poe in PROBABILITIES]


def assert_row_is(row, before, after):
    assert [motion.before for motion in row.motions] == pytest.approx(in_full(before, row.site), rel=1e-5)
    assert [motion.after for motion in row.motions] == pytest.approx(in_full(after, row.site), rel=1e-5)


@pytest.mark.parametrize("parent", ["1996", "2002", "fm3.1"])
def test_a_preview_is_what_saving_gives(curator, parent):
    curator.post("/admin/fork/", {"parent": parent, "slug": "mine"})
    url, edit = "/admin/versions/mine/sections/raymond/", {"slip_rate": "4", "lower_depth": "18"}
    shown = previewed(curator, url, **edit)
    curator.post(url, opened(curator, url) | edit | {"reason": "A test"})

    old, new = (find_revision(find_state(name), "raymond").as_section() for name in (parent, "mine"))
    said = figures(shown)
    assert said["Moment rate (N·m/yr)"] == (f"{old.moment_rate:.2e}", f"{new.moment_rate:.2e}")
    if parent == "fm3.1":  # whose sections have no earthquake of their own
        for name, years in zip((parent, "mine"), said["Recurrence of any of them (years)"], strict=True):
            _, rates = hazard.cumulative_rates(HazardModel.find(name).source_model(), ["faults"], "raymond")
            assert years == f"{1 / rates[0]:,.0f}"
        assert all(6.5 < float(mean) < 7.8 for mean in said["Mean magnitude of its ruptures"])
        assert shown["towns"].notes == [ESTIMATE_ERROR]
    else:
        assert said["Magnitude"] == (f"{old.magnitude:.2f}", f"{new.magnitude:.2f}")
        assert said["Recurrence (years)"] == (f"{old.recurrence:,.0f}", f"{new.recurrence:,.0f}")
    rows = {row.site.name.partition(",")[0]: row for row in shown["towns"].rows}
    assert rows["Pasadena"].motions[0].change > rows["Los Angeles"].motions[0].change > 0.005
    assert_row_is(rows["Pasadena"], parent, "mine")


def test_a_section_of_many_ruptures_is_told_by_them_before_and_after(curator):
    curator.post("/admin/fork/", {"parent": "2002", "slug": "bay"})
    shown = previewed(curator, "/admin/versions/bay/sections/hayward-north/", slip_rate="18")
    now, then = map(float, figures(shown)["Recurrence of any of them (years)"])
    assert then < now / 2  # its neighbours slip no faster, so it spends the rest in small ruptures of its own


def test_a_preview_names_what_would_be_refused_or_doubted(curator, draft, author):
    assert "at most 90" in previewed(curator, RAYMOND, dip="95")["problems"][0]
    assert "must be a number" in previewed(curator, RAYMOND, dip="steep")["problems"][0]
    assert "above slip_rate_max" in previewed(curator, RAYMOND, slip_rate="1.5")["notices"][0]
    seen = opened(curator, RAYMOND)["based_on"]
    edit_sections(draft, [Edit("raymond", {"dip": 60.0})], author=author, reason="Theirs")
    assert "has changed since" in previewed(curator, RAYMOND, rake="9", based_on=seen)["problems"][0]


def test_a_first_section_far_from_any_town(curator):
    curator.post("/admin/fork/", {"parent": "", "slug": "own"})
    new = {"name": "New", "trace": "LINESTRING (170 -43.5, 170.5 -43.2)", "rake": "180", "slip_rate": "20"}
    shown = previewed(curator, "/admin/versions/own/sections/add/", **new)
    (row,) = shown["towns"].rows
    assert (row.motions[0].before, row.motions[0].after > 0.3) == (None, True)
    assert figures(shown)["Magnitude"][0] == "–"


def test_a_draft_without_hazard_previews_its_figures(curator):
    curator.post("/admin/fork/", {"parent": "fm2.1", "slug": "old"})
    shown = previewed(curator, "/admin/versions/old/sections/raymond/", slip_rate="3")
    now, then = map(float, figures(shown)["Moment rate (N·m/yr)"])
    assert then == pytest.approx(2 * now, rel=0.01)
    assert (shown["towns"], "no hazard" in shown["why_no_hazard"]) == (None, True)


def test_the_preview_of_a_zone_finds_the_towns_that_change_most(curator):
    url = f"{DRAFT}sources/foothills-zone/"
    towns = previewed(curator, url, rate_factor="7")["towns"]
    curator.post(url, opened(curator, url) | {"rate_factor": "7", "reason": "A test"})
    assert -122 < towns.rows[0].site.lon < -120
    assert 0 < towns.notable < towns.searched / 2
    assert_row_is(towns.rows[0], "1996", "draft")


def test_retiring_is_previewed(curator):
    chosen = {"action": "retire", "revision": find_revision(find_state("draft"), "raymond").pk}
    shown = curator.post(f"{DRAFT}selection/?preview", chosen).context
    assert all(row.motions[0].change < 0 for row in shown["towns"].rows)
    assert find_revision(find_state("draft"), "raymond")


def test_a_join_shows_its_averages_and_their_effect_before_and_after_saving(curator):
    parts = [find_revision(find_state("draft"), slug).pk for slug in ("raymond", "hollywood")]
    chosen = {"action": "join", "revision": parts}
    shown = curator.post(f"{DRAFT}selection/?preview", chosen).context
    assert any("0.5 in Raymond, 1 in Hollywood" in notice for notice in shown["notices"])
    (row,) = (row for row in shown["towns"].rows if row.site.name == "Middle of Hollywood")
    saved = curator.post(
        f"{DRAFT}selection/", chosen | {"name": "Both", "reason": "A test", "save": 1}, follow=True
    )
    assert_row_is(row, "1996", "draft")
    assert f"<strong>{row.motions[0].percent}</strong>" in saved.text


def test_towns_where_the_model_is_known_to_be_low_are_warned_of(curator, draft, author):
    assert previewed(curator, RAYMOND, dip="60")["towns"].notes == []
    notes = previewed(curator, f"{DRAFT}sections/owens-valley/", slip_rate="3")["towns"].notes
    assert any("lack the eastern background grid" in note for note in notes)
    edit_sections(draft, [Edit("owens-valley", {"slip_rate": 3.0})], author=author, reason="A test")
    assert "lack the eastern background grid" in curator.get(f"{DRAFT}review/hazard/").text


def test_a_draft_says_that_it_lacks_an_erratum(curator):
    erratum = find_state("fm3.1").version.changesets.filter(is_erratum=True).earliest("number")
    for slug, parent in (("behind", f"fm3.1@{erratum.number - 1}"), ("abreast", "fm3.1")):
        curator.post("/admin/fork/", {"parent": parent, "slug": slug})
        for page in ("", "review/"):
            assert ("lacks the erratum" in curator.get(f"/admin/versions/{slug}/{page}").text) == (
                slug == "behind"
            )


def test_previews_are_for_curators_and_are_throttled(curator, user_with, settings):
    settings.FAULTDB_COMPUTATIONS_PER_MINUTE = 1  # a curator has five times that, and a preview costs four
    assert "problems" not in previewed(curator, RAYMOND, dip="60")
    assert "a minute" in previewed(curator, RAYMOND, dip="60")["problems"][0]
    assert curator.get(f"{DRAFT}review/hazard/").status_code == 429
    curator.force_login(user_with("Reviewers"))
    assert curator.post(f"{RAYMOND}?preview", {"dip": "60"}).status_code == 403


def test_a_review_has_the_change_of_the_whole_draft(curator, draft, author):
    assert "hazard does not change" in curator.get(f"{DRAFT}review/hazard/").text
    for name, rate in (("raymond", 1.5), ("rose-canyon", 0.5)):
        edit_sections(draft, [Edit(name, {"slip_rate": rate})], author=author, reason="A test")
    rows = curator.get(f"{DRAFT}review/hazard/").context["towns"].rows
    assert (rows[0].site.lat > 34, rows[0].change > 0.05) == (True, True)
    assert (rows[-1].site.lat < 33.3, rows[-1].change < -0.1) == (True, True)
    assert "Los Angeles" in [row.site.name for row in rows]
    for row in rows:
        assert_row_is(row, "1996", "draft")
    assert "fm2.1 holds fault parameters only" in curator.get("/admin/versions/fm3.1/review/").text
