"""Updating a draft from a spreadsheet, and the report that a person reads."""

import io

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError

from faultdb.domain.spellings import NameIndex
from tests.fault_files import INPUTS, pick

RIDGE = '"LINESTRING (-117 35, -117.2 35.3)"'


@pytest.fixture
def update(faultdb, tmp_path):
    """Imports a sheet into a draft of clean.csv."""
    faultdb("import", INPUTS / "clean.csv", "--into", "new")

    def run(text, *options):
        (tmp_path / "a.csv").write_text(text)
        return faultdb.json("import", tmp_path / "a.csv", "--into", "new", *options)

    return run


def printed(path):
    both = io.StringIO()
    call_command("import", path, "--into", "new", "--dry-run", stdout=both, stderr=both)
    return both.getvalue().splitlines()


def test_a_blank_cell_erases_with_a_warning_at_the_top_unless_stored_values_are_kept(update, tmp_path):
    sheet = "name,slip_rate,dip\nTest Ridge,,80\nTest Thrust,1,\n"
    kept = update(sheet, "--keep-stored", "--assume", "dip=30", "--dry-run")
    changes = [pick(each["fields"], "slip_rate dip") for each in kept["changed"]]
    assert changes == [[None, [90, 80]], [[0.8, 1], None]]
    assert kept["erased"] == []
    assert printed(tmp_path / "a.csv")[:2] == [
        "Warning: Test Ridge: slip_rate was 2.5, and a blank cell erases it.",
        "Warning: Test Thrust: dip was 45, and a blank cell erases it.",
    ]
    report = update(sheet)
    assert [list(each.values()) for each in report["erased"]] == [
        ["test-ridge", "slip_rate", 2.5],
        ["test-thrust", "dip", 45],
    ]
    assert [note["kind"] for note in report["notes"][:2]] == ["Stored value erased"] * 2


def test_a_near_name_is_offered_and_is_matched_or_added_only_when_asked(update):
    sheet = f"name,slip_rate,trace\nTest Rigde fault,3,{RIDGE}\n"
    report = update(sheet + f"Far Other,1,{RIDGE.replace('-117', '-116')}\n", "--dry-run")
    assert (report["added"], report["changed"]) == (["far-other"], [])
    assert "Left out for a near name" in [n["kind"] for n in report["notes"] if n["severity"] == "warning"]
    assert '"Test Rigde fault=test-ridge"' in " ".join(report["skipped"][0].values())
    for answer in ("--match=test rigde FAULT=test-ridge", "--near-names=match"):
        assert update(sheet, answer, "--dry-run")["changed"][0]["fields"]["slip_rate"] == [2.5, 3]
    for answer in ("--match=Test Rigde fault=", "--near-names=add"):
        assert update(sheet, answer, "--dry-run")["added"] == ["test-rigde-fault"]
    assert update(sheet.replace("-117", "-115"), "--dry-run")["added"] == ["test-rigde-fault"]  # far away
    with pytest.raises(CommandError, match="no section of the draft"):
        update(sheet, "--match=Test Rigde fault=ridge")
    with pytest.raises(CommandError, match="Both line 2 and line 3 would update test-ridge"):
        update("name,dip\nTest Ridge,80\nOther,70\n", "--match=Other=test-ridge")


@pytest.mark.parametrize(
    ("ours", "theirs", "is_near"),
    [
        *(("Raymond", name, True) for name in ("Raymonnd", "Ramyond", "Raymond Fault Zone", "Reymond")),
        *(
            ("Elsinore (north)", n, True)
            for n in ("N. Elsinore", "Elsinore, northern section", "Elsinore Nrth")
        ),
        ("Cañada-Mt. Diablo", "Canada Mount Diablo", True),
        ("Northridge", "North Ridge", True),
        *(("Elsinore (north)", name, False) for name in ("Elsinore (south)", "Elsinore", "Elsinore S")),
        *(("Great Valley 1", f"Great Valley {n}", False) for n in ("2", "11", "1a", "")),
        ("Test Ridge NE", "Test Ridge NW", False),
        ("Wairarapa A", "Wairarapa B", False),
        ("Wairarapa II", "Wairarapa III", False),
        ("Lago Este", "Lago Oeste", False),
        ("Santa Rosa", "Santa Rita", False),
    ],
)
def test_spellings_are_near_and_neighbours_are_not(ours, theirs, is_near):
    assert (
        bool(NameIndex([(ours, "a")]).near(theirs)) == bool(NameIndex([(theirs, "a")]).near(ours)) == is_near
    )


