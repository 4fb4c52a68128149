import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from faultdb.api import openapi
from faultdb.faults.models import Changeset, DraftEvent, ReviewEvent
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services import review
from faultdb.faults.services.drafts import fork
from faultdb.runs.models import Run
from faultdb.runs.services import cancel_run
from tests.faultdb.api.conftest import selection, splitting
from tests.faultdb.faults.sites import add_site

RAYMOND = "versions/draft/sections/raymond/"
EDIT = {"slip_rate": 1.5, "reason": "A new trench.", "cite": ["cao2003"]}
NEW = {
    "name": "<script>=1+1",
    "trace": {"type": "LineString", "coordinates": [[-118.0, 35.0], [-118.2, 35.2]]},
    "dip": 90,
    "rake": 270,
    "upper_depth": 0,
    "lower_depth": 12,
    "slip_rate": 1,
    "reason": "Newly mapped.",
}


def test_an_update_is_a_changeset_by_the_tokens_owner(curator, draft):
    before = curator.etag(RAYMOND)
    saved = curator("PATCH", RAYMOND, EDIT, If_Match=before)
    assert before != curator.response["ETag"] == curator.etag(RAYMOND)
    assert saved["section"] == curator.get(RAYMOND)
    assert saved["section"]["properties"]["origins"]["recurrence"]["status"] == "follows"
    last = curator.get("sections/raymond/history/")["results"][-1]
    assert (last["author"], last["reason"], last["slip_rate"]) == ("curators", "A new trench.", 1.5)
    assert last["changeset"] == saved["changeset"] == head(draft).changeset
    assert ("cao2003", ["slip_rate"]) in [(cited["key"], cited["fields"]) for cited in last["references"]]


@pytest.mark.parametrize(("method", "query", "body"), [("PATCH", "", EDIT), ("DELETE", "?reason=Gone", None)])
def test_a_write_must_name_the_current_revision(curator, draft, method, query, body):
    old = curator.etag(RAYMOND)
    saved = curator("PATCH", RAYMOND, {"dip": 60, "reason": "First."}, If_Match=f"W/{old}")
    assert "If-Match" in curator(method, RAYMOND + query, body, 428)["fields"]
    curator(method, RAYMOND + query, body, 428, If_Match="*")
    curator(method, RAYMOND + query, body, 412, If_Match='"nonsense"')
    current = curator(method, RAYMOND + query, body, 412, If_Match=old)["current"]
    assert current["changed"]["dip"] == [75, 60]
    assert head(draft).changeset == saved["changeset"]
    now = current["revision"]
    curator(method, RAYMOND + query, body, 412, If_Match=f'{old}, "a,{now},b"')
    curator(method, RAYMOND + query, body, If_Match=f'"{now + 9}", W/"{now}",, {old}')


def test_adding_and_retiring(curator, draft):
    added = curator("POST", "versions/draft/sections/", NEW, 201)
    address, etag = curator.response["Location"], curator.response["ETag"]
    values = curator.get(address)["properties"]
    assert (values["name"], values["rake"], values["aseismicity"]) == (NEW["name"], -90, None)
    assert len(values["sources"]) == 1
    curator("DELETE", f"{address}?reason=A+landslide&cite=cao2003", If_Match=etag)
    curator.get(address, 404)
    past = curator.get(f"versions/draft@{added['changeset']}/sections/{values['slug']}/")
    assert past["geometry"] == NEW["trace"]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"dip": 95}, "dip"),
        ({"dip": True}, "dip"),
        ({"dip": "inf"}, "dip"),
        ({"dip": 10**400}, "dip"),
        ({"upper_depth": 30}, "lower_depth"),
        ({"length": 3}, "length"),
        ({"sliprate": 3}, "sliprate"),
        ({"\ud800": 3}, "\ud800"),
        ({"name": None}, "name"),
        ({"reason": " "}, "reason"),
        ({"cite": ["nobody1900"]}, "cite"),
        ({"trace": {"type": "Point", "coordinates": [0, 0]}}, "trace"),
        ({"trace": {"type": "LineString", "coordinates": [[34, -118], [35, -119]]}}, "trace"),
        ({"trace": {"type": "LineString", "coordinates": [[10**400, 0], [1, 1]]}}, "trace"),
        ({"zone": {"geometry": None}}, "zone"),
    ],
)
def test_a_bad_value_names_its_field_and_saves_nothing(curator, draft, given, field):
    before = head(draft)
    error = curator("PATCH", RAYMOND, EDIT | given, 400, If_Match=curator.etag(RAYMOND))
    assert list(error["fields"]) == [field]
    assert head(draft) == before


