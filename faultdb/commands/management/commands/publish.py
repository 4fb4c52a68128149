from argparse import ArgumentParser

from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.publications import publication_document, publication_warnings
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.review import publish


class Command(StoreCommand):
    help = "Publish a draft, as the administrator. It never changes again. Errors in its changes stop this."
    first_argument = "draft", "DRAFT"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--title", default="", help="by default, the draft's")
        parser.add_argument("--notes", default="", help="release notes; by default, drafted from the changes")

    def run(self, options: Options) -> None:
        state = find_state(options["draft"])
        given = {name: options[name] for name in ("title", "notes")}
        publication = publish(
            state.version, author=self.author, reviewed=state.changeset, **given
        ).publication
        self.warn(f"{finding.section}: {finding.message}." for finding in findings(state, only_changes=True))
        self.warn(warnings := publication_warnings(publication))
        row = {"slug": state.version.slug, "status": state.version.status, "changeset": state.changeset}
        self.emit([row], document=row | publication_document(publication) | {"warnings": warnings})
