from django.contrib.gis.db import models
from django.contrib.postgres.functions import TransactionNow

from faultdb.faults.models.triggers import immutable


class Catalog(models.Model):
    """Past earthquakes. A catalog never changes, so that what was built from it can be traced."""

    slug = models.CharField(max_length=50, unique=True)
    source = models.TextField()
    completeness = models.JSONField()  # [year, magnitude]: from then on, none that large is missing
    end = models.FloatField()  # a decimal year
    author = models.CharField(max_length=200)
    loaded = models.DateTimeField(db_default=TransactionNow())

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return self.slug


class Earthquake(models.Model):
    catalog = models.ForeignKey(Catalog, models.PROTECT, related_name="earthquakes")
    identifier = models.TextField(blank=True)
    time = models.DateTimeField()
    time_is_partial = models.BooleanField()  # its unknown parts are stored as their least
    epicentre = models.PointField()
    depth = models.FloatField(null=True)
    magnitude = models.FloatField()
    is_mainshock = models.BooleanField()
    rupture = models.MultiPointField(dim=3, null=True, spatial_index=False)  # its surface; z is km deep

    class Meta:
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return f"M {self.magnitude:g} of {self.time:%Y-%m-%d}"
