"""A backup is a zip of each table's rows, and a manifest of their hashes and of the migrations applied.

It holds no SQL and needs no PostgreSQL client. Restoring builds the tables as they were then, fills them,
and migrates forward, so any later release opens it.
"""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from faultdb import schema
from faultdb.domain.records import Document
from faultdb.errors import Refusal, detail
from faultdb.faults.arrays import compress_quickly
from faultdb.faults.seals import use_text_form
from faultdb.faults.services.changesets import lock_history
from faultdb.formats.output import check_destination, replacing
from faultdb.operations import foreign, tables
from faultdb.published.loading import PREPARATION_LOCK
from faultdb.schema import MigrationKey, quoted

FORMAT = "faultdb backup 2"
# It listed every migration in the database, and held any table whose name started like one of ours.
FIRST_FORMAT = "faultdb backup 1"
MANIFEST = "manifest.json"
# The tables that show that a store is in use, and what each holds.
USERS_WORK = {"faults_version": "versions", "auth_user": "users", "faults_reference": "references"}
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    RuntimeError,
    AttributeError,
)


def write_backup(path: Path) -> Document:
    check_destination(path)
    with replacing(path) as draft, tables.snapshot():
        manifest: Document = {
            "format": FORMAT,
            "made": datetime.now(UTC).isoformat(timespec="seconds"),
            "migrations": sorted(schema.of_our_apps(schema.recorded_migrations())),
            "tables": {},
        }
        draft.touch(mode=0o600)  # it holds the hashes of passwords
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for table, columns in tables.content_tables().items():
                    with io.BufferedWriter(archive.open(f"{table}.tsv", "w", force_zip64=True)) as member:
                        digest = tables.copy_out(table, columns, member.write)
                    manifest["tables"][table] = {"columns": columns, "sha256": digest}
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
            file.flush()
            os.fsync(file.fileno())
    return manifest


def restore_backup(path: Path, *, overwrite: bool = False) -> Document:
    """Replace the store by the backup's, in one transaction: on any failure it stays as it was.

    Returns the manifest, with `foreign` and `shared`: the tables in the backup that were not restored.
    """
    try:
        with zipfile.ZipFile(path) as archive, transaction.atomic():
            manifest = json.loads(archive.read(MANIFEST))
            migrations = _migrations(path, manifest)
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [PREPARATION_LOCK])
            lock_history()
            shared = foreign.shared_tables()
            present = [table for table in schema.own_tables() if table not in shared]
            _check_store(present, overwrite)
            made, listed = schema.tables_of(migrations), manifest["tables"]
            if shared:
                _check_accounts(archive, listed["auth_user"]["columns"])
            wanted = {table: listed[table] for table in listed if table in made and table not in shared}
            with foreign.grants_kept(present):
                _replace(archive, wanted, migrations, present, shared)
                call_command("migrate", verbosity=0, interactive=False)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror or error}.") from None
    except (*DAMAGE, DataError, IntegrityError) as error:
        cause = detail(error) if isinstance(error, DAMAGE) else " (it holds rows that cannot be stored)"
        raise Refusal(f"{path} is damaged or is not a faultdb backup{cause}. Nothing was changed.") from None
    return manifest | {"foreign": sorted(listed.keys() - made.keys()), "shared": sorted(shared)}


def _migrations(path: Path, manifest: Document) -> frozenset[MigrationKey]:
    if manifest["format"] not in (FORMAT, FIRST_FORMAT):
        raise Refusal(f"{path} is in the format '{manifest['format']}', which needs a later faultdb.")
    migrations = frozenset((app, name) for app, name in manifest["migrations"])
    if manifest["format"] == FIRST_FORMAT:
        migrations = schema.of_our_apps(migrations)
    if unknown := sorted(migrations - schema.known_migrations()):
        raise Refusal(f"{path} was made by a later faultdb (it has {'.'.join(unknown[-1])}). Upgrade first.")
    return migrations