def test_bodies_are_bounded_json_objects(curator):
    for body in ("{", "[]", "null", "[" * 100_000, '{"slug": NaN}'):
        assert curator("POST", "versions/", body, 400)["detail"]
    too_large = curator("POST", "versions/", {"slug": "x" * 1_000_000}, 413)
    assert "1,000,000" in too_large["detail"] == too_large["error"]
    curator("POST", "versions/", None, 411, Transfer_Encoding="chunked")
    assert list(curator("POST", "versions/", {"slug": "1996", "parent": "1996"}, 400)["fields"]) == ["slug"]
    assert list(curator("POST", "versions/", {"slug": "new", "parent": "1997"}, 400)["fields"]) == ["parent"]


def test_from_fork_to_publication(curator, api_as):
    reviewer, steps = api_as("Reviewers"), "versions/draft/review/"
    forked = curator("POST", "versions/", {"slug": "draft", "parent": "1996"}, 201)
    assert curator.get(curator.response["Location"]) == forked
    last = curator("PATCH", RAYMOND, EDIT, If_Match=curator.etag(RAYMOND))["changeset"]
    again = {"body": EDIT | {"slip_rate": 2}, "status": 409, "If_Match": curator.etag(RAYMOND)}
    assert (
        "past"
        in curator("PATCH", f"versions/draft@{forked['changeset']}/sections/raymond/", **again)["detail"]
    )
    reviewer("POST", steps, {"action": "publish", "reviewed": last}, 409)
    curator("POST", steps, {"action": "submit"}, 201)
    assert "in review" in curator("PATCH", RAYMOND, **again)["detail"]
    assert "text" in reviewer("POST", steps, {"action": "send-back"}, 400)["fields"]
    assert "reviewed" in reviewer("POST", steps, {"action": "publish"}, 400)["fields"]
    reviewer("POST", steps, {"action": "publish", "reviewed": forked["changeset"]}, 409)
    reviewer("POST", steps, {"action": "publish", "reviewed": last}, 201)
    assert curator.get("versions/draft/")["status"] == "published"
    assert "Fork" in curator("PATCH", RAYMOND, **again)["detail"]
    taken = [(step["author"], step["action"]) for step in curator.get(steps)["results"]]
    assert taken == [("curators", "submitted"), ("reviewers", "published")]


def test_a_section_is_split_joined_retired_and_brought_back(curator, draft):
    parts = curator("POST", "versions/draft/split/", splitting("raymond") | {"names": ["A", "B"]}, 201)[
        "added"
    ]
    assert [part["name"] for part in parts] == ["A", "B"]
    joining = selection("a", "b", "hollywood") | {"name": "All"}
    joined = curator("POST", "versions/draft/join/", joining, 201)
    (slip,) = (each for each in joined["differences"] if each["field"] == "slip_rate")
    assert slip["parts"] == {"a": 0.5, "b": 0.5, "hollywood": 1}
    assert slip["joined"] == curator.get("versions/draft/sections/all/")["properties"]["slip_rate"]
    changes = {site["name"]: site["change"] for site in joined["hazard_change"]["sites"]}
    assert changes["Middle of Hollywood"] < -0.01 < 0 < changes["Middle of A"]

    back = {"slug": "raymond", "slip_rate": 2, "reason": "Why."}
    assert "count twice" in curator("POST", "versions/draft/add/", back, 400)["detail"]
    assert curator("POST", "versions/draft/retire/", selection("all"))["retired"] == ["all"]
    curator("POST", "versions/draft/add/", back, 201)
    assert curator.get(curator.response["Location"])["properties"]["slip_rate"] == 2


def test_these_writes_name_the_revisions_that_they_were_based_on(curator, draft, settings):
    both = selection("hollywood", "raymond")
    bodies = {"retire": both, "join": both | {"name": "Both"}, "split": splitting("raymond")}
    curator("PATCH", RAYMOND, EDIT, If_Match=curator.etag(RAYMOND))
    for verb, body in bodies.items():
        refused = curator("POST", f"versions/draft/{verb}/", body, 412)
        assert (list(refused["fields"]), "slip_rate" in refused["current"]["changed"]) == (["based_on"], True)
        assert (
            "based_on" in curator("POST", f"versions/draft/{verb}/", body | {"based_on": []}, 400)["fields"]
        )
        curator("POST", f"versions/1996/{verb}/", body, 409)
    settings.FAULTDB_COMPUTATIONS_PER_MINUTE = 1
    curator("POST", "versions/draft/join/", selection("hollywood", "raymond") | {"name": "Both"}, 429)
    assert draft.changesets.count() == 2


