"""The commands that explain hazard at one site."""

from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand
from faultdb.commands.options import (
    add_probability_arguments,
    add_settings_arguments,
    area_of,
    parse_site,
    read_settings,
)
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import Document, site_document
from faultdb.products.specs import Spec

MAX_TABLE_ROWS = 15


class SiteCommand(StoreCommand):
    """JSON is the whole document; a table or CSV is its list `rows`. `headline` is filled from it."""

    product: str
    rows: str
    brief: list[str]
    headline: str

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION")
        parser.add_argument("--site", required=True, metavar="LON,LAT", help="or a town")
        add_probability_arguments(parser)
        add_settings_arguments(parser)

    def run(self, **options: Any) -> None:
        against = tuple(HazardModel.find(options["old"]).changesets) if "old" in options else ()
        area, settings = area_of([parse_site(options["site"])]), read_settings(options, one_imt=True)
        spec = Spec(area, settings, self.product, options["poe"], options["years"], against)
        document = site_document(HazardModel.find(options["model"]), spec)
        self.warn(document["notes"])
        rows = document[self.rows]
        if self.format == "table":
            intro = "{model} at {lon},{lat}; {imt}, {poe}% in {years} years: "
            self.stdout.write((intro + self.headline).format(**_readable(document)) + "\n\n")
            rows = [_readable(row) for row in rows[:MAX_TABLE_ROWS]]
        self.emit(rows, self.brief, document)


def _readable(document: Document) -> Document:
    def text(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return _readable(value)
        if isinstance(value, float):
            return (
                f"{value:.1%}"
                if name.endswith("share")
                else f"{value:.{7 if name in ('lon', 'lat') else 3}g}"
            )
        return "–" if value is None else value

    return {name: text(name, value) for name, value in document.items()}
