from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand
from faultdb.operations.backup import restore_backup


class Command(StoreCommand):
    help = "Fill a new home from a backup. A damaged file changes nothing."
    default_format = None
    prepares_store = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--overwrite", action="store_true", help="destroy what this installation holds")

    def run(self, options: Options) -> None:
        manifest = restore_backup(options["file"], overwrite=options["overwrite"])
        self.say(f"Restored the backup of {manifest['made']}. Every table matches its hash.")
        if left_out := ", ".join(manifest["foreign"]):
            self.say(f"The backup also holds {left_out}, which faultdb did not make and did not restore.")
        if manifest["shared"]:
            self.say("The accounts and roles were left as they are, since another Django project uses them.")
