"""To an outsider a private draft does not exist."""

import itertools
import re

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver

from faultdb.errors import Refusal
from faultdb.faults.models import Changeset, Reference, Version
from faultdb.faults.models.privacy import VisibleManager
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services import ownership, review
from faultdb.faults.services.adding import add_by_slug
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.merging import merge
from faultdb.faults.services.remarks import comment_on
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.faults.services.segmentation import split_section
from faultdb.faults.services.study_sites import add_study_site
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.runs.models import Result, Run
from faultdb.runs.services import start_run
from tests.faultdb.drafts.conftest import post

SLUG, SECTION = "quokka-plan", "wombat-ridge"
SECRETS = re.compile(r"quokka-plan|wombat.ridge|numbat|\b7\.654\b", re.IGNORECASE)
SPEC = Spec(Area(0.1, (-118.2, 34.0, -118.1, 34.1)))
# Pages that show more than the one state that their address names.
ACROSS = (
    "/",
    "/activity/",
    "/activity.atom",
    "/sections/?search=wombat",
    "/versions/1996/sections/raymond/",
    "/references/cao2003/",
    "/runs/?show=all",
    "/admin/",
    "/admin/timeline/raymond/",
    "/api/v1/versions/",
    "/api/v1/sections/raymond/history/",
)


@pytest.fixture
def private(ana):
    draft = fork(find_state("1996"), SLUG, author=ana.author, description="Numbat", is_private=True)
    why = {"author": ana.author, "reason": "The numbat trench", "cite": ["cao2003"]}
    edit_sections(draft, [Edit("raymond", {"slip_rate": 7.654, "name": "Numbat"})], **why)
    add_by_slug(draft, SECTION, {"trace": ((-118.0, 34.3), (-117.9, 34.3))}, **why)
    split_section(draft, "hollywood", (-118.32, 34.1), ["Numbat west", "Numbat east"], based_on=None, **why)
    site = {"name": "Wombat Ridge", "kind": "slip-rate", "section": "raymond", "location": (-118.06, 34.14)}
    add_study_site(draft, site | {"slip_rate": 7.654}, [SimpleUploadedFile("log.txt", b"Numbat")], **why)
    comment_on(draft, "raymond", "slip_rate", author=ana.author, text="Numbat?")
    review.comment(draft, author=ana.author, text="Numbat?")
    ownership.retitle(draft, "Numbat", author=ana.author)
    start_run(HazardModel.find(SLUG), SPEC, author=ana.author)
    against = Spec(SPEC.area, product="change", against=(head(draft).changeset,))
    Run.objects.create(changesets=[find_state("1996").changeset], spec=against.as_json(), requested_by="ana")
    return draft


def routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + re.sub(r"\(\?P(<\w+>)[^)]*\)", r"\1", str(pattern.pattern)).strip("^$")
        yield from routes(pattern.url_patterns, route) if isinstance(pattern, URLResolver) else [route]


def addresses(private):
    """Each route, with the draft's own names and numbers, near misses, and those of what it touched."""
    numbers = [head(private).changeset, *Run.objects.values_list("pk", flat=True)]
    versions = [SLUG, SLUG[:-1], "1996"]
    values = {
        "version": versions,
        "slug": versions,
        "section": ["raymond", "hollywood", SECTION, SECTION[:-1]],
        "source": ["raymond", SECTION[:-1]],
        "number": numbers,
        "run": numbers[1:],
        "key": ["cao2003"],
        "object_id": [Reference.objects.get(key="cao2003").pk],
        "site": [SECTION, SECTION[:-1]],
        "name": ["log.txt"],
        "format_key": ["csv"],
    }
    for route in routes(get_resolver().url_patterns):
        names = re.findall(r"<(?:\w+:)?(\w+)>", route)
        for chosen in itertools.product(*(values.get(name, ["1"]) for name in names)):
            yield "/" + re.sub("<[^>]+>", "{}", route).format(*chosen)
    for name in (SLUG, SLUG[:-1]):
        yield from (
            f"/compare/{part}?a=1996&b={name}" for part in ("", "traces.json", "map.json", "notices/")
        )
        yield from (
            f"/{page}?version={name}" for page in ("hazard/", "activity/", "activity.atom", "api/v1/runs/")
        )
        yield f"/api/v1/diff/?from=1996&to={name}"
    yield f"/sections/?search={SECTION[:-1]}x"
    yield from ACROSS


def text_of(response):
    return b"".join(response).decode(errors="replace") + response.get("Location", "")


def test_no_route_shows_it_to_an_outsider(private, ana, person, settings):
    settings.FAULTDB_COMPUTATIONS_PER_MINUTE = 0  # what is computed is of a state that must first be found
    assert [
        page for page in ACROSS if not SECRETS.search(text_of(ana.get(page, follow=True)))
    ] == []  # fills caches
    outsider, leaks, read = person("eve", "Curators", "Reviewers"), {}, 0
    for client, walked in ((outsider, dict.fromkeys(addresses(private))), (Client(), ACROSS)):
        for address in walked:
            response = client.get(address)
            read += response.status_code == 200
            text = text_of(response)
            for asked in (SLUG, SECTION):  # a refusal repeats what it was asked for
                if asked in address and (response.status_code != 200 or "?" in address):
                    text = text.replace(asked, "")
            if found := SECRETS.search(text):
                leaks[address] = text[max(found.start() - 60, 0) : found.end() + 20]
    assert leaks == {}
    assert read > 70


