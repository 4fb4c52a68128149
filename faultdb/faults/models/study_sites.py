"""The study sites that curators write, and their files. Those of a published table are `StudySite` rows."""

from django.contrib.gis.db import models

from faultdb.faults.models.references import Reference
from faultdb.faults.models.sections import Section
from faultdb.faults.models.triggers import ChangesetRow, immutable
from faultdb.faults.models.versions import Changeset


class StudySiteEntry(ChangesetRow):
    """From this changeset on, the study site of this key is so. See domain.records.StudySiteRecord."""

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="study_site_entries")
    key = models.SlugField(max_length=80)
    name = models.CharField(max_length=200)
    location = models.PointField()
    section = models.ForeignKey(Section, models.PROTECT, related_name="study_site_entries")
    kind = models.CharField(max_length=20)
    supports = models.CharField(max_length=40)

    offset = models.FloatField(null=True, db_column="offset_m")  # OFFSET is a word of SQL
    offset_min = models.FloatField(null=True)
    offset_max = models.FloatField(null=True)
    age = models.FloatField(null=True)
    age_min = models.FloatField(null=True)
    age_max = models.FloatField(null=True)
    slip_rate = models.FloatField(null=True)
    slip_rate_min = models.FloatField(null=True)
    slip_rate_max = models.FloatField(null=True)
    recurrence = models.FloatField(null=True)
    recurrence_min = models.FloatField(null=True)
    recurrence_max = models.FloatField(null=True)
    component = models.CharField(max_length=200, blank=True)

    reference = models.ForeignKey(Reference, models.PROTECT, null=True, related_name="study_site_entries")
    notes = models.TextField(blank=True)
    citation = models.TextField(blank=True)
    printed = models.JSONField(default=dict)
    attachments = models.JSONField(default=list)  # of domain.records.AttachmentRecord
    is_retired = models.BooleanField(default=False)

    class Meta(ChangesetRow.Meta):
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["key", "changeset"], name="one_entry_per_study_site")]

    def __str__(self) -> str:
        return self.name


class Attachment(models.Model):
    """The bytes of a file, under their SHA-256. They are in the database so that backups hold them."""

    digest = models.CharField(max_length=64, primary_key=True)
    data = models.BinaryField()

    class Meta:
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return self.digest
