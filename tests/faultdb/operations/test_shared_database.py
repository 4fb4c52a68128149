"""A database that also holds what other programs made."""

import json
import zipfile

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction

from faultdb import schema
from faultdb.errors import Refusal
from faultdb.faults.models import Reference, Revision, Version
from faultdb.operations import tables
from faultdb.operations.backup import restore_backup, write_backup
from faultdb.published.loading import prepare_store
from tests.faultdb.operations.test_backup import RELEASED
from tests.installation import Installation

TABLES = ["gis_roads", "faults_of_nevada", "auth_badges", "django_site", "survey.faults_version"]
BUILT_ON_OURS = """
    CREATE VIEW survey.names AS SELECT key FROM faults_reference;
    CREATE TABLE survey.scans (reference bigint REFERENCES faults_reference ON DELETE CASCADE);
    INSERT INTO survey.scans SELECT id FROM faults_reference;
    CREATE FUNCTION survey.audit() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO gis_roads (name) VALUES (''audit''); RETURN NULL; END'"""
AUDIT = "CREATE TRIGGER audit AFTER INSERT OR TRUNCATE ON faults_version EXECUTE FUNCTION survey.audit()"
OTHER_PROJECT = """
    INSERT INTO django_migrations (app, name, applied) VALUES ('blog', '0001_initial', now());
    INSERT INTO django_content_type (app_label, model) VALUES ('blog', 'post')"""


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else None


def as_stored(names):
    """A row that was written again, or a table that was made again, has another xmin or oid."""
    return [sql(f"SELECT tableoid, xmin::text, * FROM {name}") for name in names]


def with_foreign_table(target):
    """What the first release wrote beside gis_roads and another project's migration."""
    with zipfile.ZipFile(RELEASED) as source, zipfile.ZipFile(target, "w") as copy:
        manifest = json.loads(source.read("manifest.json"))
        manifest["tables"]["gis_roads"] = {"columns": ["id", "name"], "sha256": "0" * 64}
        manifest["migrations"].append(["sites", "0001_initial"])
        copy.writestr("manifest.json", json.dumps(manifest))
        copy.writestr("gis_roads.tsv", "7\tAn old road\n")
        for name in set(source.namelist()) - {"manifest.json"}:
            copy.writestr(name, source.read(name))
    return target


def test_foreign_tables_are_untouched_by_backup_and_restore(committing_db, tmp_path):
    sql("CREATE SCHEMA survey; GRANT SELECT ON faults_revision TO PUBLIC")
    sql("INSERT INTO django_migrations (app, name, applied) VALUES ('sites', '0001_initial', now())")
    for name in TABLES:
        sql(f"CREATE TABLE {name} (id serial, name text); INSERT INTO {name} (name) VALUES ('Theirs')")
    before, backup = as_stored(TABLES), tmp_path / "backup.zip"

    old = with_foreign_table(tmp_path / "old.zip")
    said = Installation(tmp_path / "home", DATABASE_URL=own_url()).attempt("restore", old, "--overwrite")
    assert "also holds gis_roads, which faultdb did not make" in said.stderr
    assert (said.returncode, Version.objects.count(), as_stored(TABLES)) == (0, 2, before)
    assert sql("SELECT has_table_privilege('public', 'faults_revision', 'SELECT')") == [(True,)]
    assert ("sites", "0001_initial") in schema.recorded_migrations()

    sql(f"{BUILT_ON_OURS}; {AUDIT}")
    names = [*TABLES, "survey.scans"]
    before, manifest = as_stored(names), write_backup(backup)
    assert not manifest["tables"].keys() & set(TABLES)
    assert "sites" not in dict(manifest["migrations"])
    later = Reference.objects.create(key="later", authors="Later, A.", year=2026, title="Later")
    with transaction.atomic():
        sql(f"INSERT INTO survey.scans VALUES ({later.pk})")
        connection.check_constraints()
        with pytest.raises(Refusal, match=r"survey\.scans refers, .* that the backup lacks"):
            restore_backup(backup, overwrite=True)
        transaction.set_rollback(True)
    with pytest.raises(Refusal, match=r"others depend on them: trigger audit .* view survey\.names"):
        restore_backup(RELEASED, overwrite=True)
    restore_backup(backup, overwrite=True)
    assert (as_stored(names), sql("SELECT * FROM survey.names")) == (before, [("test2026",)])
    assert sql("SELECT count(*) FROM pg_constraint WHERE conrelid = 'survey.scans'::regclass") == [(1,)]
    assert sql("SELECT DISTINCT tgenabled FROM pg_trigger") == [("O",)]
    assert Revision.objects.exists()

    sql(OTHER_PROJECT)
    User.objects.create(username="blogger")
    accounts = as_stored(["auth_user", "django_content_type"])
    assert "auth_user" in restore_backup(backup, overwrite=True)["shared"]
    assert as_stored(["auth_user", "django_content_type"]) == accounts
    User.objects.filter(username="curator").update(username="someone else")
    with pytest.raises(Refusal, match="account curator is not among them"):
        restore_backup(backup, overwrite=True)


def own_url():
    host = connection.settings_dict["HOST"].replace("/", "%2F")
    return f"postgres://faultdb@{host}/{connection.settings_dict['NAME']}"


def test_a_table_is_not_ours_by_its_name_alone(db):
    sql("DELETE FROM django_migrations WHERE app = 'mail'")
    assert "mail_letter" not in schema.own_tables()
    for start in (prepare_store, lambda: restore_backup(RELEASED, overwrite=True)):
        with pytest.raises(Refusal, match="has mail_letter, which faultdb did not make"):
            start()


def test_every_table_of_the_store_is_backed_up_or_known_to_be_left_out(db):
    others = {"django_migrations", "spatial_ref_sys"}
    assert set(connection.introspection.table_names()) - others == {
        *tables.content_tables(),
        *tables.NOT_CONTENT,
    }
