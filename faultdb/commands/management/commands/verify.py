from faultdb.commands.base import Options, StoreCommand
from faultdb.errors import Refusal
from faultdb.operations import tables
from faultdb.operations.integrity import damage


class Command(StoreCommand):
    help = "Check each changeset, reference, array and result against its hash, and list each table's own."

    def run(self, options: Options) -> None:
        with tables.snapshot():
            found = damage()
            listed = tables.content_tables().items()
            self.emit(
                [{"table": table, "sha256": tables.copy_out(table, columns)} for table, columns in listed]
            )
        if found:
            raise Refusal("\n".join(["The store is damaged; restore a backup.", *found]))
        self.say("Every changeset, reference, array and result matches its hash.")
