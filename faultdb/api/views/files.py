"""Importing a file of faults, and exporting a version."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import parsers, serializers
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.downloads import file_answers
from faultdb.api.endpoints import LARGEST_JSON, Endpoint, operation
from faultdb.api.errors import Failure, blaming
from faultdb.api.views.sections import Writing, editable
from faultdb.faults.authors import CURATE
from faultdb.faults.downloads import download
from faultdb.faults.selectors import exports
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.imports import MovedOn, import_file, is_new_draft
from faultdb.formats.reading import MAX_FILE_BYTES, OPTIONS, Malformed, Option, ReadOptions, Upload
from faultdb.formats.writing import FORMATS

MAX_PARTS, MAX_OPTIONS, MAX_SECTIONS = 20, 100, 100
EXPORT_COST = 4


@extend_schema_field(OpenApiTypes.BINARY)
class File(serializers.FileField):
    """Its bytes."""


def _option_field(option: Option) -> serializers.Field:
    how: dict[str, Any] = {"required": False, "help_text": f"{option.help[0].upper()}{option.help[1:]}."}
    if option.kind is list:
        return serializers.ListField(child=inputs.name(option.form), max_length=MAX_OPTIONS, **how)
    if option.choices:
        return serializers.ChoiceField(option.choices, **how)
    return serializers.BooleanField(**how) if option.kind is bool else inputs.name(**how)


NewImport = shapes.shape(
    "NewImport",
    inputs.Why,
    file=serializers.ListField(
        child=File(allow_empty_file=True),
        min_length=1,
        max_length=MAX_PARTS,
        help_text="The file, or each part of a shapefile.",
    ),
    reason=inputs.prose("Why the change is made. The file's name if left out.", default=""),
    dry_run=serializers.BooleanField(default=False, help_text="Show what would happen; store nothing."),
    skip_invalid=serializers.BooleanField(default=False, help_text="Leave malformed records out."),
    based_on=serializers.IntegerField(
        required=False, help_text="A dry run's `based_on`: refuse if the draft has changed since."
    ),
    mapping=inputs.name("Start from these saved options.", required=False),
    save_mapping=inputs.name("Save the options under this name.", required=False),
    **{name: _option_field(option) for name, option in OPTIONS.items()},
)
_Pairs = serializers.DictField(child=serializers.ListField(child=serializers.JSONField(allow_null=True)))
ImportReport = shapes.shape(
    "ImportReport",
    file=shapes.text(),
    format=shapes.text(),
    convention=shapes.text("Whose habits the file follows.", allow_null=True),
    version=shapes.text(),
    based_on=serializers.IntegerField(allow_null=True, help_text="Null for a new draft."),
    changeset=serializers.IntegerField(allow_null=True, help_text="Null if nothing was stored."),
    added=shapes.texts(),
    changed=shapes.shape("ImportedChange", slug=shapes.text(), fields=_Pairs)(many=True),
    unchanged=shapes.texts(),
    skipped=shapes.shape(
        "SkippedRecord", **{name: shapes.text() for name in ("place", "section", "field", "message")}
    )(many=True),
    columns=serializers.DictField(
        child=shapes.text(), help_text="The heading that each field was read from."
    ),
    unused_columns=shapes.texts("They are kept with each section."),
    notes=shapes.shape("ImportNote", section=shapes.text(allow_null=True), message=shapes.text())(many=True),
)


@extend_schema(tags=["sections"])
class Imports(Writing):
    parser_classes = [parsers.MultiPartParser]
    largest_body = MAX_FILE_BYTES + LARGEST_JSON

    @operation(
        "import_file", {200: ImportReport, 201: ImportReport}, body=NewImport, needs=[CURATE], errors=[409]
    )
    def post(self, slug: str) -> Response:
        """Import a file of faults.

        It is one changeset (201), in a draft that is made if it is new. A dry run, or a file that changes
        nothing, answers 200. Malformed records refuse the file, and are all listed in `fields.file`.
        """
        if not is_new_draft(slug):
            editable(slug)
        passed = ("mapping", "save_mapping", "skip_invalid", "dry_run", "based_on")
        with blaming("file"):
            upload = Upload.of([(file.name, file.read()) for file in self.body["file"]])
        try:
            report = import_file(
                slug,
                upload,
                options=ReadOptions.typed(self.body),
                **self.why(self.body),
                **{name: self.body[name] for name in passed if name in self.body},
            )
        except Malformed as refusal:
            raise Failure(400, str(refusal), {"file": list(map(str, refusal.problems))}) from None
        except MovedOn as refusal:
            raise Failure(409, str(refusal)) from None
        return Response(report.document(), 201 if report.changeset else 200)


class ExportQuery(inputs.Input):
    format = serializers.ChoiceField(list(FORMATS), default="geojson")
    section = serializers.ListField(
        child=inputs.name(""), max_length=MAX_SECTIONS, required=False, help_text="Only these."
    )


@extend_schema(tags=["sections"])
class Export(Endpoint):
    @operation(
        "export_version",
        file_answers({key: each.content_type.partition(";")[0] for key, each in FORMATS.items()})
        | {(200, FORMATS["geojson"].content_type): OpenApiTypes.OBJECT},
        query=ExportQuery,
        errors=[429],
    )
    def get(self, slug: str) -> HttpResponse:
        """Download a version's sections as a file.

        `shp` and `openquake` are zipped; `appendix` is a table with its bibliography, as one page.
        """
        state = find_state(slug)
        slugs = [find_revision(state, name).section.slug for name in self.query.get("section", ())]
        self.spend(EXPORT_COST)
        with blaming("format"):
            return download(exports.export(state, self.query["format"], slugs or None))
