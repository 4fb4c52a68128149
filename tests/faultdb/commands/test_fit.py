"""The fit of a UCERF3 draft, as the command, the API and the admin show it."""

import pytest
from django.core.management import CommandError
from django.utils.html import escape

from hazard.recipes.ucerf3.report import ESTIMATE_ERROR
from tests.faultdb.curation.conftest import opened

WHY = ("--reason", "A test")


def test_every_face_shows_the_same_fit(faultdb, client, user_with, large_towns_only):
    faultdb("fork", "fm3.1", "faster")
    faultdb("edit", "faster", "rose-canyon", "slip_rate=4", *WHY)  # from 2 mm/yr
    document = faultdb.json("fit", "faster")
    assert document["notes"][0] == ESTIMATE_ERROR
    assert client.get("/api/v1/versions/faster/fit/").json() == document
    (fit,) = document["fits"]
    edited, *neighbours = fit["sections"]
    assert (edited["slug"], edited["edited"]) == ("rose-canyon", True)
    assert edited["reached"] == pytest.approx(2 * edited["published"], rel=0.025)
    assert {section["edited"] for section in neighbours} == {False}

    rows = faultdb.csv("fit", "faster", "--format", "csv")
    assert [row["name"] for row in rows] == [each["name"] for each in fit["sections"] + fit["sites"]]
    table = faultdb("fit", "faster")
    client.force_login(user_with("Curators"))
    review = client.get("/admin/versions/faster/review/hazard/").text
    assert review.count(escape(ESTIMATE_ERROR)) == 1
    for shown in (table, review):
        assert f"{edited['reached']:.4g}" in shown
        assert all(f"{1000 * site['after']:.2f} (" in shown for site in fit["sites"])

    # The error is no news after the first edit, but it stands beside every change in hazard.
    url = "/admin/versions/faster/sections/raymond/"
    preview = client.post(f"{url}?preview", opened(client, url) | {"slip_rate": "3"})
    assert preview.text.count(escape(ESTIMATE_ERROR)) == 1
    assert {row[0] for row in preview.context["fits"][0].edited} == {"Raymond", "Rose Canyon"}


def test_a_retired_section_leaves_its_site_without_a_rate(faultdb):
    faultdb("fork", "fm3.1", "without")
    faultdb("retire", "without", "compton", *WHY)
    first = faultdb("fit", "without").partition("Paleoseismic sites")[2].splitlines()[2]
    assert (first.startswith("Compton"), first.endswith("gone")) == (True, True)


def test_a_version_with_no_fit_says_so(faultdb, draft, client):
    for version in ("fm3.1", "draft"):
        assert faultdb.json("fit", version)["fits"] == []
        assert "Nothing was fitted" in faultdb.said
    with pytest.raises(CommandError, match="has no hazard"):
        faultdb("fit", "fm2.1")
    assert client.get("/api/v1/versions/fm2.1/fit/").status_code == 409
