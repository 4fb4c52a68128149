from argparse import ArgumentParser

from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.authors import Author
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.drafts import fork


class Command(StoreCommand):
    help = "Start a draft from a version."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        parser.add_argument("new", metavar="NEW", help="the draft's name")

    def run(self, options: Options) -> None:
        draft = fork(find_state(options["model"]), options["new"], author=Author.command_line())
        self.report(Outcome(draft.changesets.get()))
