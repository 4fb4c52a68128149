from argparse import ArgumentParser

from faultdb.checks.services import set_slip_rate_from_offset
from faultdb.commands.base import DraftCommand, Options, authorship
from faultdb.errors import Refusal
from faultdb.products.sites import parse_point


class Command(DraftCommand):
    help = "Set a section's slip rate and its bounds from an offset and an age."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION")
        for name, unit in (("offset", "METRES"), ("age", "YEARS")):
            parser.add_argument(f"--{name}", required=True, type=float, metavar=unit)
            parser.add_argument(f"--{name}-error", type=float, default=0.0, metavar=unit, help="its ±")
        parser.add_argument("--site", metavar="NAME", help="record the offset and age as a study site too")
        parser.add_argument("--at", metavar="LON,LAT", help="the place of that site")

    def run(self, options: Options) -> None:
        passed = {name: options[name] for name in ("section", "offset", "age", "offset_error", "age_error")}
        if (options["site"] is None) != (options["at"] is None):
            raise Refusal("A study site needs both its name, --site, and its place, --at.")
        if options["at"] is not None:
            place = parse_point(options["at"], "--at", "LON,LAT, like --at=-118.1,34.12")
            passed["site"] = options["site"].strip(), place
        self.report(set_slip_rate_from_offset(self.draft, **passed, **authorship(options)))