def test_it_answers_as_a_draft_that_never_was(private, ben):
    def answer(route, name):
        response = ben.post(route.format(name), {}, content_type="application/json")
        return response.status_code, re.sub(r"Nearest.*", "", response.text.replace(name, ""))

    for route in ("/api/v1/versions/{}/archive/", "/api/v1/versions/{}/withdraw/"):
        assert answer(route, SLUG) == answer(route, "never-was")
    assert ben.get(f"/admin/changesets/{head(private).changeset}/").status_code == 404
    assert ben.get("/api/v1/runs/").json()["results"] == []


def test_every_table_of_a_version_hides_its_rows():
    own = [
        model
        for model in apps.get_models()
        if any(field.related_model in (Version, Changeset) for field in model._meta.fields)
    ]
    assert len(own) > 15
    assert [model for model in own if not isinstance(model._default_manager, VisibleManager)] == []


def test_who_sees_it_at_each_step(private, ana, ben, person, faultdb):
    rita, boss = person("rita", "Reviewers"), person("boss", is_superuser=True)

    def readers():
        people = {"ana": ana, "ben": ben, "rita": rita, "boss": boss, "anyone": Client()}
        return [
            name for name, each in people.items() if each.get(f"/api/v1/versions/{SLUG}/").status_code == 200
        ]

    assert readers() == ["ana", "boss"]
    assert "private" in ana.get("/")["Cache-Control"]
    assert SLUG in faultdb("versions")
    review.submit(private, author=ana.author)
    assert readers() == ["ana", "rita", "boss"]
    post(rita, f"{SLUG}/review/", {"action": "send-back", "text": "Not yet"}, 201)
    assert readers() == ["ana", "boss"]
    review.submit(private, author=ana.author)
    post(rita, f"{SLUG}/review/", {"action": "publish", "reviewed": head(private).changeset}, 201)
    assert readers() == ["ana", "ben", "rita", "boss", "anyone"]


def test_a_draft_that_was_public_leaves_the_caches(draft, author, client):
    edit_sections(draft, [Edit("raymond", {"name": "Numbat"})], author=author, reason="The numbat trench")
    pages = ("/versions/1996/sections/raymond/", "/sections/?search=numba")
    assert all("umbat" in client.get(page, follow=True).text for page in pages)
    ownership.set_private(draft, True, author=author)
    assert not any("umbat" in client.get(page, follow=True).text for page in pages)


def test_others_write_beside_it(private, ben):
    post(ben, "", {"slug": "bens", "parent": "1996"}, 201)
    added = post(ben, "bens/sections/", {"name": "Wombat Ridge", "reason": "Mapped"}, 201)
    assert added["section"]["id"] == f"{SECTION}-2"
    assert find_state("bens").changeset == head(private).changeset + 2
    assert "exists already" in post(ben, "", {"slug": SLUG, "parent": "1996"}, 400)["detail"]


def test_no_other_version_takes_its_changes(private, draft, author):
    with pytest.raises(Refusal, match=f"{SLUG} is private.*Make it public first"):
        fork(head(private), "copy", author=author)
    with pytest.raises(Refusal, match=f"{SLUG} is private.*Make it public first"):
        merge([head(private)], draft, author=author, reason="Both")
    with pytest.raises(Refusal, match="is reserved, or is taken"):
        add_by_slug(draft, SECTION, {}, author=author, reason="By chance")


def test_a_draft_that_another_has_merged_stays_public(private, ana, ben):
    bens = fork(find_state("1996"), "bens", author=ben.author)
    edit_sections(bens, [Edit("verdugo", {"slip_rate": 0.6})], author=ben.author, reason="Trenching")
    merge([head(bens)], private, author=ana.author, reason="Both")
    assert f"merged {head(bens)} into" in ana.get("/activity/").text
    assert f"merged {head(bens)}" not in ben.get("/activity/").text
    refusal = post(ben, "bens/details/", {"is_private": True}, 409)["detail"]
    assert refusal == "bens cannot be hidden, because its changes are part of a private draft."


def test_a_shared_result_does_not_name_it(private, ana, ben):
    run = start_run(HazardModel.find("1996"), SPEC, author=ben.author)
    notes = [f"{SLUG} lacks an erratum.", "A note for all."]
    run.result = Result.objects.create(
        key="k", changesets=[head(private).changeset], spec=run.spec, notes=notes
    )
    run.save()
    assert ana.get(f"/api/v1/runs/{run.pk}/").json()["notes"][:2] == notes
    for page in (f"/runs/{run.pk}/", f"/api/v1/runs/{run.pk}/", "/api/v1/runs/"):
        text = ben.get(page).text
        assert (SLUG in text, "A note for all." in text) == (False, True)
