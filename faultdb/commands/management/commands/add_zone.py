from argparse import ArgumentParser

from faultdb.checks.places import REGION_FORMS, parse_region
from faultdb.checks.services import ZONE_DEFAULTS, add_strain_zone
from faultdb.commands.base import DraftCommand, Options, authorship


class Command(DraftCommand):
    help = "Add to a draft a zone whose earthquakes follow from its strain rate (Anderson, 1979)."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--border", required=True, help=REGION_FORMS)
        parser.add_argument("--strain-rate", required=True, type=float, help="per year, like 3e-8")
        parser.add_argument("--max-magnitude", required=True, type=float)
        for name, default in ZONE_DEFAULTS.items():
            parser.add_argument(
                f"--{name.replace('_', '-')}", type=float, default=default, help="default: %(default)s"
            )

    def run(self, options: Options) -> None:
        draft, border = self.draft, parse_region(options["border"], "border")
        values = {name: options[name] for name in ("strain_rate", "max_magnitude", *ZONE_DEFAULTS)}
        self.report(add_strain_zone(draft, options["name"], border, values, **authorship(options)))
