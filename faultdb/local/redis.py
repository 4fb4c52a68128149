"""A private Redis on a unix socket. It keeps nothing on disk: the database knows every job."""

import shutil
import socket

from faultdb.errors import Refusal
from faultdb.local.home import Home
from faultdb.local.process import listens, start_server, wait_until


class Redis:
    def __init__(self, home: Home) -> None:
        self.home = home
        self.socket = home.sockets / "redis.sock"

    def is_up(self) -> bool:
        return listens(self.socket)

    def start(self) -> None:
        program = shutil.which("redis-server") or shutil.which("valkey-server")
        if not program:
            raise Refusal("Redis is missing. Install redis-server, or set CELERY_BROKER_URL.")
        command = [program, "--port", "0", "--unixsocket", str(self.socket), "--unixsocketperm", "700"]
        start_server(
            "Redis", [*command, "--save", ""], self.home.log("redis"), self.is_up, cwd=self.home.path
        )

    def stop(self) -> None:
        with socket.socket(socket.AF_UNIX) as connection:
            if connection.connect_ex(str(self.socket)) == 0:
                connection.sendall(b"SHUTDOWN NOSAVE\r\n")
                wait_until(lambda: not self.is_up(), 10)
