from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.faults.selectors.documents import history_document
from faultdb.faults.selectors.history import timeline
from faultdb.faults.selectors.sections import find_section

BRIEF = [
    "version",
    "changeset",
    "action",
    "name",
    "slip_rate",
    "dip",
    "lower_depth",
    "length",
    "reason",
    "cites",
]


class Command(StoreCommand):
    help = "Show what every version says of a section, and why it changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")

    def run(self, **options: Any) -> None:
        section = find_section(options["section"])
        moments = timeline(section)
        rows = [history_document(section.slug, moment) for moment in moments]
        if self.format == "table":
            for row, moment in zip(rows, moments, strict=True):
                cited = () if moment.action == "kept" else moment.changeset.citations.all()
                row["cites"] = "; ".join(map(str, cited))
        self.emit(rows, BRIEF)
