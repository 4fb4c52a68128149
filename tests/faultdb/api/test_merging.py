"""The route that merges."""

from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.sections import Edit, edit_sections

MERGE = "versions/draft/merge/"


def test_a_conflict_is_a_409_with_the_report_and_a_side_settles_it(curator, api_as, draft, author):
    other = fork(find_state("1996"), "other", author=author)
    for version, rate in ((draft, 2.0), (other, 1.5)):
        edit_sections(version, [Edit("raymond", {"slip_rate": rate})], author=author, reason=f"It is {rate}")
    body = {"version": "other"}
    api_as("Reviewers")("POST", MERGE, body, 403)
    trial, refused = curator("POST", MERGE, body | {"dry_run": True}), curator("POST", MERGE, body, 409)
    conflict = {"slug": "raymond", "field": "slip_rate", "base": 0.5, "ours": 2.0, "theirs": 1.5}
    assert trial["conflicts"] == refused["conflicts"] == [conflict]
    assert (refused["changeset"], list(refused["fields"])) == (None, ["take"])

    body |= {"take": {"raymond.slip_rate": "theirs"}, "based_on": trial["based_on"]}
    assert curator("POST", MERGE, body, 201)["applied"] == [{"slug": "raymond", "fields": ["slip_rate"]}]
    assert "has changed since" in curator("POST", MERGE, body, 409)["detail"]
    assert curator("POST", MERGE, {"version": "other"})["changeset"] is None
    last = curator.get("sections/raymond/history/")["results"][-1]
    assert (last["version"], last["reason"], last["merged"]["author"]) == ("draft", "It is 1.5", "curators")
    assert list(curator("POST", MERGE, {"version": "none"}, 400)["fields"]) == ["version"]
