from faultdb.commands.base import Options, VersionCommand
from faultdb.faults.selectors.sections import as_fields, revisions

BRIEF = ["slug", "name", "slip_rate", "dip", "rake", "upper_depth", "lower_depth", "length", "magnitude"]


class Command(VersionCommand):
    help = "List a version's sections. JSON and CSV have every field."

    def run(self, options: Options) -> None:
        self.emit([as_fields(revision) for revision in revisions(self.state)], BRIEF)
