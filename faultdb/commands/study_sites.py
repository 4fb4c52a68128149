"""What the commands that write a study site share."""

from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.core.files import File

from faultdb.commands.base import DraftCommand
from faultdb.domain.records import Document
from faultdb.domain.study_sites import EDITABLE, parse_site_value
from faultdb.domain.values import parse_assignments
from faultdb.errors import Refusal
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.study_sites import written_site


class SiteCommand(DraftCommand):
    def add_site_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("assignments", metavar="field=value", nargs="*", help=f"of {', '.join(EDITABLE)}")
        parser.add_argument(
            "--attach", type=Path, action="append", default=[], metavar="FILE", help="such as a trench log"
        )

    def values(self) -> Document:
        return parse_assignments(self.options["assignments"], parse_site_value)

    @contextmanager
    def files(self) -> Iterator[list[File]]:
        with ExitStack() as stack:
            try:
                opened = [File(stack.enter_context(path.open("rb"))) for path in self.options["attach"]]
            except OSError as error:
                raise Refusal(f"{error.filename} cannot be read: {error.strerror}.") from None
            yield opened

    def report_site(self, outcome: Outcome) -> None:
        self.report(outcome, outcome.document() | {"key": (key := written_site(outcome))})
        if self.format == "table":
            self.stdout.write(f"Study site {key}")
