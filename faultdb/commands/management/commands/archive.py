from argparse import ArgumentParser

from faultdb.commands.base import Options, StoreCommand, add_cite_argument, authorship
from faultdb.faults.selectors.current import summaries_in_lines
from faultdb.faults.selectors.states import find_version, head
from faultdb.faults.services.ownership import set_archived


class Command(StoreCommand):
    help = "Put a draft away. It leaves the pages' lists and takes no edits, but can be read and forked."
    first_argument = "draft", "DRAFT"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--undo", action="store_true", help="bring it back")
        parser.add_argument("--reason", default="", help="why; it is kept with the act")
        add_cite_argument(parser)

    def run(self, options: Options) -> None:
        draft = find_version(options["draft"])
        event = set_archived(draft, not options["undo"], **authorship(options))
        if self.format == "table":
            self.stdout.write(f"{event.action.capitalize()} {draft}")
        else:
            rows = summaries_in_lines([head(draft)])
            self.emit(rows, document=rows[0])
