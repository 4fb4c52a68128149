"""A hash of all that a changeset wrote, taken as it is written, to show later that none of it has changed.

The hash has two parts. The first is of the columns that the tables had when seals were released. The second
is of every other column that the database has, in the rows where it is not null. So a new column is sealed
as soon as it holds a value, and it leaves the older seals as they were if their rows hold null.
"""

import re

from django.db import connection
from django.db.backends.utils import CursorWrapper

# Stored seals depend on these columns and on their order, so nothing here may ever change.
_CHANGESET = "number, version_id, author, time AT TIME ZONE 'UTC', reason, is_erratum, undoes_id"
_BOUNDARY = "id, name, kind, trace::bytea, sections"
_STUDY_SITE = (
    "id, key, name, location::bytea, section_id, kind, supports, offset_m, offset_min, "
    "offset_max, age, age_min, age_max, slip_rate, slip_rate_min, slip_rate_max, recurrence, recurrence_min, "
    "recurrence_max, component, reference_id, notes, citation, printed, attachments, is_retired"
)
_ROWS = {
    "faults_revision": "id, section_id, (SELECT slug FROM faults_section s WHERE s.id = section_id), "
    "name, trace::bytea, dip, dip_azimuth, rake, upper_depth, lower_depth, slip_rate, slip_rate_min, "
    "slip_rate_max, slip_rate_rank, aseismicity, coupling, fault_class, style, stated_length, zone::bytea, "
    "magnitude, recurrence, aliases, origins, notes, extra",
    "faults_sectionentry": "id, section_id, revision_id",
    "faults_sourcerevision": "id, slug, name, kind, form, weight, parameters, arrays, spans, "
    "sections, notes, extra",
    "faults_sourceentry": "id, slug, revision_id",
    "faults_lineage": "id, kind, predecessor_id, successor_id, note",
    "faults_citation": "id, reference_id, revision_id, source_id, fields, note",
}
SEALED = {"faults_changeset": _CHANGESET, "faults_boundary": _BOUNDARY, **_ROWS}
SEALED["faults_studysiteentry"] = _STUDY_SITE


def use_text_form() -> None:
    """Fix how this transaction prints values, since a server may be set to print them otherwise."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SET LOCAL extra_float_digits = 1; SET LOCAL bytea_output = hex; SET LOCAL DateStyle = ISO; "
            "SET LOCAL TimeZone = 'UTC'"
        )


def _as_text(table: str, columns: str, where: str = "TRUE") -> str:
    """SQL for the text of the rows that the changeset `c` has in a table. It is null if there are none."""
    own, order = ("number", "number") if table == "faults_changeset" else ("changeset_id", "id")
    return (
        f"(SELECT string_agg(ROW({columns})::text, '' ORDER BY {order}) FROM {table} "
        f"WHERE {own} = c.number AND {where})"
    )


def _later_columns(cursor: CursorWrapper) -> list[tuple[str, str]]:
    cursor.execute(
        "SELECT name, attname FROM unnest(%s::text[]) name JOIN pg_attribute ON attrelid = name::regclass "
        "WHERE attnum > 0 AND NOT attisdropped AND attname <> 'changeset_id'",
        [list(SEALED)],
    )
    first = {
        (table, name) for table, listed in SEALED.items() for name in re.findall(r"(?:^|, )(\w+)", listed)
    }
    return sorted(set(cursor.fetchall()) - first)


def _digest(cursor: CursorWrapper) -> str:
    """SQL for the hash of the changeset `c`. It sets how this transaction prints values."""
    use_text_form()
    rows = ", ".join(_as_text(table, columns) for table, columns in _ROWS.items())
    parts = [f"ROW({_CHANGESET}, {rows})::text", _as_text("faults_boundary", _BOUNDARY)]
    parts.append(_as_text("faults_studysiteentry", _STUDY_SITE))
    for table, column in _later_columns(cursor):
        key = "number" if table == "faults_changeset" else "id"
        parts.append(_as_text(table, f"'{table}.{column}', {key}, \"{column}\"", f'"{column}" IS NOT NULL'))
    return f"encode(sha256(convert_to(concat({', '.join(parts)}), 'UTF8')), 'hex')"


def seal(number: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO faults_seal (changeset_id, digest) SELECT number, {_digest(cursor)} "
            "FROM faults_changeset c WHERE number = %s",
            [number],
        )


def broken_seals() -> list[int]:
    """The changesets whose rows no longer give their hash. Call it in a transaction."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT number FROM faults_changeset c LEFT JOIN faults_seal ON changeset_id = number "
            f"WHERE digest IS DISTINCT FROM {_digest(cursor)} ORDER BY number"
        )
        return [number for (number,) in cursor.fetchall()]
