"""What PostgreSQL itself refuses, whatever code asks."""

import pytest
from django.db import IntegrityError, connection, transaction

from faultdb.faults.models import Changeset, Citation, Reference, Revision, Section, SectionEntry, Version

HISTORY = ["changeset", "revision", "section", "sectionentry", "sourcerevision", "sourceentry", "array"]
HISTORY += ["citation", "lineage", "deformation", "referencerevision", "studysite"]


def refused(sql, match):
    with pytest.raises(IntegrityError, match=match), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


@pytest.mark.parametrize("table", HISTORY)
def test_history_is_never_changed_or_deleted(db, table):
    key = {"changeset": "number", "array": "digest"}.get(table, "id")
    refused(f"UPDATE faults_{table} SET {key} = {key}", "never changed")
    refused(f"DELETE FROM faults_{table}", "never changed")
    refused(f"TRUNCATE faults_{table} CASCADE", "never deleted")


def test_a_published_version_is_final(db):
    refused("UPDATE faults_version SET status = 'draft' WHERE slug = '1996'", "never changes")
    refused("DELETE FROM faults_version WHERE slug = 'fm3.2'", "never deleted")
    refused(
        "INSERT INTO faults_changeset (number, version_id, author, reason, is_erratum) "
        "SELECT 99999, id, 'me', 'why', false FROM faults_version WHERE slug = '1996'",
        "only a draft",
    )


def test_a_draft_keeps_its_parent(draft):
    refused("UPDATE faults_version SET ancestry = '[]' WHERE slug = 'draft'", "never change")


def test_nothing_is_added_to_a_past_changeset(db):
    last = Changeset.objects.last()
    with pytest.raises(IntegrityError, match="closed"), transaction.atomic():
        SectionEntry.objects.create(changeset=last, section=Section.objects.get(slug="birch-creek"))


def test_one_wrong_row_refuses_its_whole_statement(draft):
    raymond, hollywood = (Section.objects.get(slug=slug) for slug in ("raymond", "hollywood"))
    now = draft.changesets.get()
    good = {"changeset": now, "section": raymond, "revision": raymond.revisions.first()}
    for wrong, cause in (
        ({"section": hollywood}, "another section"),
        ({"changeset": Changeset.objects.get(number=now.number - 1)}, "closed"),
    ):
        with pytest.raises(IntegrityError, match=cause), transaction.atomic():
            SectionEntry.objects.bulk_create([SectionEntry(**good), SectionEntry(**good | wrong)])
    assert not SectionEntry.objects.filter(changeset=now).exists()


def test_a_past_revision_takes_no_more_citations(draft):
    old = {"revision": Revision.objects.first(), "reference": Reference.objects.first()}
    with pytest.raises(IntegrityError, match="no more citations"), transaction.atomic():
        Citation.objects.create(changeset=draft.changesets.get(), **old)


def test_a_changeset_needs_a_reason(draft):
    with pytest.raises(IntegrityError, match="changeset_has_reason"), transaction.atomic():
        Changeset.objects.create(
            number=99999, version=Version.objects.get(slug="draft"), author="me", reason=" "
        )


@pytest.mark.parametrize(
    ("values", "constraint"),
    [
        ({"dip": 0}, "dip_in_range"),
        ({"dip": 120}, "dip_in_range"),
        ({"rake": -180}, "rake_in_range"),
        ({"upper_depth": 14, "lower_depth": 3}, "depths_in_order"),
        ({"slip_rate": -1}, "slip_rate_in_range"),
        ({"slip_rate": float("nan")}, "slip_rate_in_range"),
        ({"slip_rate": float("inf")}, "slip_rate_in_range"),
        ({"slip_rate_min": 2, "slip_rate_max": 1}, "bounds_in_order"),
        ({"aseismicity": 1.5}, "aseismicity_in_range"),
        ({"slip_rate_rank": "X"}, "known_rank"),
        ({"trace": "LINESTRING (-118 34, -118 34)"}, "trace_is_a_line"),
        ({"trace": "LINESTRING (34 -118, 35 -118)"}, "trace_is_a_line"),
        ({"zone": "POINT (-118 34)"}, "zone_is_an_area"),
    ],
)
def test_impossible_values_are_refused(draft, values, constraint):
    place = {"section": Section.objects.first(), "changeset": draft.changesets.get(), "name": "Test"}
    Revision.objects.create(**place, dip=90, slip_rate=0, trace="LINESTRING (-118 34, -118 35)")
    with pytest.raises(IntegrityError, match=constraint), transaction.atomic():
        Revision.objects.create(**place, **values)


def test_an_array_must_match_its_hash(db):
    refused("INSERT INTO faults_array VALUES (repeat('0', 64), 'data')", "array_matches_digest")
