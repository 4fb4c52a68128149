"""Results can be computed again, so old ones go. History never does."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Now

from faultdb.runs.models import Result, Run, Tally


@transaction.atomic
def prune() -> int:
    """Delete the runs older than FAULTDB_KEEP_DAYS but each version's newest map, then the results
    that no run and no difference needs. Returns how many results went."""
    old = Now() - timedelta(days=settings.FAULTDB_KEEP_DAYS)
    maps = Run.objects.filter(requested_by="").order_by("version_id", "-changesets", "-id")
    newest, newest_finished = (
        rows.distinct("version_id").values("pk") for rows in (maps, maps.exclude(result__finished=None))
    )
    Run.objects.filter(created__lt=old).exclude(pk__in=newest).exclude(pk__in=newest_finished).delete()
    deleted = 0
    for _ in ("differences", "the bases that they leave unused"):
        unused = Result.objects.filter(runs=None, differences=None, queued__lt=old)
        deleted += unused.delete()[1].get("runs.Result", 0)
    Tally.objects.filter(expires__lt=Now()).delete()
    return deleted
