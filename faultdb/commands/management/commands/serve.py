import os
import secrets
from argparse import ArgumentParser

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection

from faultdb.commands.base import Options, StoreCommand
from faultdb.commands.management.commands.worker import add_workers_argument
from faultdb.errors import Refusal
from faultdb.local import supervisor
from faultdb.local.servers import ensure_servers
from faultdb.published.loading import prepare_store
from faultdb.runs import broker

LOOPBACK = "127.0.0.1"


class Command(StoreCommand):
    help = "Run the site, the workers and the scheduler, on loopback. Ctrl-C stops them all."
    default_format = None
    prepares_store = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")
        parser.add_argument("--host", default=LOOPBACK, help="another address needs FAULTDB_PUBLIC_URL")
        add_workers_argument(parser)

    def run(self, options: Options) -> None:
        if options["host"] != LOOPBACK and not settings.FAULTDB_PUBLIC_URL:
            raise Refusal("To serve others, set FAULTDB_PUBLIC_URL to the https address of a proxy in front.")
        home = settings.FAULTDB_HOME
        home.create()
        with supervisor.listen(options["host"], options["port"]) as listener:
            ensure_servers()
            prepare_store()

            address = (settings.FAULTDB_PUBLIC_URL or f"http://{LOOPBACK}:{listener.getsockname()[1]}") + "/"
            os.environ["FAULTDB_SERVED_AT"] = address.rstrip("/")
            lines = [f"faultdb is at {address}", f"Curators sign in at {address}admin/", *_ensure_admin()]
            self.stdout.write("\n".join(lines))
            self.stdout.flush()
            self.say(f"Data and logs are in {home.path}. Ctrl-C stops everything.")
            self.warn(filter(None, [broker.failure()]))
            connection.close()
            services = supervisor.site(home, listener) + supervisor.workers(home, options["workers"])
            supervisor.supervise(services, self.say)


def _ensure_admin() -> list[str]:
    """Make the first administrator if there is none, and return what to tell the user."""
    if User.objects.filter(is_superuser=True).exists():
        return ["A forgotten password is reset by `faultdb changepassword admin`."]
    password = secrets.token_urlsafe(12)
    User.objects.create_superuser("admin", password=password)
    return ["  username: admin", f"  password: {password}", "The password is shown only this once."]
