"""The triggers by which the database itself keeps history from changing."""

from typing import ClassVar, Self

import pgtrigger
from django.db import models

from faultdb.faults.models.privacy import VisibleManager


def _raising(when: str, message: str) -> str:
    return f"""
            IF {when} THEN
                RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ': {message}';
            END IF;
            RETURN NEW;
        """


def refuse(name: str, operation: pgtrigger.Operation, when: str, message: str) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name=name,
        when=pgtrigger.Before,
        operation=operation,
        level=pgtrigger.Statement if operation is pgtrigger.Truncate else pgtrigger.Row,
        func=_raising(when, message),
    )


def refuse_added(name: str, where: str, message: str) -> pgtrigger.Trigger:
    """One query checks all of a statement's `added` rows; one for each row makes big imports superlinear."""
    return pgtrigger.Trigger(
        name=name,
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        level=pgtrigger.Statement,
        referencing=pgtrigger.Referencing(new="added"),
        func=_raising(f"EXISTS (SELECT FROM added WHERE {where})", message),
    )


def never_truncated() -> pgtrigger.Trigger:
    return refuse("never_truncated", pgtrigger.Truncate, "TRUE", "history is never deleted")


def immutable() -> list[pgtrigger.Trigger]:
    message = "history is never changed or deleted; write a new changeset"
    return [refuse("immutable", pgtrigger.Update | pgtrigger.Delete, "TRUE", message), never_truncated()]


def part_of_changeset() -> list[pgtrigger.Trigger]:
    """Immutable, and written only by its changeset's own transaction: a late row would change the past."""
    closed = """changeset_id IS DISTINCT FROM (
        SELECT number FROM faults_changeset WHERE time = transaction_timestamp()
        AND number = (SELECT max(number) FROM faults_changeset))"""
    return [*immutable(), refuse_added("changeset_is_open", closed, "that changeset is closed")]


class ChangesetRow(models.Model):
    """A row of history, which one changeset writes."""

    objects: ClassVar[VisibleManager[Self]] = VisibleManager()

    class Meta:
        abstract = True
        default_permissions = ()
        triggers = part_of_changeset()
