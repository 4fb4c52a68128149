from argparse import ArgumentParser

from faultdb.checks.services import set_slip_rate_from_offset
from faultdb.commands.base import DraftCommand, Options, authorship


class Command(DraftCommand):
    help = "Set a section's slip rate and its bounds from an offset and an age."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION")
        for name, unit in (("offset", "METRES"), ("age", "YEARS")):
            parser.add_argument(f"--{name}", required=True, type=float, metavar=unit)
            parser.add_argument(f"--{name}-error", type=float, default=0.0, metavar=unit, help="its ±")

    def run(self, options: Options) -> None:
        passed = {name: options[name] for name in ("section", "offset", "age", "offset_error", "age_error")}
        self.report(set_slip_rate_from_offset(self.draft, **passed, **authorship(options)))
