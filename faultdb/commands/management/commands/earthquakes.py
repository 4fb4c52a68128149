from argparse import ArgumentParser

from faultdb.checks.catalogs import UCERF3, find_catalog
from faultdb.checks.structure import earthquakes_by_section
from faultdb.commands.base import Options, VersionCommand
from hazard.settings import number

COLUMNS = ["time", "lon", "lat", "depth", "magnitude", "is_mainshock", "section", "also_in"]


class Command(VersionCommand):
    help = "List past earthquakes, each with the section in whose fault zone it lies."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--section", help="only those that belong to this section")
        parser.add_argument("--min-magnitude", type=float, default=5.0, help="default: 5")
        parser.add_argument("--catalog", default=UCERF3, help="one that `catalogs` lists")

    def run(self, options: Options) -> None:
        least = number(options["min_magnitude"], "--min-magnitude", -3, 10, from_low=True)
        state, catalog = self.state, find_catalog(options["catalog"])
        rows = [
            {
                "id": earthquake.identifier,
                "time": earthquake.time.isoformat(timespec="seconds"),
                "time_is_partial": earthquake.time_is_partial,
                "lon": earthquake.epicentre.x,
                "lat": earthquake.epicentre.y,
                "depth": earthquake.depth,
                "magnitude": earthquake.magnitude,
                "is_mainshock": earthquake.is_mainshock,
                "section": slugs[0] if slugs else None,
                "also_in": " ".join(slugs[1:]),
            }
            for earthquake, slugs in earthquakes_by_section(state, catalog, least, options["section"])
        ]
        self.emit(rows, COLUMNS)
