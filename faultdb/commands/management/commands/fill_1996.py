from argparse import ArgumentParser

from faultdb.checks.background import OFFERED_DRAFT, fill_1996
from faultdb.commands.base import Options, StoreCommand


class Command(StoreCommand):
    help = "Start a draft of 1996 whose missing eastern background is derived from the catalog."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "new", metavar="NEW", nargs="?", default=OFFERED_DRAFT, help="default: %(default)s"
        )

    def run(self, options: Options) -> None:
        self.report(fill_1996(options["new"], author=self.author))
