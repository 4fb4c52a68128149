"""The command of a product, made from its declaration."""

from argparse import ArgumentParser
from dataclasses import replace

import hazard
from faultdb.commands import options as shared
from faultdb.commands.base import Options, StoreCommand
from faultdb.formats.sites import Site
from faultdb.products.base import Document, DocumentProduct, Input, Output, Product, Query
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import DEFAULT_POE, DEFAULT_YEARS

MAX_TABLE_ROWS = 15


class ProductCommand(StoreCommand):
    product: Product

    def add_arguments(self, parser: ArgumentParser) -> None:
        inputs = self.product.inputs
        if Input.BASELINE in inputs:
            parser.add_argument("old", metavar="FROM")
        parser.add_argument("model", metavar="VERSION")
        if Input.SITE in inputs:
            parser.add_argument("--site", required=True, metavar="LON,LAT", help="or a town")
        if Input.SITES in inputs:
            shared.add_site_arguments(parser)
        if Input.PROBABILITY in inputs:
            shared.add_probability_arguments(parser)
        if Input.KINDS in inputs:
            shared.add_kinds_argument(parser)
        for option in self.product.options:
            flag = f"--{option.name.replace('_', '-')}"
            parser.add_argument(flag, type=option.parse, choices=option.choices or None, help=option.help)
        if Input.SETTINGS in inputs:
            shared.add_settings_arguments(parser)

    def run(self, options: Options) -> None:
        product, query = self.product, self.query(options)
        with self.progress("Tiles") as progress:
            output = product.evaluate(replace(query, progress=progress))
        self.warn(output.notes)
        if product.remarks:
            self.say(*product.remarks(query, output.rows))
        if isinstance(product, DocumentProduct):
            self.emit_document(product, output)
        else:
            self.emit(output.rows, product.columns)

    def query(self, options: Options) -> Query:
        against = HazardModel.find(options["old"]).changesets if "old" in options else []
        model = HazardModel.find(options["model"])
        settings, sites = self.settings(model, options), self.sites(options)
        poe, years = options.get("poe", DEFAULT_POE), options.get("years", DEFAULT_YEARS)
        return self.product.query(model, sites, settings, poe, years, against, options)

    def settings(self, model: HazardModel, options: Options) -> hazard.Settings:
        if Input.SETTINGS not in self.product.inputs:
            return hazard.Settings(kinds=options.get("sources"))
        settings = shared.read_settings(options, one_imt=Input.IMTS not in self.product.inputs)
        return settings if options["imt"] else self.product.with_default_imts(model, settings)

    def sites(self, options: Options) -> list[Site]:
        if Input.SITE in self.product.inputs:
            return [shared.read_site(options["site"])]
        return shared.read_site_options(options) if self.product.takes_sites else []

    def emit_document(self, product: DocumentProduct, output: Output) -> None:
        """JSON is the whole document. A table is a headline and the first rows, rounded."""
        rows = output.rows
        if self.format == "table":
            headline = "{model} at {lon},{lat}; " + product.headline
            self.stdout.write(headline.format(**_rounded(output.document)) + "\n\n")
            rows = [_rounded(row) for row in rows[:MAX_TABLE_ROWS]]
        self.emit(rows, product.columns, output.document)


def command_for(declared: Product) -> type[ProductCommand]:
    class Command(ProductCommand):
        product, help, default_format = declared, declared.summary, declared.default_format

    return Command


def _rounded(document: Document) -> Document:
    def text(name: str, value: object) -> object:
        if isinstance(value, dict):
            return _rounded(value)
        if isinstance(value, float):
            return format(
                value, ".1%" if name.endswith("share") else ".7g" if name in ("lon", "lat") else ".3g"
            )
        return "–" if value is None else value

    return {name: text(name, value) for name, value in document.items()}
