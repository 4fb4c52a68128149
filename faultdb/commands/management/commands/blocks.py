from argparse import ArgumentParser

from faultdb.checks.structure import NO_BLOCKS, blocks
from faultdb.commands.base import Options, VersionCommand
from faultdb.domain.values import as_json
from faultdb.faults.selectors.boundaries import boundaries


class Command(VersionCommand):
    help = "List the blocks that a version's boundaries close."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--boundaries", action="store_true", help="list those; as csv, they can be imported"
        )

    def run(self, options: Options) -> None:
        records, (closed, problems) = boundaries(self.state).values(), blocks(self.state)
        if options["boundaries"]:
            lines = [
                {
                    "name": r.name,
                    "kind": r.kind,
                    "sections": ";".join(r.sections),
                    "trace": as_json("trace", r.trace),
                }
                for r in records
            ]
            self.emit(lines, ["name", "kind", "sections"])
        else:
            areas = [
                {
                    "block": block.number,
                    "area_km2": round(block.area, 1),
                    "boundaries": ";".join(record.name for record in block.boundaries),
                    "sections": ";".join(block.sections),
                    "outline": as_json("zone", block.polygon),
                }
                for block in closed
            ]
            self.emit(areas, ["block", "area_km2", "boundaries", "sections"])
        self.warn(problems if records else [f"{self.state}: {NO_BLOCKS}"])
