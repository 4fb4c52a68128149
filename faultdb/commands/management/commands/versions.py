from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.faults.selectors.versions import version_summaries


class Command(StoreCommand):
    help = "List the fault models and drafts."

    def run(self, **options: Any) -> None:
        self.emit(version_summaries(), brief=["slug", "status", "sections", "parent", "changeset", "name"])
