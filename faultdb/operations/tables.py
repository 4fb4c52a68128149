"""The store's tables as text, in an order and a form that give equal content an equal hash."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from django.db import connection, transaction

from faultdb.faults.seals import use_text_form
from faultdb.schema import own_tables, quoted

# These hold nothing worth keeping.
NOT_CONTENT = {"django_session", "runs_tally", "mail_letter", "products_keptfit"}


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the store as of one instant, and holds up no writer."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        use_text_form()
        yield


def content_tables() -> dict[str, list[str]]:
    """Each table with its columns."""
    describe = connection.introspection.get_table_description
    with connection.cursor() as cursor:
        tables = (table for table in own_tables() if table not in NOT_CONTENT)
        return {table: sorted(column.name for column in describe(cursor, table)) for table in tables}


def copy_out(table: str, columns: list[str], write: Callable[[bytes], object] = len) -> str:
    """Pass the rows to `write` in PostgreSQL's COPY text format, and return their SHA-256."""
    digest = hashlib.sha256()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        key = quoted(connection.introspection.get_primary_key_column(cursor, table) or columns[0])
        listed = ", ".join(map(quoted, columns))
        query = f'SELECT {listed} FROM ONLY {quoted(table)} ORDER BY {key}::text COLLATE "C"'
        with cursor.copy(f"COPY ({query}) TO STDOUT") as rows:
            for row in rows:
                digest.update(row)
                write(row)
    return digest.hexdigest()


@contextmanager
def triggers_off(tables: Sequence[str]) -> Iterator[None]:
    """Those that guard history would refuse rows from the past, and anyone else's would act on them."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgrelid::regclass::text, quote_ident(tgname), "
            "CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' ELSE '' END FROM pg_trigger "
            "WHERE tgrelid = ANY(%s::regclass[]) AND NOT tgisinternal "
            "AND (tgenabled <> 'D' OR starts_with(tgname, 'pgtrigger_'))",
            [[quoted(table) for table in tables]],
        )
        triggers = cursor.fetchall()
        for table in {table for table, _, _ in triggers}:
            cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
        yield
        connection.check_constraints()  # a table with checks pending cannot be altered
        for table, name, mode in triggers:
            cursor.execute(f"ALTER TABLE {table} ENABLE {mode} TRIGGER {name}")
