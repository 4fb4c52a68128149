from argparse import ArgumentParser

from faultdb.commands.base import Options, VersionCommand
from faultdb.faults.selectors.sections import as_fields, revisions
from faultdb.faults.selectors.uncited import uncited

BRIEF = ["slug", "name", "slip_rate", "dip", "rake", "upper_depth", "lower_depth", "length", "magnitude"]


class Command(VersionCommand):
    help = "List a version's sections. JSON and CSV have every field."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--uncited", action="store_true", help="only those with a value that has no citation"
        )

    def run(self, options: Options) -> None:
        rows = revisions(self.state)
        if not options["uncited"]:
            self.emit([as_fields(revision) for revision in rows], BRIEF)
            return
        lacking = uncited(rows)
        listed = [
            as_fields(revision) | {"uncited": lacking[revision.pk]}
            for revision in rows.filter(pk__in=lacking)
        ]
        flat = [row | {"uncited": ", ".join(row["uncited"])} for row in listed]
        self.emit(flat, ["slug", "name", "uncited"], listed)
