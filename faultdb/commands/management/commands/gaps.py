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
        rows = [
            (
                gap.section,
                gap.end,
                *gap.point,
                gap.neighbour,
                gap.gap and round(gap.gap, 3),
                gap.can_rupture_through,
            )
            for gap in end_gaps([revision.as_section() for revision in traced_revisions(self.state)])
            if only in (None, gap.section)
        ]
        self.emit([dict(zip(COLUMNS, row, strict=True)) for row in rows], COLUMNS)
