"""What `import` and `validate` share: a fault file and the options for reading it."""

from argparse import ArgumentParser
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from faultdb.errors import Refusal
from faultdb.formats.reading import LARGEST_FILE, ReadOptions, Upload
from faultdb.formats.reading.table import DECIMAL_MARKS, RAKE_CONVENTIONS, SHAPEFILE_PARTS, assignments


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how a file is read")
    for option, metavar, help in (
        ("--column", "FIELD=THEIRS", "the column that holds a field; FIELD= reads none"),
        ("--unit", "FIELD=UNIT", "a column's unit, like slip_rate=cm/yr"),
        ("--assume", "FIELD=VALUE", "for records that lack it, like style=normal"),
        ("--zero-unknown", "FIELD", "a field in which 0 stands for unknown"),
    ):
        group.add_argument(option, action="append", default=[], metavar=metavar, help=help)
    group.add_argument("--crs", default="", help="the coordinate system, like EPSG:32611")
    group.add_argument("--layer", default="", help="the layer, sheet or file of a zip")
    group.add_argument("--encoding", default="", help="like cp1251")
    group.add_argument("--decimal", default="", choices=DECIMAL_MARKS, help="the decimal mark")
    group.add_argument("--rake-convention", default="", choices=RAKE_CONVENTIONS)
    group.add_argument("--latitude-first", action="store_true", help="points are latitude, longitude")
    group.add_argument("--mapping", default="", metavar="NAME", help="start from these saved options")


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    plain = ("crs", "layer", "encoding", "decimal", "rake_convention", "latitude_first")
    return ReadOptions(
        assignments(options["column"]),
        assignments(options["unit"]),
        assignments(options["assume"]),
        tuple(name.strip().lower() for names in options["zero_unknown"] for name in names.split(",")),
        **{name: options[name] for name in plain},
    )


def _bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(LARGEST_FILE + 1)  # enough for the reader to refuse it


def read_upload(path: Path) -> Upload:
    """A file, with its other parts if it is a shapefile."""
    try:
        data = _bytes(path)
        others: Iterable[Path] = path.parent.iterdir() if path.suffix.lower() == ".shp" else ()
        parts = [p for p in others if p.stem == path.stem and p.suffix.lower() in SHAPEFILE_PARTS]
        return Upload(path.name, data, {part.suffix.lower(): _bytes(part) for part in parts})
    except OSError as error:
        raise Refusal(f"{error.filename or path} cannot be read: {error.strerror}.") from None
