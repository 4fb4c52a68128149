from argparse import ArgumentParser

from faultdb.checks.background import add_background
from faultdb.checks.catalogs import UCERF3
from faultdb.checks.places import REGION_FORMS, parse_region
from faultdb.commands.base import DraftCommand, Options, authorship
from hazard.seismicity.smoothing import B_VALUE, CORRELATION


class Command(DraftCommand):
    help = "Smooth a catalog into a background grid, and add to a draft what its own background lacks of it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--catalog", default=UCERF3, help="one that `catalogs` lists")
        parser.add_argument("--region", help=f"only here: {REGION_FORMS}")
        parser.add_argument("--replace", action="store_true", help="retire the draft's own background")
        slope = parser.add_mutually_exclusive_group()
        slope.add_argument("--b", type=float, default=B_VALUE, help=f"default: {B_VALUE}")
        slope.add_argument("--fit-b", dest="b", action="store_const", const=None, help="by Weichert's method")
        parser.add_argument(
            "--correlation", type=float, default=CORRELATION, metavar="KM", help="default: 50"
        )
        parser.add_argument(
            "--along",
            action="append",
            default=[],
            metavar="SECTION",
            help="smooth nearby earthquakes along it",
        )

    def run(self, options: Options) -> None:
        passed = {name: options[name] for name in ("catalog", "replace", "b", "correlation", "along")}
        region = None if options["region"] is None else parse_region(options["region"])
        self.report(add_background(self.draft, region=region, **passed, **authorship(options)))
