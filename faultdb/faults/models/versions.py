import pgtrigger
from django.contrib.auth.models import AnonymousUser, User
from django.contrib.postgres.functions import TransactionNow
from django.db import models
from django.db.models import Q

from faultdb.errors import Refusal
from faultdb.faults.models.ledger import in_ledger
from faultdb.faults.models.privacy import VisibleManager
from faultdb.faults.models.triggers import immutable, never_truncated, refuse
from hazard.recipes.registry import RATES_ONLY

VERSION_SLUG = r"^[a-z0-9][a-z0-9._-]{0,49}$"


class Version(models.Model):
    """A named fault model: its parent as of the fork, plus its own changesets."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        IN_REVIEW = "in review", "In review"
        PUBLISHED = "published"

    slug = models.CharField(max_length=50, unique=True)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    recipe = models.CharField(max_length=30, blank=True, help_text="Empty for parameters without hazard.")
    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="children")
    # [version id, last changeset inherited from it], parent first: any state is one query away.
    ancestry = models.JSONField(default=list)
    is_loaded = models.BooleanField(default=False, help_text="Loaded from a publication's files.")
    reference = models.ForeignKey("faults.Reference", models.PROTECT, null=True, blank=True, related_name="+")
    owner = models.CharField(max_length=200, blank=True, db_default="", default="")  # a name, as authors are
    is_private = models.BooleanField(db_default=False, default=False)
    is_archived = models.BooleanField(db_default=False, default=False)

    objects = VisibleManager["Version"]()

    class Meta:
        ordering = ["id"]
        default_permissions = ["view"]
        permissions = [("curate", "Can fork and edit drafts"), ("publish", "Can review and publish drafts")]
        constraints = [
            models.CheckConstraint(name="version_slug", condition=Q(slug__regex=VERSION_SLUG)),
            models.CheckConstraint(
                name="version_status", condition=Q(status__in=["draft", "in review", "published"])
            ),
            models.CheckConstraint(
                name="published_is_public", condition=~Q(status="published", is_private=True)
            ),
            models.CheckConstraint(
                name="archived_is_draft", condition=Q(is_archived=False) | Q(status="draft")
            ),
        ]
        triggers = [
            refuse("never_deleted", pgtrigger.Delete, "TRUE", "a version is never deleted"),
            never_truncated(),
            refuse(
                "published_is_final",
                pgtrigger.Update,
                "OLD.status = 'published'",
                "a published version never changes",
            ),
            refuse(
                "origin_is_fixed",
                pgtrigger.Update,
                "(OLD.slug, OLD.recipe, OLD.parent_id, OLD.ancestry, OLD.is_loaded) IS DISTINCT FROM "
                "(NEW.slug, NEW.recipe, NEW.parent_id, NEW.ancestry, NEW.is_loaded)",
                "the slug, recipe and parent of a version never change",
            ),
        ]

    def __str__(self) -> str:
        return self.slug

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def is_editable(self) -> bool:
        return self.is_draft and not self.is_archived

    def check_not_archived(self) -> None:
        if self.is_archived:
            raise Refusal(f"{self} is archived. Bring it back (`faultdb archive {self} --undo`), or fork it.")

    def is_visible_to(self, user: User | AnonymousUser) -> bool:
        if not self.is_private:
            return True
        if not user.is_active:
            return False
        is_reviewing = self.status == self.Status.IN_REVIEW and user.has_perm("faults.publish")
        return user.is_superuser or user.get_username() == self.owner or is_reviewing

    @property
    def has_map(self) -> bool:
        return self.recipe not in ("", RATES_ONLY)

    @property
    def why_no_map(self) -> str:
        if self.recipe == RATES_ONLY:
            return f"{self} has lengths of faults and no traces, so it gives rates of earthquakes but no map."
        return "" if self.recipe else f"{self} holds fault parameters only, and has no hazard."


class Changeset(models.Model):
    """One atomic change to a version. Numbers run through all versions, in the order of commit."""

    number = models.PositiveIntegerField(primary_key=True)
    version = models.ForeignKey(Version, models.PROTECT, related_name="changesets")
    author = models.CharField(max_length=200)  # as text, so that it outlives the account
    time = models.DateTimeField(db_default=TransactionNow())
    reason = models.TextField()
    is_erratum = models.BooleanField(default=False, help_text="A correction to a published version.")
    # True for an erratum that only corrects how the publication was read, and otherwise null.
    keeps_hazard = models.BooleanField(null=True, blank=True)
    undoes = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="undone_by")
    # A merge names the last changeset of the state that it took in, and the side taken in each conflict.
    # From then on its `ancestry`, which covers both sides, stands in place of the version's.
    merged = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    ancestry = models.JSONField(null=True, blank=True)
    settled = models.JSONField(null=True, blank=True)

    objects = VisibleManager["Changeset"]()

    class Meta:
        ordering = ["number"]
        default_permissions = ["view"]
        constraints = [
            models.CheckConstraint(name="changeset_has_reason", condition=Q(reason__regex=r"\S")),
            models.CheckConstraint(name="changeset_has_author", condition=Q(author__regex=r"\S")),
        ]
        triggers = [
            *immutable(),
            refuse(
                "drafts_and_errata_only",
                pgtrigger.Insert,
                "(SELECT status FROM faults_version WHERE id = NEW.version_id) <> "
                "(CASE WHEN NEW.is_erratum THEN 'published' ELSE 'draft' END)",
                "only a draft takes changesets, and only a published version takes errata",
            ),
            refuse(
                "not_archived",
                pgtrigger.Insert,
                "(SELECT is_archived FROM faults_version WHERE id = NEW.version_id)",
                "an archived draft takes no changesets",
            ),
            refuse(
                "appended",
                pgtrigger.Insert,
                "NEW.number <= (SELECT max(number) FROM faults_changeset)",
                "a changeset is appended, never inserted into the past",
            ),
        ]

    def __str__(self) -> str:
        return f"changeset {self.number}"


class ReviewEvent(models.Model):
    """A step in a draft's review, on the state that `changeset` ended."""

    class Action(models.TextChoices):
        SUBMITTED = "submitted"
        COMMENTED = "commented"
        SENT_BACK = "sent back", "Sent back"
        WITHDRAWN = "withdrawn"
        PUBLISHED = "published"

    version = models.ForeignKey(Version, models.PROTECT, related_name="review_events")
    changeset = models.ForeignKey(Changeset, models.PROTECT, related_name="+")
    action = models.CharField(max_length=10, choices=Action)
    author = models.CharField(max_length=200)
    time = models.DateTimeField(db_default=TransactionNow())
    text = models.TextField(blank=True)

    objects = VisibleManager["ReviewEvent"]()

    class Meta:
        ordering = ["id"]
        default_permissions = ()
        triggers = [*immutable(), in_ledger()]

    def __str__(self) -> str:
        return f"{self.author} {self.action}"


class Seal(models.Model):
    """See faults/seals.py."""

    changeset = models.OneToOneField(Changeset, models.PROTECT, primary_key=True, related_name="seal")
    digest = models.CharField(max_length=64)

    objects = VisibleManager["Seal"]()

    class Meta:
        default_permissions = ()
        triggers = immutable()

    def __str__(self) -> str:
        return self.digest
