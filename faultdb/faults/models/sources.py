from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.db.models.expressions import RawSQL

from faultdb.faults.models.triggers import ChangesetRow, immutable
from faultdb.faults.models.versions import Changeset
from hazard.records import SOURCE_KINDS


class Array(models.Model):
    """A bulk array in NumPy's .npy format, stored once under the SHA-256 of its bytes."""

    digest = models.CharField(max_length=64, primary_key=True)
    data = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                name="array_matches_digest",
                condition=RawSQL("digest = encode(sha256(data), 'hex')", (), models.BooleanField()),
            )
        ]
        triggers = immutable()

    def __str__(self) -> str:
        return self.digest


class SourceRevision(ChangesetRow):
    """One immutable state of what produces earthquakes: a stored hazard.records.SourceRecord."""

    slug = models.CharField(max_length=120, db_index=True)
    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="source_revisions")
    name = models.CharField(max_length=300)
    kind = models.CharField(max_length=12, choices=[(kind, kind) for kind in SOURCE_KINDS])
    form = models.CharField(max_length=30)
    weight = models.FloatField()
    parameters = models.JSONField(default=dict)
    arrays = models.JSONField(default=dict)  # name -> Array.digest
    spans = models.JSONField(default=list)
    sections = ArrayField(models.CharField(max_length=80), default=list)  # the slugs in `spans`, to search by
    notes = models.TextField(blank=True)
    extra = models.JSONField(default=dict)

    class Meta(ChangesetRow.Meta):
        constraints = [
            models.CheckConstraint(name="weight_in_range", condition=Q(weight__gte=0, weight__lte=1)),
            models.CheckConstraint(name="known_source_kind", condition=Q(kind__in=SOURCE_KINDS)),
        ]

    def __str__(self) -> str:
        return self.name


class SourceEntry(ChangesetRow):
    """From this changeset on, the source has this revision; with none, it is retired."""

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="source_entries")
    slug = models.CharField(max_length=120)
    revision = models.ForeignKey(SourceRevision, models.PROTECT, null=True, related_name="entries")

    class Meta(ChangesetRow.Meta):
        constraints = [models.UniqueConstraint(fields=["slug", "changeset"], name="one_entry_per_source")]

    def __str__(self) -> str:
        return f"{self.slug} in changeset {self.changeset_id}"
