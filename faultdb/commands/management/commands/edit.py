from argparse import ArgumentParser

from faultdb.commands.base import (
    Options,
    StoreCommand,
    add_based_on_argument,
    add_reason_arguments,
    authorship,
    based_on,
)
from faultdb.domain.values import parse_assignments
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.sections import Edit, edit_sections


class Command(StoreCommand):
    help = "Change a section's values in a draft. An empty value means unknown; a trace is WKT or GeoJSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")
        parser.add_argument("assignments", metavar="field=value", nargs="+")
        add_reason_arguments(parser)
        add_based_on_argument(parser)

    def run(self, options: Options) -> None:
        state = find_editable(options["draft"])
        ((slug, revision),) = based_on(state, [options["section"]], options["based_on"][-1:]).items()
        edit = Edit(slug, parse_assignments(options["assignments"]), revision)
        self.report(edit_sections(state.version, [edit], **authorship(options)))
