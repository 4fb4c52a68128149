"""What people say of a draft's values while they review it."""

import hashlib
import json
from datetime import UTC
from typing import ClassVar, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from faultdb.faults.models.ledger import in_ledger
from faultdb.faults.models.privacy import VisibleManager
from faultdb.faults.models.sections import Section
from faultdb.faults.models.triggers import immutable
from faultdb.faults.models.versions import Changeset, Version


class Remark(models.Model):
    """Made on the state that `changeset` ended. It is part of no changeset, so it has a seal of its own."""

    SEALED: tuple[str, ...] = ()  # a subclass's own columns; stored digests depend on them and their order

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="+")
    field = models.CharField(max_length=200, blank=True)
    author = models.CharField(max_length=200)
    time = models.DateTimeField(default=timezone.now)
    text = models.TextField(blank=True)
    digest = models.CharField(max_length=64)

    objects: ClassVar[VisibleManager[Self]] = VisibleManager()

    class Meta:
        abstract = True
        ordering = ["id"]
        default_permissions = ()
        triggers = [*immutable(), in_ledger()]

    @classmethod
    def broken(cls) -> list[int]:
        """The rows that no longer give their hash."""
        rows = list(cls._base_manager.order_by("id"))
        previous = ["", *(row.digest for row in rows)]
        return [
            row.pk for row, last in zip(rows, previous, strict=False) if row.digest != row.hash_after(last)
        ]

    def hash_after(self, previous: str) -> str:
        """It covers the digest of the row before, so that a row that goes missing is noticed."""
        own = [getattr(self, name) for name in ("changeset_id", "field", "author", "text", *self.SEALED)]
        content = json.dumps([previous, self.time.astimezone(UTC).isoformat(), *own])
        return hashlib.sha256(content.encode()).hexdigest()


class Acknowledgement(Remark):
    """A reviewer's word that a flagged value is meant. `key` and `message` are the flag's."""

    SEALED = ("version_id", "subject", "key", "message")

    version = models.ForeignKey(Version, models.PROTECT, related_name="acknowledgements")
    subject = models.TextField(blank=True)
    key = models.CharField(max_length=64)
    message = models.TextField()

    class Meta(Remark.Meta):
        constraints = [models.UniqueConstraint("version", "key", name="flag_is_acknowledged_once")]

    def __str__(self) -> str:
        return f"{self.author} acknowledged: {self.message}"


class Comment(Remark):
    """On one field of a section, or with no field on all of it. A thread's first row has no `thread`."""

    SEALED = ("version_id", "section_id", "thread_id", "action")

    class Action(models.TextChoices):
        COMMENTED = "commented"
        RESOLVED = "resolved"
        REOPENED = "reopened"

    version = models.ForeignKey(Version, models.PROTECT, related_name="comments")
    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    thread = models.ForeignKey("self", models.PROTECT, null=True, related_name="answers")
    action = models.CharField(max_length=10, choices=Action, default=Action.COMMENTED)

    class Meta(Remark.Meta):
        constraints = [
            models.CheckConstraint(
                name="comment_has_text",
                condition=Q(action="commented", text__regex=r"\S")
                | Q(action__in=["resolved", "reopened"], thread__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.author} {self.action}"
