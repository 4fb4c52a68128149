from argparse import ArgumentParser

from faultdb.commands.site_command import SiteCommand


class Command(SiteCommand):
    help = "Split the change of hazard at a site, from one version to another, by fault."
    product, rows = "change", "parts"
    brief = ["name", "change_g", "rate_change"]
    headline = "{after_g} g, from {before_g} g."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("old", metavar="FROM")
        super().add_arguments(parser)
