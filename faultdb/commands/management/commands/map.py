from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import hazard
from faultdb.commands import options as shared
from faultdb.commands.base import StoreCommand
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.formats.maps import Map, check_map_destination, write_map
from faultdb.formats.vs30 import sample_vs30
from faultdb.runs import maps, selectors
from faultdb.runs.areas import DEFAULT_SPACING, Area, default_area
from faultdb.runs.computing import compute_here
from faultdb.runs.models import Result
from faultdb.runs.products import check_firm_rock, notes_on, site_documents
from faultdb.runs.services import finish_run, start_run
from faultdb.runs.specs import Spec
from faultdb.runs.subjects import Subject


class Command(StoreCommand):
    help = "Write a hazard map: the ground motion exceeded with a given probability."
    default_format = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        parser.add_argument(
            "--out", required=True, type=Path, metavar="FILE", help=".tif, .png, .csv or .geojson (contours)"
        )
        shared.add_probability_arguments(parser)
        parser.add_argument("--spacing", type=float, help="degrees (default: 0.05)")
        parser.add_argument("--box", metavar="W,S,E,N", help="in place of the whole state")
        shared.add_site_arguments(parser)
        parser.add_argument("--full", action="store_true", help="compute every source; ignore stored results")
        soil = parser.add_mutually_exclusive_group()
        soil.add_argument(
            "--site-class", type=str.upper, choices=list("BCDE"), help="apply its NEHRP factors"
        )
        soil.add_argument(
            "--vs30-raster", type=Path, metavar="FILE.tif", help="apply each cell's NEHRP factors"
        )
        other = parser.add_mutually_exclusive_group()
        other.add_argument("--ratio-to", metavar="VERSION", help="divide by that version's map")
        other.add_argument("--difference-from", metavar="VERSION", help="subtract that version's map")
        other.add_argument("--dominant", choices=list(maps.DOMINANT), help="of the earthquake that adds most")
        shared.add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        self.options = options
        check_map_destination(options["out"])
        subject, settings = Subject.find(options["model"]), shared.read_settings(options, one_imt=True)
        product = "dominant" if options["dominant"] else "curves"
        spec = Spec(self.area(subject), settings, product, options["poe"], options["years"])
        other_name = options["ratio_to"] or options["difference_from"]
        other = Subject.find(other_name) if other_name else None
        self.warn(dict.fromkeys(note for one in (subject, other) if one for note in notes_on(one, spec)))
        self.soil = self.checked_soil(spec)

        grid = self.map_of(subject, spec)
        if other:
            measure = "ratio" if options["ratio_to"] else "difference"
            grid = maps.compared(self.map_of(other, spec), grid, str(other), measure)
        write_map(grid, options["out"])
        self.warn(grid.notes)
        self.say(f"Wrote {options['out']}: {grid.title}, {len(grid.points):,} points.")

    def area(self, subject: Subject) -> Area:
        box, spacing = self.options["box"], self.options["spacing"]
        if self.options["site"] or self.options["sites"]:
            if box or self.options["out"].suffix.lower() != ".csv":
                raise Refusal("A list of sites is written as .csv, and takes no --box.")
            return shared.area_of(shared.read_site_options(self.options))
        if box:
            west, south, east, north = shared.numbers("--box", box, "WEST,SOUTH,EAST,NORTH", 4)
            return Area(DEFAULT_SPACING if spacing is None else spacing, (west, south, east, north))
        return default_area(subject, spacing)

    def checked_soil(self, spec: Spec) -> dict[str, Any]:
        """The arguments of maps.on_soil, tried before the long work."""
        site_class, raster = self.options["site_class"], self.options["vs30_raster"]
        if not (site_class or raster):
            return {}
        if spec.product != "curves":
            raise Refusal("The NEHRP factors act on ground motion. For --dominant on soil, use --vs30.")
        check_firm_rock(spec.settings)
        soil = {"site_class": site_class, "vs30": sample_vs30(raster, spec.area.points()) if raster else None}
        hazard.soil_motion(0.1, spec.settings.imts[0], **soil)
        return soil

    def map_of(self, subject: Subject, spec: Spec) -> Map:
        with self.progress(f"Tiles of {subject}") as report:

            def stored() -> Result:
                return finish_run(start_run(subject, spec, author=Author.command_line()), report)

            if spec.product == "dominant":
                full = self.options["full"]
                found = (
                    site_documents(subject, spec, spec.area.points())
                    if full
                    else selectors.documents(stored())
                )
                return maps.dominant_map(subject, spec, found, self.options["dominant"])
            curves = (
                compute_here(subject, spec, report) if self.options["full"] else selectors.curves(stored())
            )
        grid = maps.hazard_map(subject, curves, self.options["poe"], self.options["years"])
        return maps.on_soil(grid, spec.settings.imts[0], **self.soil) if self.soil else grid
