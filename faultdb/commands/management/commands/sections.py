from argparse import ArgumentParser

from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.sections import as_fields, revisions
from faultdb.faults.selectors.states import find_state

BRIEF = ["slug", "name", "slip_rate", "dip", "rake", "upper_depth", "lower_depth", "length", "magnitude"]


class Command(StoreCommand):
    help = "List a version's sections. JSON and CSV have every field."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")

    def run(self, options: Options) -> None:
        self.emit([as_fields(revision) for revision in revisions(find_state(options["model"]))], BRIEF)
