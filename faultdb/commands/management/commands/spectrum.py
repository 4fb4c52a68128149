from argparse import ArgumentParser
from typing import Any

from faultdb.commands import options as shared
from faultdb.commands.base import StoreCommand
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.products.spectra import site_spectra, spectral_settings


class Command(StoreCommand):
    help = "Compute uniform hazard spectra: at the --imt given, or at every period that the model has."
    default_format = "csv"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        shared.add_site_arguments(parser)
        shared.add_probability_arguments(parser)
        parser.add_argument(
            "--site-class", type=str.upper, choices=list("BCDE"), help="add the values on that NEHRP class"
        )
        shared.add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        subject, settings = HazardModel.find(options["model"]), shared.read_settings(options)
        settings = settings if options["imt"] else spectral_settings(subject, settings)
        sites, asked = shared.read_site_options(options), (options["poe"], options["years"])
        spec = Spec(shared.area_of(sites), settings, "curves", *asked)
        with self.progress("Tiles") as report:
            spectra = site_spectra(subject, spec, options["site_class"], report)
        self.warn(spectra.notes)
        rows = [
            {"site": site.name, "lon": site.lon, "lat": site.lat} | row
            for index, site in enumerate(sites)
            for row in spectra.rows(index, *asked)
        ]
        if any(row["value_g"] is None for row in rows):
            self.warn(["Where value_g is empty, that probability is off the hazard curve."])
        if options["site_class"] and any(row["soil_g"] is None for row in rows):
            why = "the NEHRP table has no factor for that period or motion"
            why = why if spectra.on_soil is None else "that probability is off the hazard curve"
            self.warn([f"Where soil_g is empty, {why}."])
        self.emit(rows)
