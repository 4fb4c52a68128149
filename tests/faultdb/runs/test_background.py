import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.db.models.functions import Now

import hazard
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.states import find_state, find_version, head
from faultdb.faults.services.current import choose_line
from faultdb.faults.services.review import publish
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.local import compiling
from faultdb.local.home import Home
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.runs import background, dispatch, planning, services
from faultdb.runs.models import Result, Run, Tally
from tests.installation import wait_for

AREA = Area(box=(-118.5, 34.0, -118.0, 34.3))
# Only 1996 is compiled and warmed, which takes a tenth of the time.
SETTINGS = """
from faultdb.settings import *
from faultdb.published import catalog
catalog.hazard_names = lambda: ["1996"]
"""


@pytest.fixture
def sent(db, settings, monkeypatch):
    """Turns the background work on, and lists the task and the queue of each batch of messages."""
    settings.FAULTDB_BACKGROUND_WORK, batches = True, []
    monkeypatch.setattr(services, "default_area", lambda _: AREA)
    monkeypatch.setattr(dispatch, "_send", lambda task, _, queue: batches.append((task, queue)))
    return batches


def make_1996_current():
    choose_line(
        find_version("1996"), author=Author.of(User.objects.create_superuser("root")), reason="A test"
    )


def map_all():
    """The versions in the order in which they are begun. Each is given a result that holds nothing."""
    begun = []
    while run := background.start_next_map():
        assert background.start_next_map() is None
        run.result = Result.objects.create(key=run.pk, changesets=[], spec={}, finished=Now())
        run.save()
        begun.append(run.version.slug)
    return begun


def test_each_published_map_is_begun_once_and_again_when_it_is_outdated(sent, draft, author, monkeypatch):
    published = sorted(version.slug for version in Version.objects.filter(is_loaded=True) if version.has_map)
    first = map_all()
    assert (first[0], sorted(first)) == ("fm3.1", published)

    edit_sections(draft, [Edit("raymond", {"slip_rate": 1.5})], author=author, reason="A test")
    assert map_all() == []
    publish(draft, author=author)
    assert map_all() == ["draft"]

    make_1996_current()
    monkeypatch.setattr(hazard, "METHOD", "a later engine")
    again = map_all()
    assert (again[0], sorted(again[1:])) == ("draft", published)


def test_an_erratum_outdates_a_map(sent):
    before = find_state("fm3.1").version.changesets.filter(is_erratum=False).last().number
    services.ensure_map(find_state(f"fm3.1@{before}"))
    assert background.start_next_map().changesets == [find_state("fm3.1").changeset]


def test_a_failed_map_is_passed_over(sent):
    make_1996_current()
    planning.plan(background.start_next_map().pk)
    Result.objects.update(error="The disk is full.")
    assert background.start_next_map().version.slug != "1996"


def test_nothing_is_begun_when_it_is_turned_off_or_the_kernels_are_not_ready(sent, settings):
    with compiling.begin(settings.FAULTDB_HOME):
        assert compiling.begin(settings.FAULTDB_HOME) is None
        assert background.start_next_map() is None
    settings.FAULTDB_BACKGROUND_WORK = False
    assert background.start_next_map() is None


@pytest.mark.parametrize("address", ["/versions/1996/status.json", "/api/v1/versions/1996/map/"])
def test_a_visitor_promotes_the_run_that_no_list_showed(
    sent, client, address, django_capture_on_commit_callbacks
):
    make_1996_current()
    with django_capture_on_commit_callbacks(execute=True):
        run = background.start_next_map()
    dispatch.send_tiles(planning.plan(run.pk))
    assert sent == [("plan_run", "background"), ("compute_tile", "background")]
    assert client.get("/api/v1/runs/").json()["results"] == []
    assert client.get("/runs/?show=all").context["runs"] == []

    Tally.objects.all().delete()
    for _ in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            client.get(address)
    assert sent[2:] == [("compute_tile", "short")]
    assert Run.objects.get() == run
    assert address.startswith("/api") or not Tally.objects.exists()


