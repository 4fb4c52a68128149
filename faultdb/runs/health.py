"""Whether the parts of a running installation answer."""

from datetime import timedelta

from django.db import Error, connection
from django.db.models.functions import Now

from faultdb.runs import broker
from faultdb.runs.models import Tally

HEARTBEAT = "sweep"
SILENT_AFTER = timedelta(minutes=2)


def beat() -> None:
    """Called by the sweep, which takes the scheduler, the broker and a worker to run."""
    Tally.objects.update_or_create(key=HEARTBEAT, defaults={"count": 0, "expires": Now() + SILENT_AFTER})


def health() -> dict[str, bool]:
    try:
        database, workers = True, Tally.objects.filter(key=HEARTBEAT, expires__gt=Now()).exists()
    except Error:
        connection.close()
        database = workers = False
    return {"database": database, "broker": not broker.failure(), "workers": workers}
