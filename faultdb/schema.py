"""Which of a database's tables are faultdb's: those that its migrations made, and no others.

A name says nothing, since the database may also hold a survey's `gis_roads` or another project's `auth_log`.
"""

from collections.abc import Iterable
from functools import cache

from django.db import connection
from django.db.migrations.graph import MigrationGraph
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from faultdb.errors import Refusal

MigrationKey = tuple[str, str]  # its app and its name
# Every Django project in a schema uses the same tables for these apps.
DJANGO_APPS = frozenset({"admin", "auth", "contenttypes", "sessions"})
OWN_DATABASE = "Give faultdb a database of its own."


def quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


@cache
def _graph() -> MigrationGraph:
    return MigrationLoader(None).graph


def known_migrations() -> frozenset[MigrationKey]:
    return frozenset(_graph().nodes)


def of_our_apps(migrations: Iterable[MigrationKey]) -> frozenset[MigrationKey]:
    apps = {app for app, _ in known_migrations()}
    return frozenset(migration for migration in migrations if migration[0] in apps)


def recorded_migrations() -> frozenset[MigrationKey]:
    """Those of every Django project that uses the database."""
    return frozenset(MigrationRecorder(connection).applied_migrations())


@cache
def tables_of(migrations: frozenset[MigrationKey]) -> dict[str, str]:
    """The tables that these migrations leave, each with its app."""
    if not (nodes := sorted(migrations & known_migrations())):
        return {}
    models = _graph().make_state(nodes).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model._meta.app_label for model in models}


def own_tables() -> list[str]:
    """Whatever migration the store is at."""
    return sorted(tables_of(recorded_migrations()).keys() & connection.introspection.table_names())


def check_names() -> None:
    """Refuse to migrate a database in which another program has a name that faultdb needs."""
    recorded = recorded_migrations()
    made = tables_of(recorded)
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace "
            "WHERE nspname = current_schema() AND relname = ANY(%s) ORDER BY relname",
            [list(tables_of(known_migrations()).keys() - made.keys())],
        )
        if taken := [name for (name,) in cursor.fetchall()]:
            raise Refusal(
                f"The database has {', '.join(taken)}, which faultdb did not make and needs as a name for a "
                f"table. Rename that, or give faultdb a database of its own."
            )
    if "faults_version" not in made and (absent := sorted(made.keys() - set(own_tables()))):
        raise Refusal(
            f"Another Django project in this database has an app called {made[absent[0]]}, as faultdb has. "
            + OWN_DATABASE
        )
