from argparse import ArgumentParser

from faultdb.commands.base import Options, SectionCommand, authorship
from faultdb.faults.services.segmentation import split_section
from faultdb.products.sites import parse_point


class Command(SectionCommand):
    help = "Split a section of a draft in two. Both parts keep its values and share its sources."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")
        parser.add_argument("--at", required=True, metavar="LON,LAT", help="a point on or near its trace")
        parser.add_argument(
            "--names",
            nargs=2,
            metavar="NAME",
            help="of the parts, from the start of the trace (default: by the points of the compass)",
        )

    def run(self, options: Options) -> None:
        ((slug, revision),) = self.based_on([options["section"]], options["based_on"]).items()
        at = parse_point(options["at"], "--at", "LON,LAT, like --at=-118.1,34.12")
        parts = split_section(
            self.draft, slug, at, options["names"], based_on=revision, **authorship(options)
        )
        self.report_turnover(parts)
