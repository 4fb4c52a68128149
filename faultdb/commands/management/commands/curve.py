from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.commands.options import (
    add_settings_arguments,
    add_site_arguments,
    area_of,
    read_settings,
    read_site_options,
)
from faultdb.products.curves import compute_here
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import notes_on
from faultdb.products.specs import Spec


class Command(StoreCommand):
    help = "Compute hazard curves: the annual rate of exceeding each level of ground motion."
    default_format = "csv"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        add_site_arguments(parser)
        add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        subject, settings = HazardModel.find(options["model"]), read_settings(options)
        sites = read_site_options(options)
        spec = Spec(area_of(sites), settings)
        self.warn(notes_on(subject, spec))
        with self.progress("Tiles") as report:
            rates = compute_here(subject, spec, report).rates
        self.emit(
            [
                {
                    "site": site.name,
                    "lon": site.lon,
                    "lat": site.lat,
                    "imt": imt,
                    "level_g": level,
                    "annual_rate": rate,
                }
                for site, by_imt in zip(sites, rates.tolist(), strict=True)
                for imt, by_level in zip(settings.imts, by_imt, strict=True)
                for level, rate in zip(settings.levels, by_level, strict=True)
            ]
        )
