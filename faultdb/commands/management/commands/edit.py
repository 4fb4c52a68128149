from argparse import ArgumentParser
from typing import Any

from faultdb.commands.base import StoreCommand, add_reason_arguments
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.formats.values import parse_value


class Command(StoreCommand):
    help = "Change a section's values in a draft. An empty value means unknown; a trace is WKT or GeoJSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("draft", metavar="DRAFT")
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")
        parser.add_argument("assignments", metavar="field=value", nargs="+")
        add_reason_arguments(parser)
        parser.add_argument(
            "--based-on",
            type=int,
            metavar="REVISION",
            help="refuse unless this, from `show`, is still current",
        )

    def run(self, **options: Any) -> None:
        state = find_editable(options["draft"])
        revision = find_revision(state, options["section"])
        values: dict[str, Any] = {}
        for assignment in options["assignments"]:
            field, equals, text = assignment.partition("=")
            if not equals:
                raise Refusal(f"'{assignment}' is not field=value, like slip_rate=1.5.")
            if (field := field.strip().lower()) in values:
                raise Refusal(f"{field} is given twice.")
            values[field] = parse_value(field, text)
        based_on = revision.pk if options["based_on"] is None else options["based_on"]
        edit = Edit(revision.section.slug, values, based_on)
        why = {"reason": options["reason"], "cite": options["cite"]}
        self.report(edit_sections(state.version, [edit], author=Author.command_line(), **why))
