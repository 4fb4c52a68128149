import io
import zipfile
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from faultdb.commands.base import Options, VersionCommand
from faultdb.errors import Refusal
from faultdb.faults.selectors.exports import Export, export, export_mix
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import State
from faultdb.formats.output import check_destination, replacing
from faultdb.formats.writing import FORMATS
from faultdb.products.hazard_models import HazardModel
from faultdb.published.catalog import mixes

# A longer ending comes before one that it ends in.
ENDINGS = {format.extension: key for key, format in FORMATS.items()}
ENDINGS |= {".shp": "shp", ".zip": "shp", ".json": "geojson"}


class Command(VersionCommand):
    help = "Write a version to a file, in the format that its extension names."
    default_format = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=", ".join(ENDINGS))
        parser.add_argument("--as", choices=list(FORMATS), help="the format, whatever the extension")
        parser.add_argument("--section", action="append", help="only this one; may be repeated")

    def run(self, options: Options) -> None:
        path: Path = options["out"]
        implied = (key for ending, key in ENDINGS.items() if path.name.lower().endswith(ending))
        key = options["as"] or next(implied, None)
        if key is None:
            raise Refusal(f"{path} must end in one of {', '.join(ENDINGS)}, which sets its format.")
        check_destination(path)
        exported, made = self.export(key, options["section"] or ())
        files = {path: made.data}
        if key == "shp" and path.suffix.lower() == ".shp":
            with zipfile.ZipFile(io.BytesIO(made.data)) as parts:
                files = {path.with_suffix(Path(name).suffix): parts.read(name) for name in parts.namelist()}
        for destination, data in files.items():
            with replacing(destination) as draft:
                draft.write_bytes(data)
        self.note(made.notes)
        self.say(f"Wrote {path}: {exported} as {FORMATS[key].label}.")

    def export(self, key: str, sections: Sequence[str]) -> tuple[State | HazardModel, Export]:
        if (name := self.options["model"].strip().lower()) in mixes():
            mix = HazardModel.find(name)
            slugs = list(map(mix.find_section, sections))
            return mix, export_mix(name, mix.states, mix.source_model, key, slugs or None)
        slugs = [find_revision(self.state, section).section.slug for section in sections]
        return self.state, export(self.state, key, slugs or None)
