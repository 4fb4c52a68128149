from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

from faultdb.checks.line_files import read_boundaries
from faultdb.checks.services import import_boundaries
from faultdb.commands.base import DraftCommand, Options, authorship
from faultdb.commands.files import read_upload
from faultdb.formats.reading import ReadOptions


class Command(DraftCommand):
    help = "Import block boundaries: lines with a name, a kind (fault, fault zone, connector) and sections."
    first_argument = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--into", dest="draft", required=True, metavar="DRAFT")
        parser.add_argument(
            "--replace", action="store_true", help="retire the boundaries that the file lacks"
        )
        parser.add_argument("--crs", default="", help="the file's, if it names none")
        parser.add_argument("--layer", default="", help="the file's, if it has several")

    def run(self, options: Options) -> None:
        draft, how = self.draft, ReadOptions(crs=options["crs"], layer=options["layer"])
        incoming, notes = read_boundaries(read_upload(options["file"]), how)
        outcome = import_boundaries(draft, incoming, retire_others=options["replace"], **authorship(options))
        self.report(replace(outcome, notices=(*notes, *outcome.notices)))
