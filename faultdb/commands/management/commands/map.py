from argparse import ArgumentParser
from functools import partial
from pathlib import Path

import numpy as np

import hazard
from faultdb.commands import options as shared
from faultdb.commands.base import Options, StoreCommand
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.formats.maps import WRITERS, Map, write_map
from faultdb.formats.output import check_destination
from faultdb.formats.vs30 import sample_vs30
from faultdb.products import maps
from faultdb.products.areas import DEFAULT_SPACING, Area, default_area
from faultdb.products.attribution import DOMINANT
from faultdb.products.base import Query
from faultdb.products.curves import CURVES, Curves, compute_curves
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import notes_on
from faultdb.products.sites import parse_numbers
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
        other.add_argument(
            "--dominant", choices=list(maps.DOMINANT_QUANTITIES), help="of the earthquake that adds most"
        )
        shared.add_settings_arguments(parser)

    def run(self, options: Options) -> None:
        self.options, self.probability, out = options, (options["poe"], options["years"]), options["out"]
        check_destination(out, WRITERS)
        model, settings = HazardModel.find(options["model"]), shared.read_settings(options, one_imt=True)
        product = DOMINANT if options["dominant"] else CURVES
        self.spec = product.spec(self.area(model), settings, *self.probability)
        old_name = options["ratio_to"] or options["difference_from"]
        old = HazardModel.find(old_name) if old_name else None
        models = [model, old] if old else [model]
        self.soil = self.checked_soil(self.spec, models)
        notes = dict.fromkeys(note for one in models for note in notes_on(one, self.spec))
        self.warn(notes)

        if old:
            measure = "ratio" if options["ratio_to"] else "difference"
            files = maps.comparison_files(out, old, model, measure, self.motion_map, self.motion_of)
        else:
            files = {out: self.motion_map(model) if self.spec.is_curves else self.dominant_map(model)}
        self.warn(note for note in files[out].notes if note not in notes)
        for path, grid in files.items():
            write_map(grid, path)
            title = grid.title.replace("\n", ". ")
            self.say(f"Wrote {path}: {title}, {len(grid.points):,} points.")

    def area(self, model: HazardModel) -> Area:
        box, spacing = self.options["box"], self.options["spacing"]
        if self.options["site"] or self.options["sites"]:
            if box or self.options["out"].suffix.lower() != ".csv":
                raise Refusal("A list of sites is written as .csv, and takes no --box.")
            return Area.of(shared.read_site_options(self.options))
        if box:
            west, south, east, north = parse_numbers(box, "--box", "WEST,SOUTH,EAST,NORTH", 4)
            return Area(DEFAULT_SPACING if spacing is None else spacing, (west, south, east, north))
        return default_area(model, spacing)

    def checked_soil(self, spec: Spec, models: list[HazardModel]) -> Soil | None:
        site_class, raster = self.options["site_class"], self.options["vs30_raster"]
        if not (site_class or raster):
            return None
        if not spec.is_curves:
            raise Refusal("Site classes act on ground motion. For --dominant on soil, use --vs30.")
        soil = Soil(site_class, sample_vs30(raster, spec.area.points()) if raster else None)
        for model in models:
            soil.check(model.source_model(), spec.settings)
        return soil

    def stored(self, model: HazardModel, spec: Spec) -> Result:
        with self.progress(f"Tiles of {model}") as progress:
            return finish_run(start_run(model, spec, author=Author.command_line()), progress)

    def computed(self, label: str, sources: hazard.SourceModel, spec: Spec) -> Curves:
        with self.progress(f"Tiles of {label}") as progress:
            return compute_curves(sources, spec, progress)

    def motion_map(self, model: HazardModel) -> Map:
        def curves(spec: Spec) -> Curves:
            if self.options["full"]:
                return self.computed(str(model), model.source_model(), spec)
            return selectors.curves(self.stored(model, spec))

        if self.soil:
            return maps.soil_map(model, self.spec, self.soil, curves, *self.probability)
        return maps.hazard_map(model, curves(self.spec), *self.probability)

    def motion_of(self, sources: hazard.SourceModel) -> np.ndarray:
        """For sources that are no state of the store, and so have no stored result."""
        curves = partial(self.computed, "the erratum's part", sources)
        if self.soil:
            return self.soil.motion(sources, self.spec, curves, *self.probability)[0]
        return curves(self.spec).ground_motion(*self.probability)

    def dominant_map(self, model: HazardModel) -> Map:
        if self.options["full"]:
            documents = DOMINANT.compute(Query(model, self.spec))
        else:
            documents = selectors.results(self.stored(model, self.spec))
        return maps.dominant_map(model, self.spec, documents, self.options["dominant"])
