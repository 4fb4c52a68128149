"""What other programs have in faultdb's database, and how a restore keeps clear of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import DatabaseError, IntegrityError, InternalError, connection, transaction
from psycopg.errors import DependentObjectsStillExist

from faultdb import schema
from faultdb.errors import Refusal
from faultdb.schema import quoted

OURS = "ANY(%(tables)s::regclass[])"
# PostgreSQL would drop these along with their table, without a word.
ATTACHED = f"""
    SELECT format('trigger %%I is on table %%s', tgname, tgrelid::regclass) FROM pg_trigger
    WHERE tgrelid = {OURS} AND NOT tgisinternal AND NOT starts_with(tgname, 'pgtrigger_')
    UNION ALL SELECT format('policy %%I is on table %%s', polname, polrelid::regclass) FROM pg_policy
    WHERE polrelid = {OURS}
    UNION ALL SELECT format('publication %%I has table %%s', pubname, prrelid::regclass)
    FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid WHERE prrelid = {OURS}"""
KEYS = f"""
    SELECT conrelid::regclass::text, quote_ident(conname), confrelid::regclass::text,
        pg_get_constraintdef(oid), quote_nullable(obj_description(oid, 'pg_constraint'))
    FROM pg_constraint
    WHERE contype = 'f' AND conparentid = 0 AND confrelid = {OURS} AND NOT conrelid = {OURS}"""
GRANTS = f"""
    SELECT relname, format('GRANT %%s %%s ON %%I TO %%s %%s', privilege_type, columns, relname,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
        CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
    FROM pg_class c, LATERAL (
        SELECT '', relacl UNION ALL SELECT format('(%%I)', attname), attacl FROM pg_attribute
        WHERE attrelid = c.oid AND NOT attisdropped) lists (columns, acl), aclexplode(acl)
    WHERE c.oid = {OURS} AND grantee <> relowner"""


def _rows(query: str, tables: Sequence[str]) -> list[tuple[str, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(query, {"tables": [quoted(table) for table in tables]})
        return list(cursor.fetchall())


def shared_tables() -> set[str]:
    """Django's own tables, if another Django project keeps its accounts in them too."""
    recorded, present = schema.recorded_migrations(), schema.own_tables()
    others = list({app for app, _ in recorded - schema.of_our_apps(recorded)})
    if not {"auth_user", "django_content_type"} <= set(present):
        return set()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT EXISTS (SELECT FROM django_content_type WHERE app_label = ANY(%s)), "
            "EXISTS (SELECT FROM auth_user)",
            [others],
        )
        has_other_models, has_accounts = cursor.fetchone()
    if has_other_models or (has_accounts and "faults_version" not in schema.tables_of(recorded)):
        return {table for table, app in schema.tables_of(recorded).items() if app in schema.DJANGO_APPS}
    return set()


def drop_unless_needed(tables: Sequence[str]) -> list[str]:
    """Drop the tables; or, if anything else would go with them, drop none and say what would."""
    if not tables:
        return []
    attached = [sentence for (sentence,) in _rows(ATTACHED, tables)]
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"DROP TABLE {', '.join(map(quoted, tables))} RESTRICT")
            transaction.set_rollback(bool(attached))
    except InternalError as error:
        if not isinstance(error.__cause__, DependentObjectsStillExist):
            raise
        return attached + (error.__cause__.diag.message_detail or str(error)).splitlines()
    return attached


@contextmanager
def grants_kept(tables: Sequence[str]) -> Iterator[None]:
    """Whoever could read a table that is dropped and made again inside, such as a GIS, still can."""
    grants = _rows(GRANTS, tables)
    yield
    present = schema.own_tables()
    with connection.cursor() as cursor:
        for table, grant in grants:
            if table in present:
                cursor.execute(grant)


@contextmanager
def keys_lifted(tables: Sequence[str]) -> Iterator[None]:
    """Other tables' keys to these are checked only at the end, so emptying these deletes no one's rows."""
    keys = _rows(KEYS, tables)
    with connection.cursor() as cursor:
        for table, name, target, _, _ in keys:
            try:
                cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
            except DatabaseError as error:
                if getattr(error.__cause__, "sqlstate", None) != "42501":  # insufficient privilege
                    raise
                raise Refusal(
                    f"{table} has the key {name} to {target}, and belongs to another role. Have its owner "
                    "drop that key until the restore is done. Nothing was changed."
                ) from None
        yield
        for table, name, target, definition, comment in keys:
            try:
                cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
            except IntegrityError:
                raise Refusal(
                    f"{table} refers, by its key {name}, to a row of {target} that the backup lacks. "
                    "Nothing was changed."
                ) from None
            cursor.execute(f"COMMENT ON CONSTRAINT {name} ON {table} IS {comment}")
