from argparse import ArgumentParser
from pathlib import Path

from faultdb.checks.cases import Case, find_states
from faultdb.checks.catalogs import UCERF3
from faultdb.checks.places import REGION_FORMS, parse_region, parse_transects
from faultdb.checks.report import Report
from faultdb.commands.base import Options, VersionCommand
from faultdb.formats.output import check_destination, replacing


class Command(VersionCommand):
    help = "Check a version against past earthquakes, plate motion and field sites, and write a report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", required=True, type=Path, metavar="REPORT.html")
        parser.add_argument("--region", help=f"{REGION_FORMS} (default: the state)")
        parser.add_argument(
            "--transect",
            action="append",
            default=[],
            metavar="LON,LAT,LON,LAT",
            help="besides the preset ones",
        )
        parser.add_argument("--catalog", default=UCERF3, help="one that `catalogs` lists")

    def run(self, options: Options) -> None:
        check_destination(options["out"], (".html", ".htm"))
        region = None if options["region"] is None else parse_region(options["region"])
        transects = parse_transects(options["transect"])
        report = Report.of(Case.of(find_states(options["model"]), options["catalog"], region, transects))
        with replacing(options["out"]) as path:
            path.write_text(report.as_document(), encoding="utf-8")
        rows = [
            {
                "check": check.name,
                "verdict": check.result.verdict,
                "summary": check.result.summary,
                "disagreements": [flag.message for flag in check.result.flags],
                "standouts": [flag.message for flag in check.standouts],
            }
            for check in report.checks
        ]
        self.emit(rows, ["check", "verdict", "summary"])
        self.say(*(f"Stands out: {flag.message}" for flag in report.standouts), f"Wrote {options['out']}.")
