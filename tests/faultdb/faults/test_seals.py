"""A column that a later release adds is sealed without being listed, and older seals still verify."""

import pytest
from django.apps import apps
from django.db import connection

from faultdb.faults.seals import SEALED, broken_seals
from faultdb.faults.services.sections import Edit, edit_sections


def sql(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def behind_the_triggers(statement):
    sql("SET LOCAL session_replication_role = replica", statement)


def test_an_empty_new_column_leaves_the_old_seals_whole(db):
    sql(*(f"ALTER TABLE {table} ADD creep_rate float" for table in SEALED))
    assert broken_seals() == []
    behind_the_triggers(
        "UPDATE faults_revision SET creep_rate = 3 WHERE name = 'Raymond' AND changeset_id = 1"
    )
    assert broken_seals() == [1]


@pytest.mark.parametrize("value", ["4", "NULL"])
@pytest.mark.parametrize("table", ["faults_revision", "faults_changeset"])
def test_a_value_in_a_new_column_is_sealed(draft, author, table, value):
    sql("SET CONSTRAINTS ALL IMMEDIATE", f"ALTER TABLE {table} ADD creep_rate float")
    sql(f"ALTER TABLE {table} ALTER creep_rate SET DEFAULT 3")  # so that only new rows have a value
    outcome = edit_sections(draft, [Edit("raymond", {"dip": 60})], author=author, reason="A test")
    assert broken_seals() == []
    behind_the_triggers(f"UPDATE {table} SET creep_rate = {value} WHERE creep_rate = 3")
    assert broken_seals() == [outcome.changeset.number]


def test_no_new_table_of_a_changeset_is_left_out():
    written = {
        model._meta.db_table
        for model in apps.get_app_config("faults").get_models()
        if any(trigger.name == "changeset_is_open" for trigger in getattr(model._meta, "triggers", ()))
    }
    # The released seals were taken before the rows of these tables were written.
    assert written - SEALED.keys() == {"faults_deformation", "faults_importedfile", "faults_studysite"}
