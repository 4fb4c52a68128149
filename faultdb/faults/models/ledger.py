"""A second record of each row of history that no changeset's seal covers, so that `verify` misses none."""

import pgtrigger
from django.db import models

from faultdb.faults.models.triggers import immutable


def in_ledger(key: str = "id") -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name="in_ledger",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        func=f"INSERT INTO faults_ledgerentry (table_name, row_id) VALUES (TG_TABLE_NAME, NEW.{key}); "
        "RETURN NEW;",
    )


class LedgerEntry(models.Model):
    table_name = models.CharField(max_length=63)
    row_id = models.BigIntegerField()

    class Meta:
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return f"row {self.row_id} of {self.table_name}"
