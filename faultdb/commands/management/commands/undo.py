from argparse import ArgumentParser

from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.undo import find_changeset, undo


class Command(StoreCommand):
    help = "Take back a changeset of a draft's history, by a new changeset."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("changeset", metavar="CHANGESET", type=int, help="its number, from `history`")
        parser.add_argument("--reason", required=True, help="why it is undone")

    def run(self, options: Options) -> None:
        draft, changeset = find_editable(options["draft"]).version, find_changeset(options["changeset"])
        self.report(undo(draft, changeset, author=self.author, reason=options["reason"]))
