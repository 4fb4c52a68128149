from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.errata import lacking_errata, missing_errata
from faultdb.faults.selectors.versions import heads, version_summaries


class Command(StoreCommand):
    help = "List the fault models and drafts."

    def run(self, options: Options) -> None:
        states = heads()
        brief = ["slug", "status", "sections", "parent", "changeset", "name"]
        self.emit(version_summaries(states), brief)
        self.warn(note for state in lacking_errata(states) for note in missing_errata(state))
