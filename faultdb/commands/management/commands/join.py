from argparse import ArgumentParser

from faultdb.commands.base import Options, SectionCommand, authorship
from faultdb.faults.services.segmentation import merge_sections
from faultdb.products.town_hazard import PROBABILITIES, TownHazard, of_join


class Command(SectionCommand):
    help = (
        "Join sections of a draft end to end. Where their values differ it takes the mean by length, and "
        "shows what that does to the hazard."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sections", metavar="SECTION", nargs="+", help="two or more, in any order")
        parser.add_argument("--name", required=True, help="of the joined section")

    def run(self, options: Options) -> None:
        sections = self.based_on(options["sections"], options["based_on"])
        outcome = merge_sections(self.draft, sections, options["name"], **authorship(options))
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
        self.note(towns.notes)
