"""What a publication says of itself, and which line's head is the current model."""

import hashlib
import json
from datetime import UTC

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from faultdb.faults.models.ledger import in_ledger
from faultdb.faults.models.privacy import VisibleManager
from faultdb.faults.models.triggers import immutable
from faultdb.faults.models.versions import ReviewEvent, Version


def _hash(*content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Publication(models.Model):
    """The record made when a draft is published. Its title is the version's name, which is then final."""

    event = models.OneToOneField(ReviewEvent, models.PROTECT, primary_key=True, related_name="publication")
    notes = models.TextField()
    authors = ArrayField(models.CharField(max_length=200))
    cited_as = models.TextField(help_text="The authors' names as they then were, in BibTeX's form.")
    is_self_review = models.BooleanField()
    left_out = ArrayField(models.CharField(max_length=70), help_text="The states of its line that it lacked.")
    digest = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()
        triggers = [*immutable(), in_ledger("event_id")]

    def __str__(self) -> str:
        return f"The publication of {self.event.version}"

    @property
    def title(self) -> str:
        return self.event.version.name

    @property
    def reviewer(self) -> str:
        return self.event.author

    def content_hash(self) -> str:
        """Stored digests depend on these values and on their order."""
        event = self.event
        step = event.version_id, event.changeset_id, event.author, event.time.astimezone(UTC).isoformat()
        own = self.notes, self.authors, self.cited_as, self.is_self_review, self.left_out
        return _hash(*step, self.title, *own)


class LineChoice(models.Model):
    """An administrator's choice of the line whose head is the current model. The latest one holds."""

    line = models.ForeignKey(Version, models.PROTECT, related_name="+")
    author = models.CharField(max_length=200)
    time = models.DateTimeField(default=timezone.now)
    reason = models.TextField()
    digest = models.CharField(max_length=64)

    objects = VisibleManager["LineChoice"]()

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        triggers = [*immutable(), in_ledger()]

    def __str__(self) -> str:
        return f"The choice of {self.line} as the current line"

    def content_hash(self) -> str:
        """Stored digests depend on these values and on their order."""
        return _hash(self.line_id, self.author, self.time.astimezone(UTC).isoformat(), self.reason)
