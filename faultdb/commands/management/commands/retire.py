from argparse import ArgumentParser

from faultdb.commands.base import (
    Options,
    StoreCommand,
    add_based_on_argument,
    add_reason_arguments,
    authorship,
    based_on,
)
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.sections import retire_sections


class Command(StoreCommand):
    help = "Take sections out of a draft. Their history stays, and `add` brings one back."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("sections", metavar="SECTION", nargs="+", help="its slug or any of its names")
        add_reason_arguments(parser)
        add_based_on_argument(parser)

    def run(self, options: Options) -> None:
        state = find_editable(options["draft"])
        sections = based_on(state, options["sections"], options["based_on"])
        self.report_turnover(retire_sections(state.version, sections, **authorship(options)))
