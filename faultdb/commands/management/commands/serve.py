import os
import secrets
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User

import hazard
from faultdb.commands.base import StoreCommand
from faultdb.faults.selectors.versions import heads
from faultdb.local.servers import ensure_servers
from faultdb.local.supervisor import listen, supervise
from faultdb.published.loading import prepare_store
from faultdb.runs.services import ensure_map
from faultdb.runs.subjects import Subject


class Command(StoreCommand):
    help = "Run the site, the workers and the scheduler, on loopback. Ctrl-C stops them all."
    default_format = None
    prepares_store = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")

    def run(self, **options: Any) -> None:
        with listen(options["port"]) as listener:
            ensure_servers()
            prepare_store()
            self.say("Compiling the hazard kernels (slow only the first time)")
            first = heads()[0]
            hazard.hazard_curves(Subject.of(first).model(), [-118.25], [34.05])
            ensure_map(first)

            address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
            lines = [f"faultdb is at {address}", f"Curators sign in at {address}admin/"]
            if User.objects.filter(is_superuser=True).exists():
                lines.append("A forgotten password is reset by `faultdb changepassword admin`.")
            else:
                password = secrets.token_urlsafe(12)
                User.objects.create_superuser("admin", password=password)
                lines += [
                    "  username: admin",
                    f"  password: {password}",
                    "The password is shown only this once.",
                ]
            self.stdout.write("\n".join(lines))
            self.stdout.flush()
            self.say(f"Data and logs are in {settings.FAULTDB_HOME.path}. Ctrl-C stops everything.")
            with suppress(KeyboardInterrupt):
                supervise(settings.FAULTDB_HOME, listener, min(os.cpu_count() or 1, 8), self.say)
