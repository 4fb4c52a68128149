from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand, add_cite_argument
from faultdb.commands.files import add_reading_arguments, read_upload
from faultdb.faults.services.imports import ImportReport, import_file
from faultdb.formats.reading import ReadOptions

COLUMNS = ["action", "slug", "name", "changes"]


class Command(StoreCommand):
    help = "Import a file of faults into a draft, as one changeset. The draft is made if it is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--into", required=True, metavar="DRAFT")
        parser.add_argument("--dry-run", action="store_true", help="show what would happen; store nothing")
        parser.add_argument("--skip-invalid", action="store_true", help="leave malformed records out")
        parser.add_argument("--reason", default="", help="why the change is made (default: the file's name)")
        add_cite_argument(parser)
        parser.add_argument(
            "--save-mapping", default="", metavar="NAME", help="save the options for --mapping"
        )
        add_reading_arguments(parser)

    def run(self, options: Options) -> None:
        passed = ("reason", "cite", "mapping", "save_mapping", "skip_invalid", "dry_run")
        report = import_file(
            options["into"],
            read_upload(options["file"]),
            author=self.author,
            options=ReadOptions.typed(options),
            **{name: options[name] for name in passed},
        )
        rows = [
            {"action": e.action, "slug": e.slug, "name": e.name, "changes": "; ".join(e.changes)}
            | {"notes": " ".join(e.notes)}
            for e in report.entries
        ]
        self.emit(rows, COLUMNS, report.document())
        self._explain(report)
        if report.changeset:
            self.say(f"{report.summary} Saved {report.draft}@{report.changeset.number}.")
        else:
            self.say(f"{report.summary} Nothing was saved{', as this is a dry run' * options['dry_run']}.")

    def _explain(self, report: ImportReport) -> None:
        reading = report.reading
        if self.format == "table":
            for entry in report.entries:
                for note in entry.notes:
                    self.say(note if note.startswith(entry.name) else f"{entry.name}: {note}")
        convention = f", {reading.convention} convention" if reading.convention else ""
        columns = ", ".join(f if f == h else f"{f}={h}" for f, h in reading.columns.items())
        self.say(f"Read {report.file} as {reading.format}{convention}. Columns: {columns or 'none'}.")
        if reading.unused:
            self.say(f"Unused columns, kept with each section: {', '.join(reading.unused)}.")
        self.say(*reading.notes, *(f"Skipped {problem}" for problem in report.skipped))
