from argparse import ArgumentParser

from faultdb.commands.base import DraftCommand, Options, authorship
from faultdb.domain.values import parse_assignments
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.adding import add_by_slug


class Command(DraftCommand):
    help = (
        "Add a section to a draft. The slug of a section of another version, or of one that the draft "
        "retired, brings that section in, and field=value overrides its values. A trace is WKT or GeoJSON."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG", help="its lasting identity, such as test-ridge")
        # With nargs="*", argparse would refuse values that follow an option.
        parser.add_argument("assignments", metavar="field=value", nargs="+", default=[]).required = False
        parser.add_argument(
            "--from",
            metavar="VERSION",
            help="whose values to bring in (default: the draft's last, or else the last published)",
        )

    def run(self, options: Options) -> None:
        draft, values = self.draft, parse_assignments(options["assignments"])
        taken_from = None if options["from"] is None else find_state(options["from"])
        outcome = add_by_slug(draft, options["slug"], values, taken_from=taken_from, **authorship(options))
        self.report_turnover(outcome)