def test_the_same_source_twice_is_reported(update):
    line = '"LINESTRING (-116 {}, -116 {})"'.format
    rows = [f"1,A,{line(35, 35.2)}", f"2,A fault,{line(35.2, 35.001)}", f"3,A,{line(35.2, 35.4)}"]
    rows += [f"4,B,{line(35.4, 35.2)}", f"4,C,{line(36, 36.2)}", f"5,Renamed,{RIDGE}"]
    notes = update("\n".join(["id,name,trace", *rows]))["notes"]
    assert {n["section"]: n["kind"] for n in notes if "twice" in n["kind"] or "trace of" in n["kind"]} == {
        "a-fault": "The same source twice",
        "a-2": "The same name twice",
        "b": "The same trace twice",
        "c": "The same id twice",
        "renamed": "Added on the trace of another section",
    }
    report = update(
        f"name,trace\nTest Ridge,{RIDGE}\nTest Rigde,{RIDGE.replace('35.3', '35.301')}", "--dry-run"
    )
    assert "lies along test-ridge, which line 2 updates" in str(report["summary"])
    with pytest.raises(CommandError, match="has this name twice"):
        update("name,dip\nTest Ridge,80\nTest Ridge,70\n")


def test_a_long_import_prints_one_line_for_each_kind(faultdb, tmp_path):
    rows = (f'F{i},{i % 2 or ""},{40 + i},W,90,"LINESTRING ({i} 35, {i} 35.2)"' for i in range(40))
    (path := tmp_path / "a.csv").write_text("\n".join(["name,slip_rate,dip,dip_dir,rake,trace", *rows]))
    lines = printed(path)
    assert len(lines) < 20
    assert lines[0] == "Warning: Has no slip rate, and adds no hazard: 20 sections (F0; F2; F4; and 17 more)."
    assert sum("reversed" in line and "40 sections" in line for line in lines) == 1
    notes = faultdb.json("import", path, "--into", "new", "--dry-run")["notes"]
    assert sum("reversed" in note["message"] for note in notes) == 40


def test_weights_above_one_are_named_until_the_rate_is_edited(faultdb):
    def doubts():
        return [
            each["section"] for each in faultdb.json("validate", "new") if "sum to 1.3" in each["message"]
        ]

    report = faultdb.json("import", INPUTS / "weights-above-one.xml", "--into", "new")
    assert report["summary"][0]["message"].startswith("Test Overweight: Its weights sum to 1.3")
    assert doubts() == ["test-overweight"]
    faultdb("edit", "new", "test-overweight", "recurrence=700", "--reason", "Weights made to sum to 1")
    assert doubts() == []


def test_subsections_never_count_twice_with_the_section_that_joins_them(faultdb, tmp_path):
    def load(draft, *options, path=INPUTS / "subsections.geojson"):
        return faultdb.json("import", path, "--into", draft, *options)

    def kinds(report):
        return {note["kind"] for note in report["notes"] if note["severity"] == "warning"}

    assert len(load("apart", "--column=parent=")["added"]) == 9
    again = load("apart")
    assert (again["added"], again["changed"], len(again["unchanged"])) == ([], [], 9)
    assert "Subsections kept apart, as the draft has them" in kinds(again)
    assert len(load("joined")["added"]) == len(load("joined")["unchanged"]) == 2
    with pytest.raises(CommandError, match="joined into test-long-valley, so it would count twice"):
        load("joined", "--column=parent=")
    (tmp_path / "a.csv").write_text('name,slip_rate,trace\nOther,1,"LINESTRING (-117.0 35.0, -117.0 35.3)"')
    for draft in ("apart", "joined"):
        assert "Added along another section" in kinds(load(draft, "--dry-run", path=tmp_path / "a.csv"))
