"""A private Redis on a unix socket. It keeps nothing on disk: the database knows every job."""

import os
import shutil
import signal
import socket
from contextlib import suppress

from faultdb.errors import Refusal
from faultdb.local.broker import TIMEOUT_SECONDS
from faultdb.local.home import Home
from faultdb.local.process import listens, start_server, wait_until


class Redis:
    def __init__(self, home: Home) -> None:
        self.home = home
        self.socket = home.sockets / "redis.sock"
        self.pid_file = home.sockets / "redis.pid"

    def is_up(self) -> bool:
        return listens(self.socket)

    def start(self) -> None:
        program = shutil.which("redis-server") or shutil.which("valkey-server")
        if not program:
            raise Refusal("Redis is missing. Install redis-server, or set CELERY_BROKER_URL.")
        command = [program, "--port", "0", "--unixsocket", str(self.socket), "--unixsocketperm", "700"]
        command += ["--save", "", "--pidfile", str(self.pid_file)]
        start_server("Redis", command, self.home.log("redis"), self.is_up, cwd=self.home.path)

    def stop(self) -> None:
        with socket.socket(socket.AF_UNIX) as connection, suppress(OSError):
            connection.settimeout(TIMEOUT_SECONDS)
            connection.connect(str(self.socket))
            connection.sendall(b"SHUTDOWN NOSAVE\r\n")
            connection.recv(1)  # it closes the connection as it ends
        if self.is_up():  # it hangs; and since it holds our socket, the pid is not left from before a reboot
            with suppress(OSError, ValueError):
                os.kill(int(self.pid_file.read_text()), signal.SIGKILL)
                wait_until(lambda: not self.is_up(), TIMEOUT_SECONDS)
                self.pid_file.unlink()
                self.socket.unlink()
