from argparse import ArgumentParser
from typing import Any

import hazard
from faultdb.commands.base import StoreCommand
from faultdb.commands.options import add_kinds_argument
from faultdb.products.hazard_models import HazardModel
from hazard.products.rates import NEIGHBOURS

INCLUDED = "These rates include the neighbours, which lie mostly outside California."
LEFT_OUT = (
    "These rates leave out the neighbours, the sources beyond California. `--sources neighbours` lists those."
)


class Command(StoreCommand):
    help = "List the annual rate of earthquakes of at least each magnitude."
    default_format = "csv"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        add_kinds_argument(parser)
        parser.add_argument("--section", help="only the ruptures that break this section")

    def run(self, **options: Any) -> None:
        subject = HazardModel.find(options["model"])
        section = None if options["section"] is None else subject.find_section(options["section"])
        magnitudes, rates = hazard.cumulative_rates(subject.source_model(), options["sources"], section)
        self.warn(subject.missing_errata())
        if section is None and subject.source_model().chosen((NEIGHBOURS,)):
            self.say(INCLUDED if NEIGHBOURS in (options["sources"] or ()) else LEFT_OUT)
        self.emit(
            [
                {"magnitude": round(float(magnitude), 2), "cumulative_annual_rate": float(rate)}
                for magnitude, rate in zip(magnitudes, rates, strict=True)
            ]
        )
