"""Holding what is stored against the hashes that were taken when it was written."""

from django.db import connection

from faultdb.faults.models import (
    Acknowledgement,
    Comment,
    DraftEvent,
    LineChoice,
    Publication,
    ReviewEvent,
)
from faultdb.faults.models.draft_events import event_digest
from faultdb.faults.models.references import DETAILS, REVISION_DIGEST
from faultdb.faults.seals import broken_seals

IN_LEDGER = {
    "Act {} on a draft is missing.": DraftEvent,
    "Step {} of a review is missing.": ReviewEvent,
    "Choice {} of the current line is missing.": LineChoice,
    "Comment {} is missing.": Comment,
    "Acknowledgement {} is missing.": Acknowledgement,
}
CHECKS = {
    sentence: f"""SELECT row_id FROM faults_ledgerentry WHERE table_name = '{model._meta.db_table}'
        EXCEPT SELECT id FROM {model._meta.db_table} ORDER BY 1"""
    for sentence, model in IN_LEDGER.items()
} | {
    "Array {} does not match its hash.": """SELECT digest FROM faults_array
        WHERE digest <> encode(sha256(data), 'hex')""",
    "Source {} has lost an array.": """SELECT DISTINCT slug
        FROM faults_sourcerevision, jsonb_each_text(arrays)
        WHERE value NOT IN (SELECT digest FROM faults_array)""",
    "Attachment {} does not match its hash.": """SELECT digest FROM faults_attachment
        WHERE digest <> encode(sha256(data), 'hex')""",
    "Study site {} has lost an attachment.": """SELECT DISTINCT key
        FROM faults_studysiteentry, jsonb_array_elements(attachments) file
        WHERE file ->> 'sha256' NOT IN (SELECT digest FROM faults_attachment)""",
    "Result {} has a tile that does not match its hash.": """SELECT DISTINCT key FROM runs_tile
        JOIN runs_result r ON r.id = result_id
        WHERE is_done AND digest <> encode(sha256(sites || coalesce(data, '')), 'hex')""",
    "An act on the draft {} does not match its hash.": f"""SELECT DISTINCT slug FROM faults_draftevent e
        JOIN faults_version v ON v.id = version_id WHERE digest <> {event_digest("e")}""",
    "The publication of {} is missing.": """SELECT slug FROM faults_reviewevent e
        JOIN faults_version v ON v.id = version_id
        WHERE action = 'published' AND e.id >= (
            SELECT min(row_id) FROM faults_ledgerentry WHERE table_name = 'faults_publication')
        AND e.id NOT IN (SELECT event_id FROM faults_publication)""",
    "Changeset {} is missing.": """SELECT generate_series(1, max(number)) FROM faults_changeset
        EXCEPT SELECT number FROM faults_changeset""",
    "Reference {} does not match its hash.": f"""SELECT key || ', revision ' || number || ','
        FROM faults_referencerevision r WHERE digest <> {REVISION_DIGEST.format(row="r")}""",
    "Reference {} has lost a revision.": """SELECT max(key) FROM faults_referencerevision
        GROUP BY reference_id HAVING max(number) <> count(*)""",
    "Reference {} is not as its last revision left it.": f"""SELECT key FROM (
        SELECT id, {DETAILS} FROM faults_reference EXCEPT (
            SELECT DISTINCT ON (reference_id) reference_id, {DETAILS} FROM faults_referencerevision
            ORDER BY reference_id, number DESC)) differing""",
}


def damage() -> list[str]:
    """A sentence for each thing that is not as it was written. Call it inside tables.snapshot()."""
    found = [f"Changeset {number} does not match its hash." for number in broken_seals()]
    rows: list[Publication | LineChoice] = [
        *Publication.objects.select_related("event__version"),
        *LineChoice.objects.select_related("line"),
    ]
    found += [f"{row} does not match its hash." for row in rows if row.digest != row.content_hash()]
    for model in (Comment, Acknowledgement):
        found += [f"{model.__name__} {number} does not match its hash." for number in model.broken()]
    with connection.cursor() as cursor:
        for sentence, query in CHECKS.items():
            cursor.execute(query)
            found += [sentence.format(name) for (name,) in cursor.fetchall()]
    return found