EVERY_ROLE = ("Researchers", "Curators", "Reviewers")
# What is tried: the operation, the roles that may, and the status that they get.
WRITES = {
    "fork": ("fork_version", ["Curators"], 201),
    "add": ("add_section", ["Curators"], 201),
    "update": ("update_section", ["Curators"], 200),
    "retire": ("retire_section", ["Curators"], 200),
    "bring in": ("add_by_slug", ["Curators"], 201),
    "retire several": ("retire_sections", ["Curators"], 200),
    "split": ("split_section", ["Curators"], 201),
    "join": ("join_sections", ["Curators"], 201),
    "import": ("import_file", ["Curators"], 201),
    "merge": ("merge_version", ["Curators"], 201),
    "archive": ("archive_draft", ["Curators"], 200),
    "withdraw": ("withdraw_draft", ["Curators"], 200),
    "retitle": ("set_draft_details", ["Curators"], 200),
    "add site": ("add_study_site", ["Curators"], 201),
    "update site": ("update_study_site", ["Curators"], 200),
    "retire site": ("retire_study_site", ["Curators"], 200),
    "attach": ("attach_file", ["Curators"], 201),
    "submit": ("take_review_step", ["Curators"], 201),
    "comment": ("take_review_step", ["Curators", "Reviewers"], 201),
    "send-back": ("take_review_step", ["Reviewers"], 201),
    "publish": ("take_review_step", ["Reviewers"], 201),
    "start": ("start_run", EVERY_ROLE, 202),
    "cancel": ("cancel_run", EVERY_ROLE, 200),
    "retry": ("retry_run", EVERY_ROLE, 202),
}


def writing_operations():
    return {
        operation["operationId"]: (method.upper(), path.removeprefix("/api/v1/"))
        for path, operations in openapi.document()["paths"].items()
        for method, operation in operations.items()
        if method != "get"
    }


def test_no_writing_route_is_left_out_of_the_next_test():
    assert writing_operations().keys() == {operation for operation, _, _ in WRITES.values()}


@pytest.mark.parametrize("role", [None, "no role", *EVERY_ROLE])
@pytest.mark.parametrize("write", WRITES)
def test_every_writing_route_with_every_role(write, role, api, api_as, draft, author, request):
    def stored():
        counts = [table.objects.count() for table in (Changeset, ReviewEvent, DraftEvent)]
        return counts, list(Run.objects.values_list("stop"))

    operation, allowed, success = WRITES[write]
    method, path = writing_operations()[operation]
    queued_run = request.getfixturevalue("queued_run") if "{run}" in path else None
    if "{site}" in path:
        add_site(draft)
    if write == "merge":
        add_site(fork(find_state("1996"), "other", author=author))
    path = path.format(slug="draft", section="raymond", site="trench", run=queued_run and queued_run.pk)
    queries = {"retire": "?reason=Gone", "retire site": f"?reason=Gone&based_on={head(draft).changeset}"}
    path += queries.get(write, "")
    if write in ("send-back", "publish", "withdraw"):
        review.submit(draft, author=author)
    if write == "retry":
        cancel_run(queued_run, author=author)
    body = {
        "fork": {"slug": "other", "parent": "1996"},
        "add": NEW,
        "update": EDIT,
        "import": {"file": SimpleUploadedFile("dips.csv", b"name,dip\nRaymond,50\n")},
        "publish": {"action": "publish", "reviewed": head(draft).changeset},
        "start": {"version": "1996", "sites": [[-118, 34]]},
        "bring in": {"slug": "puente-hills", "reason": "Why."},
        "retire several": lambda: selection("raymond", "verdugo"),
        "merge": {"version": "other"},
        "archive": {},
        "withdraw": {},
        "retitle": {"name": "A title"},
        "add site": {"name": "New", "location": [-118, 34], "section": "raymond", "reason": "Why."},
        "update site": {"age": 900, "based_on": head(draft).changeset, "reason": "Why."},
        "attach": {"file": SimpleUploadedFile("log.txt", b"A log"), "reason": "Why."},
        "split": lambda: splitting("raymond"),
        "join": lambda: selection("raymond", "hollywood") | {"name": "Both"},
    }.get(write, {"action": write, "text": "Why."} if operation == "take_review_step" else None)

    before, client = stored(), api_as(role) if role else api
    status = success if role in allowed else 403 if role else 401
    body, headers = body() if callable(body) else body, {"If_Match": api.etag(RAYMOND)}
    if role == allowed[0]:
        headers["Idempotency_Key"] = "once"
    answer = client(method, path, body, status, **headers)
    assert ((after := stored()) != before) == (role in allowed)
    if role == allowed[0]:
        if body and "file" in body:
            body["file"].seek(0)
        assert (client(method, path, body, status, **headers), stored()) == (answer, after)
        assert client.response["Idempotent-Replayed"] == "true"


def test_the_dates_of_last_event_are_a_list_of_stretches(curator, draft):
    path, events = "versions/draft/sections/raymond/", [{"start": 0, "end": 0.5, "year": 1855.5}]
    saved = curator("PATCH", path, {"last_events": events, "reason": "Why."}, If_Match=curator.etag(path))
    assert saved["section"]["properties"]["last_events"] == events
    for wrong, cause in (("1855", "must be a list"), (events * 2, "which overlap")):
        body = {"last_events": wrong, "reason": "Why."}
        refused = curator("PATCH", path, body, 400, If_Match=curator.etag(path))
        assert cause in refused["fields"]["last_events"][0]
