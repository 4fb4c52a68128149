import selectors

import psycopg
from django.conf import settings
from django.contrib.gis.db.backends.postgis import base

from faultdb.errors import Refusal
from faultdb.local.database import TIMEOUT_SECONDS
from faultdb.local.postgres import Postgres
from faultdb.local.servers import ensure_servers


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, object]) -> psycopg.Connection:
        # A supervisor starts the servers for its children, so that no visitor waits while one fails to.
        if settings.FAULTDB_PRIVATE_DATABASE and not settings.FAULTDB_SUPERVISED:
            try:
                ensure_servers()
            except (Refusal, OSError) as error:
                # A refusal would be shown to whoever asked, and this one has the operator's log.
                if not Postgres(settings.FAULTDB_HOME).is_up():
                    raise psycopg.OperationalError(str(error)) from None
        return super().get_new_connection(conn_params)

    def is_usable(self) -> bool:
        """Django's own check, which opens each request, would wait for ever on a server that hangs."""
        if self.connection is None:
            return False
        server = self.connection.pgconn
        try:
            server.send_query(b"SELECT 1")
            server.flush()
            with selectors.DefaultSelector() as selector:
                selector.register(server.socket, selectors.EVENT_READ)
                statuses: list[int] = []
                while True:
                    while server.is_busy():
                        if not selector.select(TIMEOUT_SECONDS):
                            return False
                        server.consume_input()
                    if (result := server.get_result()) is None:
                        return statuses == [psycopg.pq.ExecStatus.TUPLES_OK]
                    statuses.append(result.status)
        except psycopg.Error:
            return False
