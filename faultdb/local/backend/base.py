import psycopg
from django.contrib.gis.db.backends.postgis import base

from faultdb.local.servers import ensure_servers


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, object]) -> psycopg.Connection:
        ensure_servers()
        return super().get_new_connection({"port": 5432} | conn_params)  # whatever PGPORT says
