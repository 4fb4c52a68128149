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
from faultdb.faults.services.segmentation import merge_sections
from faultdb.products.town_hazard import PROBABILITIES, TownHazard, of_join


class Command(StoreCommand):
    help = (
        "Join sections of a draft end to end. Where their values differ it takes the mean by length, and "
        "shows what that does to the hazard."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("sections", metavar="SECTION", nargs="+", help="two or more, in any order")
        parser.add_argument("--name", required=True, help="of the joined section")
        add_reason_arguments(parser)
        add_based_on_argument(parser)

    def run(self, options: Options) -> None:
        state = find_editable(options["draft"])
        sections = based_on(state, options["sections"], options["based_on"])
        outcome = merge_sections(state.version, sections, options["name"], **authorship(options))
        if self.format == "table":  # before the wait for the hazard
            self.report_turnover(outcome)
        towns = of_join(outcome.changeset)
        if self.format != "table":
            self.report(outcome, outcome.turnover() | {"hazard_change": towns and towns.document()})
        elif towns:
            self._show(towns)

    def _show(self, towns: TownHazard) -> None:
        self.stdout.write(towns.summary)
        rows = [
            {"PGA on firm rock (g)": row.site.name}
            | {f"{poe}% in 50 years": str(m) for poe, m in zip(PROBABILITIES, row.motions, strict=True)}
            for row in towns.rows
        ]
        if rows:
            self.table(rows, list(rows[0]))
        self.say(*(f"Note: {note}" for note in towns.notes))
