from argparse import ArgumentParser

from faultdb.commands.base import Options, VersionCommand, add_cite_argument, authorship
from faultdb.domain.values import as_text
from faultdb.errors import Refusal
from faultdb.faults.merging.conflicts import SIDES, Side
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.merging import MergeReport, merge


class Command(VersionCommand):
    help = "Merge a version into a draft of the same line. Nothing is stored while a conflict is open."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--into", required=True, metavar="DRAFT")
        parser.add_argument(
            "--take",
            action="extend",
            nargs="+",
            default=[],
            metavar="SECTION.FIELD=ours|theirs",
            help="settle a conflict; ours is the draft's side. SECTION alone settles all of that section's",
        )
        parser.add_argument("--dry-run", action="store_true", help="show what would happen; store nothing")
        parser.add_argument("--reason", default="", help="why they are merged, or why a side is taken")
        add_cite_argument(parser)

    def run(self, options: Options) -> None:
        draft, take = find_editable(options["into"]).version, _choices(options["take"])
        report = merge([self.state], draft, take, dry_run=options["dry_run"], **authorship(options))
        self.note(report.notices)
        document = report.document()
        if self.format == "table":
            self._tables(report)
        else:
            self.emit([*document["applied"], *document["conflicts"]], ["slug", "fields"], document)
        if report.conflicts and not options["dry_run"]:
            key, count = report.conflicts[0].key, len(report.conflicts)
            raise Refusal(
                f"Nothing was saved: {count} conflict{' is' if count == 1 else 's are'} open. Settle each, "
                f"as with --take {key}=ours for {draft}'s side, or =theirs for {self.state.version}'s."
            )

    def _tables(self, report: MergeReport) -> None:
        if report.applied:
            rows = [{"slug": slug, "applied": ", ".join(fields)} for slug, fields in report.applied.items()]
            self.table(rows, ["slug", "applied"])
        if report.conflicts:
            rows = [
                {"conflict": c.key} | {side: as_text(c.field, v) for side, v in c.values._asdict().items()}
                for c in report.conflicts
            ]
            self.table(rows, ["conflict", "base", *SIDES])
        for changeset in report.changesets:
            self.stdout.write(f"Saved {changeset.version}@{changeset.number}")


def _choices(given: list[str]) -> dict[str, Side]:
    take: dict[str, Side] = {}
    for text in given:
        key, _, word = text.rpartition("=")
        side = next((side for side in SIDES if side == word.strip().lower()), None)
        if not (key and side):
            raise Refusal(f"--take {text} is not like raymond.slip_rate=ours or raymond.slip_rate=theirs.")
        if take.setdefault(key.strip().casefold(), side) != side:
            raise Refusal(f"--take gives both sides for {key}.")
    return take
