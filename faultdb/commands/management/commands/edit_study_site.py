from argparse import ArgumentParser

from faultdb.commands.base import Options, authorship
from faultdb.commands.study_sites import SiteCommand
from faultdb.errors import Refusal
from faultdb.faults.services.study_sites import SiteEdit, edit_study_site, retire_study_site


class Command(SiteCommand):
    help = "Change or retire a study site of a draft. An empty value means unknown."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("site", metavar="SITE", help="its key or its name")
        self.add_site_arguments(parser)
        parser.add_argument("--detach", action="append", default=[], metavar="NAME", help="remove this file")
        parser.add_argument("--retire", action="store_true", help="take the site out of the draft")
        parser.add_argument(
            "--based-on", type=int, metavar="CHANGESET", help="refuse if these values have changed since"
        )

    def run(self, options: Options) -> None:
        site, based_on, why = options["site"], options["based_on"], authorship(options)
        if options["retire"]:
            if options["assignments"] or options["attach"] or options["detach"]:
                raise Refusal("--retire takes no values and no files.")
            self.report_site(retire_study_site(self.draft, site, based_on, **why))
            return
        with self.files() as files:
            edit = SiteEdit(site, self.values(), files, options["detach"], based_on)
            self.report_site(edit_study_site(self.draft, edit, **why))
