from argparse import ArgumentParser

from faultdb.commands.base import Options, authorship
from faultdb.commands.study_sites import SiteCommand
from faultdb.faults.services.study_sites import add_study_site


class Command(SiteCommand):
    help = "Add a study site to a draft. It needs a name, a section and location=LON,LAT."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_site_arguments(parser)

    def run(self, options: Options) -> None:
        with self.files() as files:
            self.report_site(add_study_site(self.draft, self.values(), files, **authorship(options)))
