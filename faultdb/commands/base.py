"""What every command shares: a ready store, refusals as plain messages, and the output formats."""

import csv
import io
import json
import re
import shutil
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import shapely
from django.core.management.base import BaseCommand, CommandError, CommandParser
from shapely.geometry import shape

from faultdb.domain.values import as_text
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import State, find_editable, find_state
from faultdb.faults.services.changesets import Outcome
from faultdb.formats.output import inert
from faultdb.formats.reading.limits import MAX_FILE_BYTES
from faultdb.products.base import Progress
from faultdb.published.loading import prepare_store
from hazard.errors import HazardError

Row = Mapping[str, object]
# What argparse read, by the name of each argument.
Options = Mapping[str, Any]


class StoreCommand(BaseCommand):
    """Subclasses write `run`, and get `--format` unless they set `default_format` to None."""

    requires_system_checks: list[str] = []
    default_format: str | None = "table"
    prepares_store = True
    first_argument: tuple[str, str] | None = None  # its name and metavar, where a family of commands has one
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        first = ArgumentParser(add_help=False)
        if self.first_argument:
            first.add_argument(self.first_argument[0], metavar=self.first_argument[1])
        parser = super().create_parser(prog_name, subcommand.replace("_", "-"), parents=[first], **kwargs)
        # Read -118.2,34.1 as a value and not as an option.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
        parser.register("type", int, partial(_number, int, "a whole number"))
        parser.register("type", float, partial(_number, float, "a number"))
        self.add_shared_arguments(parser)
        if self.default_format:
            parser.add_argument("--format", choices=["table", "json", "csv"], default=self.default_format)
        return parser

    def add_shared_arguments(self, parser: ArgumentParser) -> None:
        """Those of a family of commands. They follow a command's own."""

    def run_from_argv(self, argv: list[str]) -> None:
        self.is_command_line = True
        super().run_from_argv(argv)

    def handle(self, *args: object, **options: Any) -> None:
        self.options, self.format = options, options.get("format")
        try:
            if self.prepares_store:
                prepare_store()
            self.run(options)
        except (Refusal, HazardError) as refusal:
            if getattr(self, "is_command_line", False):
                raise  # cli.main prints it
            raise CommandError(str(refusal)) from refusal

    def run(self, options: Options) -> None:
        raise TypeError(f"{type(self).__module__} does not define run()")

    @property
    def author(self) -> Author:
        return Author.command_line()

    def say(self, *messages: object) -> None:
        for message in messages:
            self.stderr.write(str(message), style_func=str)

    def warn(self, warnings: Iterable[str]) -> None:
        self.say(*(f"Warning: {warning}" for warning in warnings))

    def note(self, notes: Iterable[str]) -> None:
        self.say(*(f"Note: {note}" for note in notes))

    def report(self, outcome: Outcome, document: Row | None = None) -> None:
        """Say what a write did."""
        changeset = outcome.changeset
        self.note(outcome.notices)
        if self.format == "table":
            self.stdout.write(f"Saved {changeset.version}@{changeset.number}")
        else:
            document = document or outcome.document()
            self.emit([document], document=document)

    def report_turnover(self, outcome: Outcome) -> None:
        """Say also which sections it added and retired."""
        self.report(outcome, document := outcome.turnover())
        if self.format == "table":
            for slug in document["retired"]:
                self.stdout.write(f"Retired {slug}")
            for section in document["added"]:
                self.stdout.write(f"Added {section['slug']}: {section['name']}")

    def emit(self, rows: Sequence[Row], shown: Sequence[str] = (), document: object = None) -> None:
        """Write rows in the chosen format. A table has only the `shown` columns; JSON may be a `document`."""
        columns = list(dict.fromkeys(column for row in rows for column in row)) or list(shown)
        if self.format == "json":
            self.stdout.write(json.dumps(rows if document is None else document, indent=1, default=str))
        elif self.format == "csv":
            text = io.StringIO()
            cells = ([_cell(row.get(column)) for column in columns] for row in rows)
            csv.writer(text, lineterminator="\n").writerows([columns, *cells])
            self.stdout.write(text.getvalue(), ending="")
        else:
            self.table(rows, shown or columns)

    def table(self, rows: Sequence[Row], columns: Sequence[str]) -> None:
        from rich.console import Console  # slow to import, and JSON and CSV need none of it
        from rich.table import Table
        from rich.text import Text

        table = Table(box=None, pad_edge=False)
        for column in columns:
            is_numeric = any(isinstance(row.get(column), int | float) for row in rows)
            table.add_column(column, justify="right" if is_numeric else "left", overflow="fold")
        for row in rows:
            table.add_row(*(Text("" if row.get(c) is None else as_text(c, row[c])) for c in columns))
        text = io.StringIO()
        width = shutil.get_terminal_size().columns if self.stdout.isatty() else 400
        Console(file=text, width=width).print(table)
        self.stdout.write("\n".join(line.rstrip() for line in text.getvalue().splitlines()))

    @contextmanager
    def progress(self, label: str) -> Iterator[Progress]:
        """Yields report(done, total): a bar on a terminal, and otherwise a line for each quarter."""
        if self.stderr.isatty():
            from rich import progress as bars
            from rich.console import Console

            columns = (*bars.Progress.get_default_columns(), bars.MofNCompleteColumn())
            with bars.Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            ) as bar:
                task = bar.add_task(label, total=None)
                yield lambda done, total: bar.update(task, completed=done, total=total)
            return
        quarters: set[int] = set()

        def line(done: int, total: int) -> None:
            if total > 1 and (quarter := 4 * done // total) not in quarters:
                quarters.add(quarter)
                self.say(f"{label}: {done} of {total}")

        yield line


def _number(kind: type[float], words: str, text: str) -> float:
    """argparse's own message would name the Python type."""
    try:
        return kind(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not {words}") from None


def _cell(value: object) -> object:
    if isinstance(value, dict) and "coordinates" in value:
        return shapely.to_wkt(shape(value), rounding_precision=-1)
    return json.dumps(value) if isinstance(value, dict | list | tuple) else inert(value)


class VersionCommand(StoreCommand):
    """Reads the version that its first argument names."""

    first_argument = "model", "VERSION"

    @cached_property
    def state(self) -> State:
        return find_state(self.options["model"])


class DraftCommand(StoreCommand):
    """Changes the draft that its argument `draft` names, and takes the reason and the references for that."""

    first_argument: tuple[str, str] | None = "draft", "DRAFT"

    def add_shared_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reason", required=True, help="why the change is made")
        add_cite_argument(parser)

    @cached_property
    def state(self) -> State:
        return find_editable(self.options["draft"])

    @property
    def draft(self) -> Version:
        return self.state.version


class SectionCommand(DraftCommand):
    """Changes sections that the draft already has, and so takes `--based-on`."""

    def add_shared_arguments(self, parser: ArgumentParser) -> None:
        super().add_shared_arguments(parser)
        parser.add_argument(
            "--based-on",
            type=int,
            action="append",
            default=[],
            metavar="REVISION",
            help="refuse unless this, from `show`, is still current; once for each section, in their order",
        )

    def based_on(self, names: Sequence[str], given: Sequence[int]) -> dict[str, int]:
        """By slug, each section's revision as the writer saw it: the one given, or else the one read now."""
        state = self.state
        if given and len(given) != len(names):
            raise Refusal("Give --based-on once for each section, in their order, or not at all.")
        found = [find_revision(state, name) for name in names]
        seen = given or [revision.pk for revision in found]
        return {revision.section.slug: pk for revision, pk in zip(found, seen, strict=True)}


def add_cite_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--cite", action="append", default=[], metavar="KEY", help="a reference's key or DOI")


def authorship(options: Options) -> dict[str, Any]:
    """The author, reason and references that every service takes."""
    return {"author": Author.command_line(), "reason": options["reason"], "cite": options["cite"]}


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)  # enough for a reader to refuse it
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
