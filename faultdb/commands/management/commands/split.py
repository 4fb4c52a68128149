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
from faultdb.faults.services.segmentation import split_section
from faultdb.products.sites import check_site, parse_numbers


class Command(StoreCommand):
    help = "Split a section of a draft in two. Both parts keep its values and share its sources."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")
        parser.add_argument("--at", required=True, metavar="LON,LAT", help="a point on or near its trace")
        parser.add_argument(
            "--names",
            nargs=2,
            metavar="NAME",
            help="of the parts, from the start of the trace (default: by the points of the compass)",
        )
        add_reason_arguments(parser)
        add_based_on_argument(parser)

    def run(self, options: Options) -> None:
        state = find_editable(options["draft"])
        ((slug, revision),) = based_on(state, [options["section"]], options["based_on"]).items()
        lon, lat = parse_numbers(options["at"], "--at", "LON,LAT, like --at=-118.1,34.12", 2)
        check_site(lon, lat)
        self.report_turnover(
            split_section(
                state.version, slug, (lon, lat), options["names"], based_on=revision, **authorship(options)
            )
        )
