from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand
from faultdb.commands.files import add_reading_arguments, read_upload
from faultdb.domain.validation import Finding
from faultdb.errors import Refusal
from faultdb.faults.models import Version
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.flags import flags
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.mappings import with_mapping
from faultdb.formats.reading import ReadOptions, read_faults
from faultdb.formats.reading.sections import check_reading

COLUMNS = ["section", "field", "severity", "message"]


class Command(StoreCommand):
    help = "Check a version or a file. Errors, which block publishing, give a non-zero exit; warnings do not."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("model", metavar="VERSION|FILE")
        add_reading_arguments(parser)

    def _findings(self, name: str, options: Options) -> list[Finding]:
        path = Path(name)
        is_version = name.isprintable() and Version.objects.filter(slug=name.lower()).exists()
        if is_version or not ("/" in name or path.suffix[1:2].isalpha() or path.is_file()):
            state = find_state(name)
            return [*findings(state), *(flag.as_finding() for flag in flags(state))]
        how = ReadOptions.typed(options)
        how = with_mapping(options["mapping"], how) if options["mapping"] else how
        return check_reading(read_faults(read_upload(path), how))

    def run(self, options: Options) -> None:
        found = self._findings(options["model"], options)
        self.emit([{column: getattr(finding, column) for column in COLUMNS} for finding in found], COLUMNS)
        errors = sum(finding.severity == "error" for finding in found)
        summary = f"errors: {errors}; warnings: {len(found) - errors}."
        if errors:
            raise Refusal(summary)
        self.say(summary.capitalize())
