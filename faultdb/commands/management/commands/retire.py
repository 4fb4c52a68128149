from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand, add_based_on_argument, add_reason_arguments, based_on, why
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.sections import retire_sections


class Command(StoreCommand):
    help = "Take sections out of a draft. Their history stays, and `add` brings one back."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("sections", metavar="SECTION", nargs="+", help="its slug or any of its names")
        add_reason_arguments(parser)
        add_based_on_argument(parser)

    def run(self, **options: Any) -> None:
        state = find_editable(options["draft"])
        sections = based_on(state, options["sections"], options["based_on"])
        self.report_turnover(retire_sections(state.version, sections, **why(options)))
