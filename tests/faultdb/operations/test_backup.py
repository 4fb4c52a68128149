import json
import threading
import zipfile
from pathlib import Path

import pytest
from django.contrib.auth.models import Group, User
from django.core.files.base import ContentFile
from django.core.management import CommandError
from django.db import connection

from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Attachment, Changeset, LedgerEntry, LineChoice, Reference, Version
from faultdb.faults.selectors.publications import publication_of
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.operations import tables
from faultdb.operations.backup import restore_backup, write_backup
from faultdb.operations.integrity import damage
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.runs import services
from faultdb.runs.models import IdempotencyKey, Run
from tests.faultdb.faults.sites import add_site
from tests.installation import Installation

# Written by the first release. Every later one must open it; never write it again.
RELEASED = Path(__file__).with_name("backup-0.1.zip")
# Invented records in the newer tables too. It is never written again either.
SECOND_FORMAT = RELEASED.with_name("backup-format-2.zip")
WHY = {"author": Author("tester"), "reason": "A test"}


def compute(name):
    spec = Spec(Area(sites=((-118.15, 34.15),)))
    return services.finish_run(services.start_run(HazardModel.find(name), spec, author=WHY["author"]))


def hashes():
    with tables.snapshot():
        return {table: tables.copy_out(table, columns) for table, columns in tables.content_tables().items()}


def test_a_backup_taken_during_edits_restores_whole_into_a_new_home(committing_db, tmp_path):
    User.objects.create_user("curator", password="password")
    draft = fork(find_state("1996"), "draft", author=WHY["author"])
    edit_sections(draft, [Edit("raymond", {"slip_rate": 1.5})], **WHY)
    add_site(draft, [ContentFile(bytes(range(256)), "log.bin")])
    compute("draft")
    before, done = Changeset.objects.count(), threading.Event()

    def keep_editing():
        rate = 2.0
        while not done.is_set():
            edit_sections(draft, [Edit("raymond", {"slip_rate": (rate := rate + 0.01)})], **WHY)
        connection.close()

    editor = threading.Thread(target=keep_editing)
    editor.start()
    try:
        manifest = write_backup(tmp_path / "backup.zip")
    finally:
        done.set()
        editor.join()
    assert Changeset.objects.count() > before + 2
    assert (tmp_path / "backup.zip").stat().st_mode & 0o777 == 0o600

    new = Installation(tmp_path / "new")
    restored = new.attempt("restore", tmp_path / "backup.zip")
    assert (restored.returncode, "Loading" in restored.stderr) == (0, False), restored.stderr
    listed = {row["table"]: row["sha256"] for row in new.json("verify")}
    assert listed == {table: entry["sha256"] for table, entry in manifest["tables"].items()}
    now = hashes()
    for table in (
        "auth_user",
        "faults_reference",
        "faults_array",
        "faults_attachment",
        "runs_result",
        "runs_tile",
    ):
        assert listed[table] == now[table]
    new.run("edit", "draft", "raymond", "dip=60", "--reason", "It goes on from where it was")


def test_the_first_releases_backup_opens(committing_db):
    """test_upgrade.py goes on from here."""
    with pytest.raises(Refusal, match="give --overwrite"):
        restore_backup(RELEASED)
    restore_backup(RELEASED, overwrite=True)
    assert [(version.slug, version.status) for version in Version.objects.all()] == [
        ("survey", "published"),
        ("survey-draft", "draft"),
    ]


def test_a_backup_of_the_second_format_opens_whole(committing_db):
    restore_backup(SECOND_FORMAT, overwrite=True)
    with tables.snapshot():
        assert damage() == []
    state = find_state("survey-2")
    version, section = state.version, find_revision(state, "test-canon")
    assert (version.name, version.status, section.dip, section.slip_rate) == (
        "The second survey",
        "published",
        61,
        0.7,
    )
    assert (publication_of(version).reviewer, LineChoice.objects.get().line.slug) == ("reviewer", "survey")
    assert (version.comments.get().text, version.acknowledgements.get().field) == (
        "Why so steep?",
        "slip_rate",
    )
    assert bytes(Attachment.objects.get().data) == b"An invented log"
    assert [revision.number for revision in Reference.objects.get().revisions.all()] == [1, 2]
    assert Version.objects.get(is_private=True).owner == Run.objects.get(stop="cancelled").cancelled_by
    assert (IdempotencyKey.objects.count(), LedgerEntry.objects.count()) == (1, 8)
    # An administrator had taken this from the researchers.
    assert sorted(map(str, Group.objects.filter(permissions__codename="cancel_any_run"))) == [
        "Curators",
        "Reviewers",
    ]


def rewritten(target, member, change):
    with zipfile.ZipFile(RELEASED) as source, zipfile.ZipFile(target, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if name == member else source.read(name))


def from_the_future(data):
    manifest = json.loads(data)
    return json.dumps(manifest | {"migrations": [*manifest["migrations"], ["faults", "9999_later"]]})


def test_a_damaged_backup_is_refused_and_changes_nothing(committing_db, tmp_path):
    whole = RELEASED.read_bytes()
    (tmp_path / "cut").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "flipped").write_bytes(whole[:9000] + bytes([whole[9000] ^ 1]) + whole[9001:])
    (tmp_path / "empty").touch()
    rewritten(tmp_path / "altered", "faults_revision.tsv", lambda rows: rows.replace(b"0.35", b"0.36"))
    rewritten(tmp_path / "later", "manifest.json", from_the_future)
    causes = dict.fromkeys(["cut", "flipped", "empty"], "damaged or is not a faultdb backup")
    causes |= {
        "altered": "faults_revision does not match its hash",
        "later": "later faultdb",
        "absent": "cannot be read",
    }
    before = hashes()
    for name, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            restore_backup(tmp_path / name, overwrite=True)
    assert hashes() == before


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        (
            "UPDATE faults_revision SET slip_rate = 0.6 WHERE name = 'Raymond' AND changeset_id = 1",
            "Changeset 1 does",
        ),
        ("DELETE FROM faults_citation WHERE changeset_id = 2", "Changeset 2 does not"),
        (
            "UPDATE runs_tile SET data = set_byte(data, 200, get_byte(data, 200) # 1)",
            "has a tile that does not",
        ),
    ],
)
def test_verify_finds_what_was_changed_behind_the_triggers(faultdb, statement, finding):
    compute("1996")
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(statement)
    with pytest.raises(CommandError, match=finding):
        faultdb("verify")
