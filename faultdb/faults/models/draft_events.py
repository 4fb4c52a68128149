import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.functions import TransactionNow
from django.db import models

from faultdb.faults.models.ledger import in_ledger
from faultdb.faults.models.privacy import VisibleManager
from faultdb.faults.models.triggers import immutable
from faultdb.faults.models.versions import Changeset, Version


def event_digest(row: str) -> str:
    """SQL for the hash of an event. Stored hashes depend on it, so it may never change."""
    columns = ("id", "version_id", "changeset_id", "action", "author", "reason", "cited", "before", "after")
    values = ", ".join(f"{row}.{column}" for column in columns)
    time = f"(extract(epoch FROM {row}.time) * 1000000)::bigint"
    return f"encode(sha256(convert_to(ROW({values}, {time})::text, 'UTF8')), 'hex')"


class DraftEvent(models.Model):
    """An act on a draft that changes none of its values, in the state that `changeset` ended."""

    class Action(models.TextChoices):
        RETITLED = "retitled"
        HANDED_OVER = "handed over"
        ARCHIVED = "archived"
        BROUGHT_BACK = "brought back"
        MADE_PRIVATE = "made private"
        MADE_PUBLIC = "made public"

    version = models.ForeignKey(Version, models.PROTECT, related_name="draft_events")
    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="+")
    action = models.CharField(max_length=12, choices=Action)
    author = models.CharField(max_length=200)
    time = models.DateTimeField(db_default=TransactionNow())
    reason = models.TextField(blank=True)
    cited = ArrayField(models.CharField(max_length=120), default=list)  # keys, which never change
    before = models.TextField(blank=True)  # the title or the owner
    after = models.TextField(blank=True)
    digest = models.CharField(max_length=64, db_default="")  # for `verify`

    objects = VisibleManager["DraftEvent"]()

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        triggers = [
            *immutable(),
            in_ledger(),
            pgtrigger.Trigger(
                name="sealed",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func=f"NEW.digest := {event_digest('NEW')}; RETURN NEW;",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.author} {self.action} {self.version}"
