from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand
from faultdb.operations.backup import write_backup


class Command(StoreCommand):
    help = "Write every version, reference, user and result to one file. Edits may go on meanwhile."
    default_format = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, options: Options) -> None:
        write_backup(options["file"])
        self.say(f"Wrote {options['file']}, {options['file'].stat().st_size / 1e6:.1f} MB.")
