import os
from argparse import ArgumentParser, ArgumentTypeError

from django.conf import settings

from faultdb.commands.base import Options, StoreCommand
from faultdb.errors import Refusal
from faultdb.local import supervisor
from faultdb.published.loading import unmigrated
from faultdb.runs import broker


def add_workers_argument(parser: ArgumentParser) -> None:
    def processes(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= 256):
            raise ArgumentTypeError(f"'{text}' is not a whole number from 1 to 256")
        return int(text)

    cores = min(os.cpu_count() or 1, 8)
    parser.add_argument(
        "--workers", type=processes, default=cores, metavar="N", help="default: one a core, to 8"
    )


class Command(StoreCommand):
    help = "Compute for the site at DATABASE_URL and CELERY_BROKER_URL. It needs none of that site's files."
    default_format = None
    prepares_store = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_workers_argument(parser)

    def run(self, options: Options) -> None:
        if unmigrated():
            raise Refusal(
                "That database is empty, or of an earlier faultdb. Start `faultdb serve` on it first."
            )
        home = settings.FAULTDB_HOME
        home.create()
        self.say(f"Working; the log is {home.log('worker')}. Ctrl-C stops.")
        self.warn(filter(None, [broker.failure()]))
        supervisor.supervise(supervisor.workers(home, options["workers"]), self.say)
