from argparse import ArgumentParser

from faultdb.checks.structure import traced_revisions
from faultdb.commands.base import Options, VersionCommand
from faultdb.faults.selectors.sections import find_revision
from hazard.seismicity.zones import end_gaps

COLUMNS = ["section", "end", "lon", "lat", "neighbour", "gap_km", "can_rupture_through"]


class Command(VersionCommand):
    help = "List each section's end points, their gaps to its neighbours, and which are within 5 km."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--section", help="only this section's ends")

    def run(self, options: Options) -> None:
        only = (
            None if options["section"] is None else find_revision(self.state, options["section"]).section.slug
        )
        gaps = end_gaps([revision.as_section() for revision in traced_revisions(self.state)])
        rows = [
            (g.section, g.end, *g.point, g.neighbour, g.gap and round(g.gap, 3), g.can_rupture_through)
            for g in gaps
            if only in (None, g.section)
        ]
        self.emit([dict(zip(COLUMNS, row, strict=True)) for row in rows], COLUMNS)
