from dataclasses import asdict

from faultdb.commands.base import Options, StoreCommand
from faultdb.errors import Refusal
from faultdb.operations.doctor import diagnose


class Command(StoreCommand):
    help = "Say what this installation lacks, and how to get it. It loads nothing."
    prepares_store = False

    def run(self, options: Options) -> None:
        found = list(diagnose())
        self.emit([asdict(diagnosis) for diagnosis in found])
        if failed := [diagnosis.check for diagnosis in found if not diagnosis.ok]:
            raise Refusal(f"Not in order: {', '.join(failed)}.")
