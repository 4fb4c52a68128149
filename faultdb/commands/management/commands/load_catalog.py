from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

from faultdb.checks.catalog_files import parse_completeness, read_comcat
from faultdb.checks.catalogs import add_catalog, catalog_summaries
from faultdb.commands.base import Options, StoreCommand, read_file


class Command(StoreCommand):
    help = "Decluster and store an earthquake catalog from a ComCat CSV file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.csv")
        parser.add_argument("name", metavar="NAME", help="for --catalog")
        parser.add_argument(
            "--completeness",
            required=True,
            metavar="YEAR:MAGNITUDE,...",
            help="from each year on, it holds every earthquake of at least that magnitude",
        )
        parser.add_argument("--end", type=float, metavar="YEAR", help="default: its last earthquake")

    def run(self, options: Options) -> None:
        path, completeness = options["file"], parse_completeness(options["completeness"])
        record = replace(read_comcat(read_file(path), str(path)), completeness=completeness)
        catalog = add_catalog(options["name"], path.name, record, author=self.author, end=options["end"])
        self.say(*record.notices)
        self.emit([row for row in catalog_summaries() if row["slug"] == catalog.slug])
