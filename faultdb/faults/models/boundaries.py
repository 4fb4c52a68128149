from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField
from django.db.models import Q

from faultdb.domain.records import BOUNDARY_KINDS
from faultdb.faults.models.triggers import ChangesetRow
from faultdb.faults.models.versions import Changeset


class Boundary(ChangesetRow):
    """From this changeset on, the block boundary of this name is so; with no trace, it is retired."""

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="boundaries")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=12, choices=[(kind, kind) for kind in BOUNDARY_KINDS])
    trace = models.LineStringField(null=True)
    sections = ArrayField(models.CharField(max_length=80), default=list)

    class Meta(ChangesetRow.Meta):
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(name="known_boundary_kind", condition=Q(kind__in=BOUNDARY_KINDS)),
            models.UniqueConstraint(fields=["name", "changeset"], name="one_entry_per_boundary"),
        ]

    def __str__(self) -> str:
        return self.name