def test_a_strangers_map_stays_out_of_the_quick_queue_until_a_curator_asks(
    sent, client, draft, user_with, django_capture_on_commit_callbacks
):
    base = planning.plan(services.ensure_map(find_state("1996"), "SA1.0").pk)
    Result.objects.filter(pk=base.pk).update(finished=Now())

    def queues(address):
        sent.clear()
        with django_capture_on_commit_callbacks(execute=True):
            assert client.get(address).status_code in (200, 202)
        return sent

    assert queues("/api/v1/versions/2002/map/") == [("plan_run", "short")]
    assert queues("/versions/draft/status.json?imt=SA1.0") == [("plan_run", "bulk")]
    result = Result.objects.create(key="a difference", changesets=[], spec={}, base=Result.objects.get())
    Run.objects.filter(version=draft, is_for_stranger=True).update(result=result)
    assert dispatch.queue_of(result) == "bulk"
    assert queues("/versions/draft/status.json?imt=SA1.0") == []

    client.force_login(user_with("Curators"))
    assert queues("/versions/draft/status.json?imt=SA1.0") == [("compute_tile", "quick")]


def test_strangers_may_have_only_a_few_maps_under_way(sent, client, user_with, monkeypatch):
    monkeypatch.setattr(services, "MOST_MAPS_FOR_STRANGERS", 1)
    assert client.get("/versions/1996/status.json?imt=SA1.0").status_code == 200
    refused = client.get("/versions/2002/status.json?imt=SA1.0")
    assert (refused.status_code, refused["Retry-After"], Run.objects.count()) == (503, "10", 1)
    assert client.get("/versions/2002/status.json").status_code == 200
    client.force_login(user_with("Researchers"))
    assert client.get("/versions/2002/status.json?imt=SA1.0").status_code == 200


def test_an_edit_and_a_researchers_run_share_the_background_result(sent, draft, author):
    make_1996_current()
    result = planning.plan(background.start_next_map().pk)
    asked = services.start_run(HazardModel.find("1996"), Spec(AREA), author=author)
    assert (planning.plan(asked.pk), dispatch.queue_of(result)) == (result, "short")
    asked.refresh_from_db()
    services.cancel_run(asked, author=author)
    assert dispatch.queue_of(result) == "background"

    edit_sections(draft, [Edit("raymond", {"slip_rate": 1.5})], author=author, reason="A test")
    edited = services.finish_run(services.ensure_map(head(draft)))
    assert (edited.base, Run.objects.get(is_background=True).status) == (result, "done")
    assert [tile.attempts for tile in result.tiles.all()] == [1]


def test_serve_compiles_warms_and_maps_the_current_model_unasked(committing_db, installation, tmp_path):
    make_1996_current()
    (tmp_path / "only_1996.py").write_text(SETTINGS)
    url = installation.environment["DATABASE_URL"].rpartition("/")[0]
    installation.environment |= {
        "FAULTDB_BACKGROUND_WORK": "1",
        "DJANGO_SETTINGS_MODULE": "only_1996",
        "PYTHONPATH": str(tmp_path),
        "DATABASE_URL": f"{url}/{connection.settings_dict['NAME']}",
    }
    with installation.serving() as site:
        assert site.json("api/v1/runs/")["results"] == []
        wait_for(Result.objects.exclude(finished=None).exists, 300, pause=0.2)
        logs = Home(installation.home).log
        wait_for(lambda: all("is warm" in logs(name).read_text() for name in ("web", "worker")))
        assert site.json("versions/1996/status.json")["map"]["is_current"]
        assert site.json("api/v1/runs/")["results"] == []
    assert "The kernels are compiled" in logs("worker").read_text()
    assert "Traceback" not in logs("worker").read_text() + logs("web").read_text()
