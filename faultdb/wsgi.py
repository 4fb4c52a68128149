import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver

LONGEST_STATEMENT = "60s"


@receiver(connection_created)
def _bound_statements(connection: BaseDatabaseWrapper, **_: object) -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"SET statement_timeout = '{LONGEST_STATEMENT}'")


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "faultdb.settings")
application = get_wsgi_application()
import_module("faultdb.urls")  # once, before the web processes fork, and not in each one's first request
