from argparse import ArgumentParser
from pathlib import Path

from faultdb.checks.line_files import read_boundaries
from faultdb.checks.services import import_boundaries
from faultdb.commands.base import Options, StoreCommand, add_reason_arguments, authorship
from faultdb.commands.files import read_upload
from faultdb.faults.selectors.states import find_editable
from faultdb.formats.reading import ReadOptions


class Command(StoreCommand):
    help = "Import block boundaries: lines with a name, a kind (fault, fault zone, connector) and sections."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--into", required=True, metavar="DRAFT")
        parser.add_argument(
            "--replace", action="store_true", help="retire the boundaries that the file lacks"
        )
        parser.add_argument("--crs", default="", help="the file's, if it names none")
        parser.add_argument("--layer", default="", help="the file's, if it has several")
        add_reason_arguments(parser)

    def run(self, options: Options) -> None:
        draft = find_editable(options["into"]).version
        how = ReadOptions(crs=options["crs"], layer=options["layer"])
        incoming = read_boundaries(read_upload(options["file"]), how)
        self.report(
            import_boundaries(draft, incoming, retire_others=options["replace"], **authorship(options))
        )
