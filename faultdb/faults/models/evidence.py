"""What is published with a model besides its sections and sources."""

from django.contrib.gis.db import models
from django.contrib.postgres.fields import ArrayField

from faultdb.faults.models.sections import Section
from faultdb.faults.models.triggers import ChangesetRow, immutable
from faultdb.faults.models.versions import Changeset


class Deformation(ChangesetRow):
    """One deformation model along one section: a value for each segment of the trace as published."""

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="deformations")
    model = models.CharField(max_length=30)
    section = models.ForeignKey(Section, models.PROTECT, related_name="deformations")
    slip_rates = ArrayField(models.FloatField(null=True))
    rakes = ArrayField(models.FloatField(null=True))
    slip_rates_min = ArrayField(models.FloatField(null=True), default=list)
    slip_rates_max = ArrayField(models.FloatField(null=True), default=list)

    class Meta(ChangesetRow.Meta):
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.model} on {self.section}"


class StudySite(ChangesetRow):
    """A place where a slip rate or a series of past earthquakes was measured."""

    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="study_sites")
    kind = models.CharField(max_length=20, choices=[("slip-rate", "slip rate"), ("paleoseismic",) * 2])
    name = models.TextField()
    location = models.PointField(null=True)
    section = models.ForeignKey(Section, models.PROTECT, null=True, related_name="study_sites")
    citation = models.TextField(blank=True)
    values = models.JSONField(default=dict)

    class Meta(ChangesetRow.Meta):
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Region(models.Model):
    """An outline that maps are cut to. It is stored so that a worker needs no files."""

    slug = models.SlugField(primary_key=True)
    outline = models.MultiPolygonField()

    class Meta:
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return self.slug
