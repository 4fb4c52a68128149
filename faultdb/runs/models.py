import hashlib
import re

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now

from faultdb.faults.models import Version
from faultdb.faults.models.privacy import HIDDEN_CHANGESETS, Visible, VisibleManager, hidden_drafts, read_by


class Result(models.Model):
    """A product for one set of inputs, computed once however many runs ask for them."""

    # The hash of the source model, the spec and the engine's method.
    key = models.CharField(max_length=64, unique=True)
    changesets = ArrayField(models.PositiveIntegerField())  # the state from which the model is built
    spec = models.JSONField()
    method = models.CharField(max_length=100)
    # Tiles hold the difference from this result, which is always computed in full.
    base = models.ForeignKey("self", models.PROTECT, null=True, related_name="differences")
    notes = models.JSONField(default=list)
    queued = models.DateTimeField(db_default=Now())
    finished = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key[:12]

    @property
    def visible_notes(self) -> list[str]:
        """Runs of equal models share a result, whose notes may name the private draft that asked first."""
        if not (hidden := hidden_drafts()):
            return list(self.notes)
        with read_by(None):
            first = Version.objects.filter(pk__in=hidden, changesets__in=self.changesets)
            names = [rf"(?<![\w.-]){re.escape(version.slug)}(?![\w-])" for version in first]
        return [note for note in self.notes if not any(re.search(name, note) for name in names)]


class Tile(models.Model):
    """A group of a result's sites. A result's tiles are computed in the order of their ids."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="tiles")
    index = models.PositiveIntegerField()
    sites = models.BinaryField()  # .npy indices into the area's points, so a result outlives the tiling rule
    is_done = models.BooleanField(default=False)
    data = models.BinaryField(null=True)  # curves as .npy, null for a zero difference; else JSON
    digest = models.CharField(max_length=64, blank=True)  # SHA-256 of `sites` then `data`, once done
    attempts = models.PositiveSmallIntegerField(default=0)
    cpu_seconds = models.FloatField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["result", "index"], name="one_tile_per_index")]

    def __str__(self) -> str:
        return f"tile {self.index} of {self.result}"

    def digest_with(self, data: bytes | None) -> str:
        return hashlib.sha256(bytes(self.sites) + (data or b"")).hexdigest()


class VisibleRuns(VisibleManager["Run"]):
    def conditions(self) -> list[Visible]:
        """A run is hidden if it is of a hidden draft, or measures a change from one."""
        against = f"{{column}} -> 'against' @> ANY(SELECT to_jsonb(number) FROM ({HIDDEN_CHANGESETS}) hidden)"
        return [
            Visible("changesets", f"{{column}}::bigint[] && ARRAY({HIDDEN_CHANGESETS})::bigint[]"),
            Visible("spec", against),
        ]


class Run(models.Model):
    """A request for hazard as of given changesets: someone's, or the map that follows a version's edits."""

    class Stop(models.TextChoices):
        CANCELLED = "cancelled"
        SUPERSEDED = "superseded"
        FAILED = "failed"

    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="runs")  # none for a mix
    changesets = ArrayField(models.PositiveIntegerField())
    spec = models.JSONField()
    method = models.CharField(max_length=100)
    requested_by = models.CharField(max_length=200, blank=True, help_text="Empty for a version's own map.")
    # A published version's own map that was started before anyone asked for it. No list shows such a run.
    is_background = models.BooleanField(db_default=False, default=False)
    # A version's own map that no edit started, and that no one who is signed in has asked for.
    is_for_stranger = models.BooleanField(db_default=False, default=False)
    created = models.DateTimeField(db_default=Now())
    result = models.ForeignKey(Result, models.PROTECT, null=True, related_name="runs")
    attempts = models.PositiveSmallIntegerField(default=0)  # at planning
    stop = models.CharField(max_length=10, choices=Stop, blank=True)
    error = models.TextField(blank=True)
    # Of its last cancelling. A retry leaves them.
    cancelled_by = models.CharField(max_length=200, blank=True, db_default="", default="")
    cancelled_at = models.DateTimeField(null=True)

    objects = VisibleRuns()

    class Meta:
        ordering = ["-id"]
        default_permissions = ["view", "add"]
        permissions = [("cancel_any_run", "Can cancel anyone's run")]
        constraints = [
            models.UniqueConstraint(
                "changesets",
                "method",
                models.F("spec__settings__imts"),
                condition=models.Q(requested_by=""),
                name="one_map_per_state_and_measure",
            )
        ]

    def __str__(self) -> str:
        return f"run {self.pk}"

    @property
    def status(self) -> str:
        """queued, running, done, failed, cancelled or superseded."""
        if self.result and self.result.finished:
            return "done"
        if self.stop or self.result is None:
            return self.stop or "queued"
        return "failed" if self.result.error else "running"

    @property
    def cause(self) -> str:
        return self.error or (self.result.error if self.result else "")


class Tally(models.Model):
    """A count of one client's recent requests of one kind; see throttle.py."""

    key = models.TextField(primary_key=True)
    count = models.IntegerField()
    expires = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class IdempotencyKey(models.Model):
    """The reply to a write, kept to be given again if the request is repeated; see idempotency.py."""

    digest = models.CharField(max_length=64, primary_key=True)  # of the user and the key
    fingerprint = models.CharField(max_length=64)  # of the request
    reply = models.TextField()  # JSON, which as jsonb would lose the order of its keys
    expires = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest[:12]
