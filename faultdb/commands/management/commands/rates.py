from argparse import ArgumentParser
from typing import Any

import hazard
from faultdb.commands.base import StoreCommand
from faultdb.commands.options import add_kinds_argument
from faultdb.runs.subjects import Subject


class Command(StoreCommand):
    help = "List the annual rate of earthquakes of at least each magnitude."
    default_format = "csv"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        add_kinds_argument(parser)
        parser.add_argument("--section", help="only the ruptures that break this section")

    def run(self, **options: Any) -> None:
        subject = Subject.find(options["model"])
        section = None if options["section"] is None else subject.find_section(options["section"])
        magnitudes, rates = hazard.cumulative_rates(subject.model(), options["sources"], section)
        self.emit(
            [
                {"magnitude": round(float(magnitude), 2), "cumulative_annual_rate": float(rate)}
                for magnitude, rate in zip(magnitudes, rates, strict=True)
            ]
        )
