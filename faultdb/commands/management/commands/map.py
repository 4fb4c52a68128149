from argparse import ArgumentParser
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import hazard
from faultdb.commands import options as shared
from faultdb.commands.base import StoreCommand
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.formats.maps import Map, check_map_destination, write_map
from faultdb.formats.vs30 import sample_vs30
from faultdb.products import maps
from faultdb.products.areas import DEFAULT_SPACING, Area, default_area
from faultdb.products.curves import Curves, compute_here, compute_model
from faultdb.products.errata import intermediate_model
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import model_notices, notes_on, site_documents
from faultdb.products.soil import Soil
from faultdb.products.specs import Spec
from faultdb.runs import selectors
from faultdb.runs.models import Result
from faultdb.runs.services import finish_run, start_run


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
        soil.add_argument("--site-class", type=str.upper, choices=list("BCDE"), help="on that NEHRP class")
        soil.add_argument("--vs30-raster", type=Path, metavar="FILE.tif", help="on each cell's Vs30")
        other = parser.add_mutually_exclusive_group()
        other.add_argument("--ratio-to", metavar="VERSION", help="divide by that version's map")
        other.add_argument("--difference-from", metavar="VERSION", help="subtract that version's map")
        other.add_argument("--dominant", choices=list(maps.DOMINANT), help="of the earthquake that adds most")
        shared.add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        self.options = options
        check_map_destination(options["out"])
        subject, settings = HazardModel.find(options["model"]), shared.read_settings(options, one_imt=True)
        product = "dominant" if options["dominant"] else "curves"
        spec = Spec(self.area(subject), settings, product, options["poe"], options["years"])
        other_name = options["ratio_to"] or options["difference_from"]
        other = HazardModel.find(other_name) if other_name else None
        subjects = [subject, other] if other else [subject]
        self.soil = self.checked_soil(spec, subjects)
        notes = dict.fromkeys(note for one in subjects for note in notes_on(one, spec))
        self.warn(notes)

        grid = self.map_of(subject, spec)
        files = self.comparison(other, subject, spec, grid) if other else {options["out"]: grid}
        self.warn(note for note in files[options["out"]].notes if note not in notes)
        for path, each in files.items():
            write_map(each, path)
            title = each.title.replace("\n", ". ")
            self.say(f"Wrote {path}: {title}, {len(each.points):,} points.")

    def comparison(self, old: HazardModel, new: HazardModel, spec: Spec, after: Map) -> dict[Path, Map]:
        """The whole change. If an erratum lies between the two, its part and the edits' go beside it."""
        out, measure = self.options["out"], "ratio" if self.options["ratio_to"] else "difference"
        notices = [notice for one in (new, old) for notice in model_notices(one)[:1]]
        before, after = self.map_of(old, spec), replace(after, notes=[*notices, *after.notes])
        whole, files = maps.compared(before, after, str(old), measure), {}
        if between := intermediate_model(old, new):
            if between.digest == new.source_model().digest:
                note = "All of this change is an erratum's."
            else:
                parts = maps.parts_of_change(before, self.motion_of(between, spec), after, str(old), measure)
                files = {out.with_suffix(f".{key}{out.suffix}"): part for key, part in parts.items()}
                names = " and ".join(path.name for path in files)
                note = f"This change is partly an erratum's. Its part and the edits' are in {names}."
            whole = replace(whole, notes=[note, *whole.notes])
        return {out: whole} | files

    def area(self, subject: HazardModel) -> Area:
        box, spacing = self.options["box"], self.options["spacing"]
        if self.options["site"] or self.options["sites"]:
            if box or self.options["out"].suffix.lower() != ".csv":
                raise Refusal("A list of sites is written as .csv, and takes no --box.")
            return shared.area_of(shared.read_site_options(self.options))
        if box:
            west, south, east, north = shared.numbers("--box", box, "WEST,SOUTH,EAST,NORTH", 4)
            return Area(DEFAULT_SPACING if spacing is None else spacing, (west, south, east, north))
        return default_area(subject, spacing)

    def checked_soil(self, spec: Spec, subjects: list[HazardModel]) -> Soil | None:
        site_class, raster = self.options["site_class"], self.options["vs30_raster"]
        if not (site_class or raster):
            return None
        if spec.product != "curves":
            raise Refusal("Site classes act on ground motion. For --dominant on soil, use --vs30.")
        soil = Soil(site_class, sample_vs30(raster, spec.area.points()) if raster else None)
        for subject in subjects:
            soil.check(subject.source_model(), spec.settings)
        return soil

    def map_of(self, subject: HazardModel, spec: Spec) -> Map:
        is_full, asked = self.options["full"], (self.options["poe"], self.options["years"])
        with self.progress(f"Tiles of {subject}") as report:

            def stored(spec: Spec) -> Result:
                return finish_run(start_run(subject, spec, author=Author.command_line()), report)

            def curves(spec: Spec) -> Curves:
                return compute_here(subject, spec, report) if is_full else selectors.curves(stored(spec))

            if spec.product == "dominant":
                points = spec.area.points()
                found = (
                    site_documents(subject, spec, points) if is_full else selectors.documents(stored(spec))
                )
                return maps.dominant_map(subject, spec, found, self.options["dominant"])
            if self.soil:
                return maps.soil_map(subject, spec, self.soil, curves, *asked)
            return maps.hazard_map(subject, curves(spec), *asked)

    def motion_of(self, model: hazard.SourceModel, spec: Spec) -> np.ndarray:
        """For a model that is no state of the store, and so has no stored result."""
        asked = self.options["poe"], self.options["years"]
        with self.progress("Tiles of the erratum's part") as report:
            curves = partial(compute_model, model, report=report)
            if self.soil:
                return self.soil.motion(model, spec, curves, *asked)[0]
            return curves(spec).ground_motion(*asked)
