from argparse import ArgumentParser

from faultdb.commands.base import Options, VersionCommand
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.drafts import fork


class Command(VersionCommand):
    help = "Start a draft from a version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("new", metavar="NEW", help="the draft's name")

    def run(self, options: Options) -> None:
        draft = fork(self.state, options["new"], author=self.author)
        self.report(Outcome(draft.changesets.get()))
