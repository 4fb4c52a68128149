from argparse import ArgumentParser

from faultdb.commands.base import Options, SectionCommand, authorship
from faultdb.faults.services.sections import retire_sections


class Command(SectionCommand):
    help = "Take sections out of a draft. Their history stays, and `add` brings one back."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sections", metavar="SECTION", nargs="+", help="its slug or any of its names")

    def run(self, options: Options) -> None:
        sections = self.based_on(options["sections"], options["based_on"])
        self.report_turnover(retire_sections(self.draft, sections, **authorship(options)))
