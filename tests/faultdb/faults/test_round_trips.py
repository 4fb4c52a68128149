"""Export, then import, gives an empty diff."""

import pytest

from faultdb.errors import Refusal
from faultdb.faults.models import Version
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.exports import export
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.imports import import_file
from faultdb.formats.reading import Upload, read_faults
from faultdb.formats.records import SECTION_FIELDS

PUBLISHED = ["1996", "2002", "fm2.1", "fm3.1", "fm3.2", "anderson-1979"]
READ_BACK = ["geojson", "gpkg", "shp", "kml", "csv", "xlsx", "opensha"]


def upload(state, format, slugs=None):
    made = export(state, format, slugs)
    return Upload(made.name, made.data)


def test_every_published_version_is_tried(db):
    assert sorted(Version.objects.values_list("slug", flat=True)) == sorted(PUBLISHED)


@pytest.mark.parametrize("version", PUBLISHED)
def test_every_format_gives_back_every_value_and_changes_nothing_in_a_fork(db, author, version):
    state = find_state(version)
    stored = {revision.section.slug: revision.values() for revision in revisions(state)}
    fork(state, "copy", author=author)
    for format in READ_BACK:
        expected = {slug: values for slug, values in stored.items() if format != "opensha" or values["trace"]}
        if not expected:
            with pytest.raises(Refusal, match="has a trace"):
                export(state, format)
            continue
        report = import_file("copy", upload(state, format), author=author)
        assert (report.changeset, report.reading.unused) == (None, []), format
        read = {
            each.record.slug: dict.fromkeys(SECTION_FIELDS) | each.record.values
            for each in report.reading.sections
        }
        assert read == {s: v | {"zone": None} if format == "shp" else v for s, v in expected.items()}, format


@pytest.mark.parametrize(
    ("version", "format"), list(zip(PUBLISHED, ["xlsx", "shp", "opensha", "gpkg", "kml", "csv"], strict=True))
)
def test_an_empty_draft_gets_the_same_sections(db, author, version, format):
    state = find_state(version)
    report = import_file("new", upload(state, format), author=author)
    assert diff(state, head(report.changeset.version)).sections == []


def test_only_the_chosen_sections_are_exported(db):
    reading = read_faults(upload(find_state("1996"), "csv", ["raymond"]))
    assert [each.label for each in reading.sections] == ["Raymond"]
    with pytest.raises(Refusal, match=r"no section 'raymon'.*raymond"):
        export(find_state("1996"), "csv", ["raymon"])


def test_an_import_is_refused_if_the_draft_has_moved_since_its_preview(draft, author):
    file = Upload("a.csv", b"name,dip\nRaymond,50\n")
    seen = import_file("draft", file, author=author, dry_run=True).based_on
    import_file("draft", Upload("b.csv", b"name,dip\nRaymond,60\n"), author=author, based_on=seen)
    with pytest.raises(Refusal, match="changed since the preview"):
        import_file("draft", file, author=author, based_on=seen)
