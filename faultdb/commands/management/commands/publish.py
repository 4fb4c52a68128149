from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.review import publish


class Command(StoreCommand):
    help = "Publish a draft, as the administrator. It never changes again. Errors in its changes stop this."
    first_argument = "draft", "DRAFT"

    def run(self, options: Options) -> None:
        state = find_state(options["draft"])
        publish(state.version, author=self.author, reviewed=state.changeset)
        self.warn(f"{finding.section}: {finding.message}." for finding in findings(state, only_changes=True))
        row = {"slug": state.version.slug, "status": state.version.status, "changeset": state.changeset}
        self.emit([row], document=row)
