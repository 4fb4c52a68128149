"""The options that the hazard commands share."""

import os
from argparse import ArgumentParser
from pathlib import Path

import hazard
from faultdb.commands.base import Options, read_file
from faultdb.errors import Refusal
from faultdb.formats.sites import Site, read_sites
from faultdb.products.sites import parse_numbers, parse_site
from faultdb.products.specs import DEFAULT_POE, DEFAULT_YEARS
from hazard.records import SOURCE_KINDS


def add_workers_argument(parser: ArgumentParser) -> None:
    def processes(text: str) -> int:
        if not 1 <= int(text) <= 256:
            raise ValueError
        return int(text)

    cores = min(os.cpu_count() or 1, 8)
    parser.add_argument(
        "--workers", type=processes, default=cores, metavar="N", help="default: one a core, to 8"
    )


def add_kinds_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sources",
        metavar="KIND,...",
        type=lambda text: tuple(kind.strip().lower() for kind in text.split(",")),
        help=f"{', '.join(SOURCE_KINDS)} (default: all)",
    )


def add_settings_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--imt", action="extend", nargs="+", help="PGA (the default), SA0.2, SA1.0 and so on")
    parser.add_argument("--levels", metavar="G,G,...", help="ground-motion levels in g")
    parser.add_argument("--gmm", metavar="NAME", help="one ground-motion model in place of the recipe's mix")
    add_kinds_argument(parser)
    parser.add_argument("--vs30", default=760.0, help="m/s (default: 760), or rock or alluvium")
    parser.add_argument("--max-distance", type=float, metavar="KM", help="default: the recipe's")
    parser.add_argument("--truncation", type=float, default=3.0, metavar="SIGMAS", help="default: 3")
    parser.add_argument("--point-sources", action="store_true", help="treat every grid cell as a point")


def add_probability_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--poe", type=float, default=DEFAULT_POE, help="probability of exceedance in percent")
    parser.add_argument("--years", type=float, default=DEFAULT_YEARS)


def read_settings(options: Options, *, one_imt: bool = False) -> hazard.Settings:
    imts = tuple(imt for given in options["imt"] or ["PGA"] for imt in given.split(","))
    if one_imt and len(imts) > 1:
        raise Refusal("This command takes one --imt.")
    given = {name: options[name] for name in ("gmm", "vs30", "max_distance", "truncation", "point_sources")}
    if options["levels"] is not None:
        given["levels"] = parse_numbers(options["levels"], "--levels", "numbers, like 0.1,0.2")
    return hazard.Settings(imts=imts, kinds=options["sources"], **given)


def add_site_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--site", action="extend", nargs="+", default=[], metavar="LON,LAT", help="or a town")
    parser.add_argument("--sites", type=Path, metavar="FILE.csv", help="with columns lon, lat and maybe name")


def read_site(text: str, name: str = "1") -> Site:
    return parse_site(text, "--site", "LON,LAT, like --site=-118.15,34.15, or a town", name)


def read_site_options(options: Options) -> list[Site]:
    sites = [read_site(text, str(number)) for number, text in enumerate(options["site"], 1)]
    if path := options["sites"]:
        sites += read_sites(read_file(path), str(path))
    if not sites:
        raise Refusal("Name a site with --site=LON,LAT, or a file of them with --sites.")
    return sites