def _check_store(present: Sequence[str], overwrite: bool) -> None:
    """Only a store that nothing was ever put into has nothing to lose."""
    schema.check_names()
    if later := sorted(schema.of_our_apps(schema.recorded_migrations()) - schema.known_migrations()):
        raise Refusal(
            f"This database has {'.'.join(later[-1])}, from a later faultdb whose tables this one does not "
            "know. Restore into a new home."
        )
    held = []
    with connection.cursor() as cursor:
        for table, what in USERS_WORK.items():
            if table in present:
                cursor.execute(f"SELECT count(*) FROM {table}")
                held += [f"{count} {what}" for (count,) in cursor.fetchall() if count]
    if held and not overwrite:
        raise Refusal(
            f"This installation holds {', '.join(held)}. Restore into a new home, or give --overwrite."
        )


def _check_accounts(archive: zipfile.ZipFile, columns: list[str]) -> None:
    """Shared accounts stay as they are, so each token must find the same owner among them."""
    here: set[bytes] = set()
    tables.copy_out("auth_user", ["id", "username"], lambda row: here.add(bytes(row)))
    for line in archive.read("auth_user.tsv").splitlines():
        row = dict(zip(columns, line.split(b"\t"), strict=True))
        if b"%s\t%s\n" % (row["id"], row["username"]) not in here:
            raise Refusal(
                "Another Django project keeps its accounts in this database, so they cannot be replaced, "
                f"and the backup's account {row['username'].decode()} is not among them. "
                + schema.OWN_DATABASE
            )


def _replace(
    archive: zipfile.ZipFile,
    wanted: Document,
    migrations: frozenset[MigrationKey],
    present: Sequence[str],
    shared: set[str],
) -> None:
    """New tables are best, as they mend any damage. But those that others build on are emptied in place."""
    needed_by = foreign.drop_unless_needed(present)
    if not needed_by:
        _rebuild(migrations, schema.DJANGO_APPS if shared else frozenset())
    stored = {table: columns for table, columns in tables.content_tables().items() if table not in shared}
    fits = stored == {table: entry["columns"] for table, entry in wanted.items()}
    if needed_by and not (fits and migrations == schema.of_our_apps(schema.recorded_migrations())):
        raise Refusal(
            "The backup's tables differ from those here, which cannot be made anew while others depend on "
            f"them: {'; '.join(needed_by)}. Restore the backup into a new home, take a backup there, and "
            "restore that one here. Nothing was changed."
        )
    if not fits:
        raise ValueError("its tables are not those of its migrations")
    emptied = present if needed_by else []
    with foreign.keys_lifted(emptied), tables.triggers_off([*emptied, *wanted]):
        if emptied:
            with connection.cursor() as cursor:
                cursor.execute("TRUNCATE " + ", ".join(f"ONLY {quoted(table)}" for table in emptied))
        _fill(archive, wanted)


def _rebuild(migrations: frozenset[MigrationKey], kept_apps: frozenset[str]) -> None:
    """The record of migrations may be another project's too, so only our rows of it go."""
    recorder = MigrationRecorder(connection)
    for app, name in schema.of_our_apps(schema.recorded_migrations()):
        if app not in kept_apps:
            recorder.record_unapplied(app, name)
    connection.prepare_database()
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(None, plan=plan)


def _fill(archive: zipfile.ZipFile, listed: Document) -> None:
    use_text_form()
    compress_quickly()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # a migration may have made some immediate
        for table, entry in listed.items():
            statement = f"COPY {quoted(table)} ({', '.join(map(quoted, entry['columns']))}) FROM STDIN"
            with archive.open(f"{table}.tsv") as member, cursor.copy(statement) as rows:
                while block := member.read(1 << 20):
                    rows.write(block)
        for table, entry in listed.items():
            if tables.copy_out(table, entry["columns"]) != entry["sha256"]:
                raise ValueError(f"{table} does not match its hash")
            for sequence in connection.introspection.get_sequences(cursor, table):
                last = f"(SELECT coalesce(max({quoted(sequence['column'])}), 0) + 1 FROM {quoted(table)})"
                cursor.execute(
                    f"SELECT setval(pg_get_serial_sequence(%s, %s), {last}, false)",
                    [quoted(table), sequence["column"]],
                )
            cursor.execute(f"ANALYZE {quoted(table)}")
