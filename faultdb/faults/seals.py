"""A hash of all that a changeset wrote, taken as it is written, to show later that none of it moved."""

from django.db import connection

# Stored seals depend on this list and on the order in it: neither may ever change.
SEALED = {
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
_PARTS = ", ".join(
    f"(SELECT string_agg(ROW({columns})::text, '' ORDER BY id) FROM {table} WHERE changeset_id = c.number)"
    for table, columns in SEALED.items()
)
_OWN = "c.number, c.version_id, c.author, c.time AT TIME ZONE 'UTC', c.reason, c.is_erratum, c.undoes_id"
_BOUNDARIES = (
    "(SELECT coalesce(string_agg(ROW(id, name, kind, trace::bytea, sections)::text, '' ORDER BY id), '') "
    "FROM faults_boundary WHERE changeset_id = c.number)"
)
_DIGEST = f"encode(sha256(convert_to(ROW({_OWN}, {_PARTS})::text || {_BOUNDARIES}, 'UTF8')), 'hex')"
# A server may be set to print these otherwise.
_PRINTING = "SET LOCAL extra_float_digits = 1; SET LOCAL bytea_output = hex; SET LOCAL DateStyle = ISO"


def seal(number: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_PRINTING)
        cursor.execute(
            f"INSERT INTO faults_seal (changeset_id, digest) SELECT number, {_DIGEST} "
            "FROM faults_changeset c WHERE number = %s",
            [number],
        )


def broken_seals() -> list[int]:
    """The changesets whose rows no longer give their hash. Call it in a transaction."""
    with connection.cursor() as cursor:
        cursor.execute(_PRINTING)
        cursor.execute(
            "SELECT number FROM faults_changeset c LEFT JOIN faults_seal ON changeset_id = number "
            f"WHERE digest IS DISTINCT FROM {_DIGEST} ORDER BY number"
        )
        return [number for (number,) in cursor.fetchall()]
