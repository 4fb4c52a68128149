from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.errors import Refusal
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.states import find_state

COLUMNS = ["section", "field", "severity", "message"]


class Command(StoreCommand):
    help = "Check a version. Errors, which block publishing, give a non-zero exit; warnings do not."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")

    def run(self, **options: Any) -> None:
        found = findings(find_state(options["model"]))
        self.emit([{column: getattr(finding, column) for column in COLUMNS} for finding in found], COLUMNS)
        errors = sum(finding.severity == "error" for finding in found)
        summary = f"errors: {errors}; warnings: {len(found) - errors}."
        if errors:
            raise Refusal(summary)
        self.say(summary.capitalize())
