from argparse import ArgumentParser

from faultdb.commands.base import Options, VersionCommand
from faultdb.domain.study_sites import finding
from faultdb.faults.selectors.evidence import site_document, sites_of
from faultdb.faults.selectors.sections import find_revision


class Command(VersionCommand):
    help = "List a version's study sites. JSON and CSV have every field."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--section", help="only those on this section")

    def run(self, options: Options) -> None:
        slug = find_revision(self.state, options["section"]).section.slug if options["section"] else None
        sites = sites_of(self.state, slug)
        rows = [site_document(site) for site in sites]
        if self.format == "table":
            rows = [row | {"finding": finding(site)} for row, site in zip(rows, sites, strict=True)]
        self.emit(rows, ["key", "name", "section", "supports", "finding"])
