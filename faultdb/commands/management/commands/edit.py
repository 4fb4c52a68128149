from argparse import ArgumentParser

from faultdb.commands.base import Options, SectionCommand, authorship
from faultdb.domain.values import parse_assignments
from faultdb.faults.services.sections import Edit, edit_sections


class Command(SectionCommand):
    help = "Change a section's values in a draft. An empty value means unknown; a trace is WKT or GeoJSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")
        parser.add_argument("assignments", metavar="field=value", nargs="+")

    def run(self, options: Options) -> None:
        ((slug, revision),) = self.based_on([options["section"]], options["based_on"][-1:]).items()
        edit = Edit(slug, parse_assignments(options["assignments"]), revision)
        self.report(edit_sections(self.draft, [edit], **authorship(options)))
