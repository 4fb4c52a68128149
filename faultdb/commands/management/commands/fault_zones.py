from argparse import ArgumentParser
from pathlib import Path

from faultdb.checks.line_files import read_mapped_traces
from faultdb.checks.services import save_fault_zones
from faultdb.checks.structure import fault_zones, traced_revisions
from faultdb.commands.base import Options, VersionCommand, authorship
from faultdb.commands.files import read_upload
from faultdb.domain.values import as_json
from faultdb.errors import Refusal
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_editable, find_state
from faultdb.formats.reading import ReadOptions
from hazard.seismicity.zones import DEFAULT_BUFFER

COLUMNS = ["slug", "mapped_traces", "mapped_traces_km2", "surface_projection_km2", "buffer_km2", "zone_km2"]


class Command(VersionCommand):
    help = "Build fault-zone polygons from mapped traces, the plane's projection and a buffer (Dawson, 2013)."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sections", metavar="SECTION", nargs="*", help="default: all that have a trace")
        parser.add_argument(
            "--traces", type=Path, metavar="FILE", help="mapped traces, in a format of `import`"
        )
        parser.add_argument("--crs", default="", help="the file's, if it names none")
        parser.add_argument("--layer", default="", help="the file's, if it has several")
        parser.add_argument("--buffer", type=float, default=DEFAULT_BUFFER, metavar="KM", help="default: 12")
        parser.add_argument("--save", action="store_true", help="store each as its section's zone")
        parser.add_argument("--reason", default="", help="why the change is made; --save needs it")
        parser.add_argument("--cite", action="append", default=[], metavar="KEY")

    def run(self, options: Options) -> None:
        if not options["save"] and (options["reason"] or options["cite"]):
            raise Refusal("--reason and --cite go with --save.")
        state = (find_editable if options["save"] else find_state)(options["model"])
        rows = [find_revision(state, name) for name in options["sections"]] or traced_revisions(state)
        how, path = ReadOptions(crs=options["crs"], layer=options["layer"]), options["traces"]
        mapped, notes = read_mapped_traces(read_upload(path), how) if path else (None, [])
        self.note(notes)
        if options["save"]:
            based_on = {row.section.slug: row.pk for row in rows}
            self.report(
                save_fault_zones(state.version, based_on, mapped, options["buffer"], **authorship(options))
            )
            return
        found = [
            {"slug": slug, "mapped_traces": zone.mapped_traces}
            | {f"{part.replace(' ', '_')}_km2": round(area, 1) for part, area in zone.areas.items()}
            | {"zone": as_json("zone", zone.polygon)}
            for slug, zone in fault_zones(rows, mapped, options["buffer"]).items()
        ]
        self.emit(found, COLUMNS)
