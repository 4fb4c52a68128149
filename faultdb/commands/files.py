"""What `import` and `validate` share: a fault file and the options for reading it."""

from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from faultdb.commands.base import read_file
from faultdb.errors import Refusal
from faultdb.formats.reading import OPTIONS, Upload
from faultdb.formats.reading.table import SHAPEFILE_PARTS


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how a file is read")
    for name, option in OPTIONS.items():
        kinds: dict[type, dict[str, Any]] = {
            list: {"action": "append", "metavar": option.form},
            bool: {"action": "store_true"},
            str: {"choices": option.choices or None},
        }
        group.add_argument(f"--{name.replace('_', '-')}", help=option.help, **kinds[option.kind])
    group.add_argument("--mapping", default="", metavar="NAME", help="start from these saved options")


def read_upload(path: Path) -> Upload:
    """A file, with its other parts if it is a shapefile."""
    try:
        data = read_file(path)
        others: Iterable[Path] = path.parent.iterdir() if path.suffix.lower() == ".shp" else ()
        parts = [p for p in others if p.stem == path.stem and p.suffix.lower() in SHAPEFILE_PARTS]
        return Upload(path.name, data, {part.suffix.lower(): read_file(part) for part in parts})
    except OSError as error:
        raise Refusal(f"{error.filename or path} cannot be read: {error.strerror}.") from None
