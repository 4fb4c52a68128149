from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.commands.options import add_probability_arguments, add_settings_arguments, numbers, read_settings
from faultdb.faults.authors import Author
from faultdb.formats.maps import check_map_destination, write_map
from faultdb.runs.areas import DEFAULT_SPACING, Area, default_area
from faultdb.runs.computing import compute_here, notes_on
from faultdb.runs.maps import hazard_map
from faultdb.runs.selectors import curves
from faultdb.runs.services import finish_run, start_run
from faultdb.runs.specs import Spec
from faultdb.runs.subjects import Subject
from hazard.curves import target_rate


class Command(StoreCommand):
    help = "Write a hazard map: the ground motion exceeded with a given probability."
    default_format = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=".tif, .png or .csv")
        add_probability_arguments(parser)
        parser.add_argument("--spacing", type=float, help="degrees (default: 0.05)")
        parser.add_argument("--box", metavar="W,S,E,N", help="in place of the whole state")
        parser.add_argument("--full", action="store_true", help="compute every source; ignore stored results")
        add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        check_map_destination(options["out"])
        subject, settings = Subject.find(options["model"]), read_settings(options, one_imt=True)
        target_rate(options["poe"], options["years"])  # refuses an impossible one before the work
        spacing = options["spacing"]
        if options["box"]:
            west, south, east, north = numbers("--box", options["box"], "WEST,SOUTH,EAST,NORTH", 4)
            area = Area(DEFAULT_SPACING if spacing is None else spacing, (west, south, east, north))
        else:
            area = default_area(subject, spacing)
        spec = Spec(area, settings)
        self.warn(notes_on(subject, spec))
        with self.progress("Tiles") as report:
            if options["full"]:
                computed = compute_here(subject, spec, report)
            else:
                computed = curves(finish_run(start_run(subject, spec, author=Author.command_line()), report))
        grid = hazard_map(subject, computed, options["poe"], options["years"])
        write_map(grid, options["out"])
        self.warn(grid.notes)
        self.say(f"Wrote {options['out']}: {grid.title}, {len(grid.points):,} points.")
